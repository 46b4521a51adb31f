// Runs ECMWF's ecCodes tools, which decode GRIB and BUFR.
import { spawnSync } from 'node:child_process';
import { codeOf, InputError } from '../errors.ts';

const INSTALL =
  'Install them with "apt install libeccodes-tools", "brew install eccodes" or "conda install -c conda-forge eccodes"';

export interface EccodesRun {
  readonly stdout: Buffer;
  /** The first line of what the tool had to say against the file, if anything. */
  readonly complaint: string | undefined;
  readonly signal: string | null;
}

/**
 * Runs a tool without a shell. `path` is the user's file, for messages. Give files in `args` as absolute paths, so
 * that none is taken for an option.
 */
export function tryEccodes(tool: string, args: string[], path: string, input = ''): EccodesRun {
  const { error, status, signal, stdout, stderr } = spawnSync(tool, args, { input, maxBuffer: 2 ** 31 - 1 });
  if (codeOf(error) === 'ENOENT') {
    throw new InputError(`${path}: reading it needs ecCodes' tools, and ${tool} is not on the PATH. ${INSTALL}.`);
  }
  if (error && codeOf(error) !== 'EPIPE') throw error;
  // With -f a tool reports a damaged message and still exits with 0.
  const complaints = stderr.toString('utf8', 0, 1 << 20).trim();
  const failed = status !== 0 || /ERROR|unreadable/.test(complaints);
  const reason = complaints.split('\n')[0].replace(/\s+/g, ' ') || (signal ?? `exit status ${status}`);
  return { stdout, signal, complaint: failed ? reason : undefined };
}

/** The standard output of a tool that must succeed. */
export function runEccodes(tool: string, args: string[], path: string, input = ''): Buffer {
  const { stdout, signal, complaint } = tryEccodes(tool, args, path, input);
  if (signal) throw new Error(`${path}: ${tool} was ended by ${signal} while reading it.`);
  if (complaint) throw new InputError(`${path}: ecCodes cannot read it (${complaint}). Copy or download it again.`);
  return stdout;
}
