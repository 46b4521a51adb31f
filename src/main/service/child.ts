import { fork, type ChildProcess, type StdioOptions } from 'node:child_process';
import { packageFile } from '../../engine/paths.ts';

/**
 * Under Electron the executable is Electron's own, which these turn into plain Node. The user's NODE_OPTIONS are meant
 * for another Node, and Electron refuses to start with some of them.
 */
const AS_NODE = { ELECTRON_RUN_AS_NODE: '1', ELECTRON_NO_ASAR: '1', NODE_OPTIONS: undefined };

/** Starts one of the build's scripts in a process of its own. */
export function forkScript(script: string, words: readonly string[], stdio: StdioOptions): ChildProcess {
  const env = { ...process.env, ...(process.versions.electron && AS_NODE) };
  return fork(packageFile('out', 'main', script), words, { env, execArgv: [], stdio });
}
