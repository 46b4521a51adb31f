// Runs ECMWF's ecCodes tools, which decode GRIB and BUFR.
import { spawnSync } from 'node:child_process';
import { codeOf, InputError } from '../errors.ts';

const INSTALL =
  'Install them with "apt install libeccodes-tools", "brew install eccodes" or "conda install -c conda-forge eccodes"';

/**
 * The standard output of a tool, run without a shell. `path` is the user's file, for messages. Give files in `args`
 * as absolute paths, so that none is taken for an option.
 */
export function runEccodes(tool: string, args: string[], path: string, input = ''): Buffer {
  const { error, status, signal, stdout, stderr } = spawnSync(tool, args, { input, maxBuffer: 2 ** 31 - 1 });
  if (codeOf(error) === 'ENOENT') {
    throw new InputError(`${path}: reading it needs ecCodes' tools, and ${tool} is not on the PATH. ${INSTALL}.`);
  }
  if (error && codeOf(error) !== 'EPIPE') throw error;
  if (signal) throw new Error(`${path}: ${tool} was ended by ${signal} while reading it.`);
  // With -f a tool reports a damaged message and still exits with 0.
  const complaints = stderr.toString().trim();
  if (status !== 0 || /ERROR|unreadable/.test(complaints)) {
    const reason = complaints.split('\n')[0].replace(/\s+/g, ' ') || `exit status ${status}`;
    throw new InputError(`${path}: ecCodes cannot read it (${reason}). Copy or download it again.`);
  }
  return stdout;
}
