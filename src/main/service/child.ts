import { fork, type ChildProcess, type StdioOptions } from 'node:child_process';
import { packageFile } from '../../engine/paths.ts';

/** Starts one of the build's scripts in a process of its own. */
export function forkScript(script: string, words: readonly string[], stdio: StdioOptions): ChildProcess {
  return fork(packageFile('out', 'main', script), words, {
    // Under Electron the executable is Electron's own, which this turns into plain Node.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
    execArgv: [],
    stdio,
  });
}
