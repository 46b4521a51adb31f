import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { lockHolder } from '../../src/engine/experiment/lock.ts';
import { READY_LINE } from '../../src/main/desktop/channels.ts';
import { tellIfUnsandboxed } from '../../src/main/desktop/sandbox.ts';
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

async function complaintOf(env) {
  const command = windlass([folder.path], env);
  onTestFinished(() => command.end());
  await command.address;
  return (await command.end()).stderr;
}

/** It notes its arguments, and dies with a stack trace after the message. */
const dying = (message) =>
  `echo "$@" >>"$0.calls"; echo "[1:FATAL] ${message}" >&2; printf '%03000d\\n' 0 >&2; kill -TRAP $$`;

onLinux.each([
  ['helper', "The SUID sandbox helper binary was found, but is not configured correctly. I'm aborting now."],
  ['unusable', 'No usable sandbox!'],
])('gives commands with the real path for a sandbox that cannot start: %s', async (name, message) => {
  const real = `${name} it's [a] $HOME`;
  const env = standIn(real, dying(message));
  symlinkSync(scratch(real), scratch(name));
  const complaint = await complaintOf({ ...env, ELECTRON_OVERRIDE_DIST_PATH: scratch(name) });
  const commands = complaint.split('\n').filter((line) => line.startsWith('  '));
  const printed = execFileSync('sh', ['-c', `sudo() { echo "$@"; cat; }\n${commands.join('\n')}`], {
    encoding: 'utf8',
  });
  expect(printed).toContain(
    `"${realpathSync(scratch())}/${name} it's \\[a\\] $HOME/electron" flags=(unconfined) { userns, }`,
  );
  expect(printed).toContain(`chmod 4755 ${scratch(name, 'chrome-sandbox')}`);
  expect(readFileSync(scratch(real, 'electron.calls'), 'utf8')).not.toContain('--no-sandbox');
});

onLinux('tells root why there is no window', async () => {
  const env = standIn('root', dying('Running as root without --no-sandbox is not supported.'));
  expect(await complaintOf(env)).toMatch(/sandbox does not run as root.*\n.*as an ordinary user/);
});

onLinux('says so when the environment turns the sandbox off', async () => {
  const env = { ...standIn('unsandboxed', `echo "${READY_LINE}"`), ELECTRON_DISABLE_SANDBOX: '1' };
  expect((await windlass([folder.path], env).ended).stderr).toContain('sandbox is off');
});

it("shows a notice with the remedy when an AppImage's start script has turned the sandbox off", () => {
  writeFileSync(scratch('Windlass.AppImage'), '');
  vi.stubEnv('APPIMAGE', scratch('Windlass.AppImage'));
  const [show, log] = [vi.fn(), vi.spyOn(console, 'error').mockReturnValue()];
  tellIfUnsandboxed(show);
  process.argv.push('--no-sandbox');
  tellIfUnsandboxed(show);
  process.argv.pop();
  log.mockRestore();
  vi.unstubAllEnvs();
  expect(show.mock.calls).toEqual([
    [{ message: "Chromium's sandbox is off.", detail: expect.stringContaining('Windlass.AppImage" flags=') }],
  ]);
});
