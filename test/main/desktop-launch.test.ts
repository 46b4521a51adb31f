import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { lockHolder } from '../../src/engine/experiment/lock.ts';
import { READY_LINE } from '../../src/main/desktop/channels.ts';
import { PATIENCE, smallTwin, windlass } from '../console/support.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const folder = await smallTwin(scratch('examples', 'twin'), { cycles: 10_000 });

/** A script in place of Electron, so nothing is downloaded. No browser is found on this PATH. */
function standIn(name, script) {
  mkdirSync(scratch(name));
  if (script) writeFileSync(scratch(name, 'electron'), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return { DISPLAY: ':stand-in', ELECTRON_OVERRIDE_DIST_PATH: scratch(name), PATH: scratch(name) };
}

// Other systems always have a display.
const onLinux = it.runIf(process.platform === 'linux');

onLinux.each([
  ['there is no display', {}],
  ['its binary cannot be run', standIn('absent')],
  ['ended with code 3: no libgtk', standIn('failing', 'echo noise >&2; echo no libgtk >&2; exit 3')],
])('serves a browser and says in one line that %s', async (reason, env) => {
  const command = windlass([folder.path], env);
  onTestFinished(() => command.end());
  expect((await fetch(await command.address)).status).toBe(200);
  const { code, stderr } = await command.end();
  expect(code).toBe(0);
  expect(stderr.replace('Open that address in a browser.\n', '').split('\n')).toEqual([
    expect.stringContaining(reason),
    '',
  ]);
});

onLinux('ends quietly with a window that opened', async () => {
  const { ended } = windlass([folder.path], standIn('working', `echo "${READY_LINE}"`));
  expect(await ended).toEqual({ code: 0, stdout: '', stderr: '' });
});

onLinux('cycles in the demo, and the run ends with its killed host', async () => {
  const command = windlass(['demo'], { WINDLASS_DATA: scratch() });
  onTestFinished(() => command.end());
  await expect.poll(() => lockHolder(folder.path), PATIENCE).toBeDefined();
  await command.end('SIGKILL');
  await expect.poll(() => lockHolder(folder.path), PATIENCE).toBeUndefined();
});

it.each([
  [['stauts', 'd', '--json'], '"stauts" is neither a command nor a folder'],
  [['--verbose'], '"--verbose" was not expected'],
  [[scratch()], 'there is no experiment.yaml'],
])('refuses %j', async (words, reason) => {
  expect(await windlass(words).ended).toMatchObject({ code: 2, stderr: expect.stringContaining(reason) });
});
