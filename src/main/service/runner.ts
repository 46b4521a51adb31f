// The child process that runs an experiment: `runner.js DIR OPTIONS`. Its parent may send "pause" or "stop".
import { messageOf } from '../../engine/errors.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import type { RunEvent } from '../../engine/run/events.ts';
import { runExperiment, type RunOptions } from '../../engine/run/run.ts';

export type RunnerOptions = Pick<RunOptions, 'cycles' | 'follow' | 'offline' | 'backTo'>;
export type RunnerMessage = RunEvent | { type: 'failed'; message: string };

/** With a callback, a parent that has gone is no error. */
const send = (message: RunnerMessage): Promise<unknown> => new Promise((sent) => process.send?.(message, sent));

const [stop, pause] = [new AbortController(), new AbortController()];
process.on('message', (word) => (word === 'pause' ? pause : stop).abort());
// The channel closes however the parent ends, even by SIGKILL.
process.on('disconnect', () => stop.abort());
if (!process.connected) stop.abort();
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => stop.abort(new Error(`The run was stopped by ${signal}. The finished cycles are kept.`)));
}

const [path, options] = process.argv.slice(2);
try {
  await runExperiment(new ExperimentFolder(path), {
    ...(JSON.parse(options) as RunnerOptions),
    signal: stop.signal,
    pause: pause.signal,
    onEvent: send,
  });
} catch (error) {
  await send({ type: 'failed', message: messageOf(error) });
  process.exitCode = 1;
}
if (process.connected) process.disconnect();
