import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createExperiment } from '../../src/engine/experiment/create.ts';
import { packageFile } from '../../src/engine/paths.ts';

/** For `vi.waitFor` and `expect.poll`. It only catches a hang. */
export const PATIENCE = { timeout: 120_000, interval: 50 };

export function smallTwin(path, request = {}) {
  const set = ['model.truncation=21', 'model.levels=5', 'twin.stations=200', 'tasks=1'];
  return createExperiment(path, { example: 'twin', members: 4, set, ...request }, () => undefined);
}

/** Starts the built command line, with no display unless `env` gives one. */
export function windlass(words, env = {}) {
  const child = spawn(process.execPath, [packageFile('bin', 'windlass.js'), ...words], {
    env: { ...process.env, DISPLAY: '', WAYLAND_DISPLAY: '', ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  return {
    ended,
    /** The first thing printed, or the complaint of a command that ended without it. */
    address: Promise.race([
      once(child.stdout, 'data').then((text) => `${text}`.trim()),
      ended.then(() => output.stderr),
    ]),
    end(signal = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}
