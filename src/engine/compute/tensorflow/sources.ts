// The binding's C++ sources, which belong to @tensorflow/tfjs-node-gpu. None of that package's scripts is run.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { codeOf, InputError, messageOf } from '../../errors.ts';
import { PACKAGE } from './built.ts';

export const RELEASE = `${PACKAGE}@4.22.0`;
/** SHA-256 of that release's files in binding/, joined in order of name. */
const DIGEST = 'c37c7f0de266f5415a296c4008faa5807b92788e00bc3ff2c69c84860747756e';
const BY_HAND = `Run "npm pack ${RELEASE}" on any machine, and name the file that it makes with --sources.`;

/** Gives why the program failed, or undefined. */
function whyFails(cwd: string, program: string, ...words: string[]): string | undefined {
  const { error, status, stderr } = spawnSync(program, words, { cwd, encoding: 'utf8' });
  if (error) return codeOf(error) === 'ENOENT' ? `${program} is not installed` : messageOf(error);
  return status === 0 ? undefined : stderr.trim().split('\n').slice(0, 2).join('; ') || `${program} gave no reason`;
}

/** npm knows the user's registry, proxy and certificates. */
function fetchTarball(scratch: string): string {
  const options = ['--ignore-scripts', '--loglevel=error', '--dry-run=false', '--pack-destination', scratch];
  const failure = whyFails(scratch, 'npm', 'pack', RELEASE, ...options);
  const tarball = readdirSync(scratch).find((name) => name.endsWith('.tgz'));
  if (failure || !tarball)
    throw new Error(`The binding's sources could not be fetched (${failure ?? 'npm wrote no file'}). ${BY_HAND}`);
  return join(scratch, tarball);
}

function unpack(tarball: string, scratch: string): string {
  const failure = whyFails(scratch, 'tar', '-xzf', tarball, 'package/binding');
  if (failure) throw new InputError(`${tarball}: it could not be unpacked (${failure}). ${BY_HAND}`);
  return join(scratch, 'package');
}

/** The text of each file, by name. `given` is the package's tarball or its folder; without it, npm fetches it. */
export function bindingSources(given: string | undefined, scratch: string): Map<string, string> {
  if (given !== undefined && !existsSync(given)) throw new InputError(`${given}: there is no such file. ${BY_HAND}`);
  const source = given === undefined ? fetchTarball(scratch) : resolve(given);
  const folder = join(statSync(source).isDirectory() ? source : unpack(source, scratch), 'binding');
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => /\.(cc|h)$/.test(name)) : [];
  const files = new Map(names.sort().map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
  const digest = createHash('sha256').update([...files.values()].join(''));
  if (digest.digest('hex') !== DIGEST)
    throw new InputError(`${given ?? 'The package that npm fetched'}: it lacks the sources of ${RELEASE}. ${BY_HAND}`);
  return files;
}
