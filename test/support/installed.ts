// What a user does with an installed Windlass, however it got there.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { SMALL_TWIN } from './cli.ts';

export const AWKWARD_NAME = 'mes prévisions à Zürich';

/** Without what npm and Vitest hand down to their children. */
export const userEnvironment = () =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_|VITEST|NODE_ENV$|NODE_PATH$|CXX$)/.test(name)),
  );

/** Gives a runner of commands in `cwd`, each of which must succeed. */
export const shellIn =
  (cwd, env) =>
  (command, ...words) =>
    promisify(execFile)(command, words, { cwd, env, maxBuffer: 2 ** 26 });

export const filesWithTimes = (folder) =>
  readdirSync(folder, { recursive: true }).map((name) => `${name} ${statSync(join(folder, name)).mtimeMs}`);

/** Runs a command that serves the console, and fetches the page and its script. Gives what went to standard error. */
export async function expectServed([command, ...words], cwd, env) {
  const child = spawn(command, words, { cwd, env });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const closed = once(child, 'close');
  try {
    const address = await Promise.race([once(child.stdout, 'data'), closed.then(() => stderr)]);
    const page = await (await fetch(String(address).trim())).text();
    const script = new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], String(address).trim());
    expect((await fetch(script)).status).toBe(200);
  } finally {
    child.kill();
    await closed;
  }
  return stderr;
}

/** Makes, runs and serves a twin. `windlass` is the command and its first words. Gives what `doctor` says. */
export async function expectWorking(windlass, cwd, env) {
  const run = (...words) => shellIn(cwd, env)(...windlass, ...words);
  await run('init', 'été 1', ...SMALL_TWIN, '--cycles', '1');
  await run('run', 'été 1', '--tasks', '1');
  expect(JSON.parse((await run('status', 'été 1', '--json')).stdout).cycles).toHaveLength(1);
  await expectServed([...windlass, 'serve', 'été 1'], cwd, env);
  return (await run('doctor')).stdout;
}
