import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { packageFile } from '../../src/engine/paths.ts';

/** A twin experiment that cycles in a fraction of a second. */
export const SMALL_TWIN = [
  ...['--example', 'twin', '--members', '4'],
  ...['model.truncation=21', 'model.levels=5', 'twin.stations=200'].flatMap((setting) => ['--set', setting]),
];

/** Starts the built command. `ended` gives its exit code and what it printed. */
export function startWindlass(args, env = {}) {
  const child = spawn(process.execPath, [packageFile('bin', 'windlass.js'), ...args.map(String)], {
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  return { child, ended: new Promise((resolve) => child.on('close', (code) => resolve({ code, ...output }))) };
}

export const attempt = (...args) => startWindlass(args).ended;

/** Runs a command that must succeed, and gives its standard output. */
export async function windlass(...args) {
  const { code, stdout, stderr } = await attempt(...args);
  if (code !== 0) throw new Error(`windlass ${args.join(' ')} ended with ${code}:\n${stderr}`);
  return stdout;
}

export const statusOf = async (folder) => JSON.parse(await windlass('status', folder, '--json'));

/** Makes and runs an experiment, and gives its cycles' records. */
export async function cycled(folder, ...initArgs) {
  await windlass('init', folder, ...initArgs);
  await windlass('run', folder);
  return (await statusOf(folder)).cycles;
}

/** The rows of all cycles' exported feedback. */
export async function feedbackOf(folder) {
  await windlass('export', folder, '--what', 'feedback', '--cycle', 'all', '--out', `${folder}.csv`);
  return parse(readFileSync(`${folder}.csv`), { columns: true });
}
