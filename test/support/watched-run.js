// `node watched-run.js DIR TASKS` runs an experiment from the build, and prints what each cycle took as a line of JSON.
import { existsSync, readFileSync } from 'node:fs';
import { ExperimentFolder, runExperiment } from '../../out/main/library.js';

/** The processor time of the main thread and of all the others, where the system tells them apart. */
function processorSeconds() {
  const { user, system } = process.cpuUsage();
  const path = `/proc/self/task/${process.pid}/schedstat`;
  const main = existsSync(path) ? Number(readFileSync(path, 'utf8').split(' ')[0]) / 1e9 : NaN;
  return { main, all: (user + system) / 1e6 };
}

let stages = {};
let [stage, since, before] = ['start', performance.now(), processorSeconds()];

function enter(next) {
  const [now, used] = [performance.now(), processorSeconds()];
  const spent = (stages[stage] ??= { seconds: 0, main: 0, all: 0 });
  spent.seconds += (now - since) / 1000;
  spent.main += used.main - before.main;
  spent.all += used.all - before.all;
  [stage, since, before] = [next, now, used];
}

function onEvent(event) {
  if (event.type === 'progress') {
    // Between the end of the forecast and the start of the analysis, the reports are checked.
    const next = event.stage === 'forecast' && event.fraction === 1 ? 'checks' : event.stage;
    if (next !== stage) enter(next);
  }
  if (event.type !== 'cycle') return;
  enter('reports');
  console.log(
    JSON.stringify({ stages, rssBytes: process.memoryUsage.rss(), peakBytes: 1024 * process.resourceUsage().maxRSS }),
  );
  stages = {};
}

const [folder, tasks] = process.argv.slice(2);
await runExperiment(new ExperimentFolder(folder), { tasks: Number(tasks), onEvent });
