import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const MIB = 2 ** 20;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs an experiment in a process of its own, behind the command `under`. Gives each cycle's times by stage, and memory. */
export async function watchRun(folder, tasks, under = []) {
  const script = fileURLToPath(new URL('watched-run.js', import.meta.url));
  const [program, ...args] = [...under, process.execPath, script, folder, String(tasks)];
  const { stdout } = await promisify(execFile)(program, args);
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** Of a cycle, in the named stages or in all: `seconds` on the clock, or processor time of the `main` thread or of `all`. */
export const spent = ({ stages }, what, names = Object.keys(stages)) =>
  names.reduce((sum, name) => sum + (stages[name]?.[what] ?? 0), 0);

/** The median resident memory in the second, the last and each quarter of a run. In the first, the heaps find their size. */
export function memoryDrift(cycles) {
  const quarter = (n) =>
    median(cycles.slice((n * cycles.length) / 4, ((n + 1) * cycles.length) / 4).map(({ rssBytes }) => rssBytes));
  return { earlyBytes: quarter(1), lateBytes: quarter(3), quarters: [0, 1, 2, 3].map(quarter) };
}
