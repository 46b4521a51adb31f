import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../../src/engine/paths.ts';

/**
 * Writes `files` into `folder` and reads all that is there, in the order of the names, in a process with 256 MiB of
 * heap, 1 GiB of memory and a limit on processor time. Gives "read N", "refused: …" or "unclear: …" by name.
 */
export function readCapped(folder, files, seconds = 120) {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const child = packageFile('test', 'support', 'read-capped-child.ts');
  const node = [process.execPath, '--max-old-space-size=256', '--import', 'tsx', child, folder];
  const capped = ['-c', `ulimit -d ${2 ** 20} && ulimit -t ${seconds} && exec "$@"`, 'sh', ...node];
  const [command, ...words] = process.platform === 'linux' ? ['sh', ...capped] : node;
  const { status, signal, stdout, stderr } = spawnSync(command, words, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  const lines = stdout.split('\n').filter(Boolean);
  if (status !== 0 || stderr)
    throw new Error(`The reader ended with ${signal ?? status} after ${lines.at(-1)}\n${stderr}`);
  return Object.fromEntries(lines.map((line) => JSON.parse(line)));
}
