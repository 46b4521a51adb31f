import { once } from 'node:events';
import { createExperiment } from '../../src/engine/experiment/create.ts';
import { startWindlass } from '../support/cli.ts';

/** For `vi.waitFor` and `expect.poll`. It only catches a hang. */
export const PATIENCE = { timeout: 120_000, interval: 50 };

export function smallTwin(path, request = {}) {
  const set = ['model.truncation=21', 'model.levels=5', 'twin.stations=200', 'tasks=1'];
  return createExperiment(path, { example: 'twin', members: 4, set, ...request }, () => undefined);
}

/** Starts the built command line, with no display unless `env` gives one. */
export function windlass(words, env = {}) {
  const { child, ended } = startWindlass(words, { DISPLAY: '', WAYLAND_DISPLAY: '', ...env });
  return {
    ended,
    /** The first thing printed, or the complaint of a command that ended without it. */
    address: Promise.race([
      once(child.stdout, 'data').then((text) => `${text}`.trim()),
      ended.then(({ stderr }) => stderr),
    ]),
    end(signal = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}
