// Launches the real Electron, where its binary is already there. Loading the package would download it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { statusOf } from '../../src/engine/experiment/status.ts';
import { packageFile } from '../../src/engine/paths.ts';
import { EXPERIMENT_SWITCH, READY_LINE, START_SWITCH } from '../../src/main/desktop/channels.ts';
import { hasDisplay } from '../../src/main/desktop/launch.ts';
import { PATIENCE, smallTwin } from '../console/support.ts';
import { AWKWARD_NAME } from '../support/installed.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const inElectron = (...parts) => packageFile('node_modules', 'electron', ...parts);
const binary = existsSync(inElectron('path.txt')) && inElectron('dist', readFileSync(inElectron('path.txt'), 'utf8'));

function whyNot() {
  if (!binary || !existsSync(binary)) return 'Electron\'s binary is not installed ("npx install-electron" fetches it)';
  return hasDisplay() ? undefined : 'there is no display (try xvfb-run)';
}

// Unlike `describeIf`, this skips under CI too, where the binary cannot be had.
it('opens a window in Electron, cycles, and ends when it is closed', async ({ skip }) => {
  if (whyNot()) process.stderr.write(`Skipped the launch of Electron: ${whyNot()}\n`);
  skip(Boolean(whyNot()), whyNot());

  const { path } = await smallTwin(scratch(AWKWARD_NAME), { cycles: 1 });
  const words = [
    ...[packageFile(), `--${EXPERIMENT_SWITCH}=${path}`, `--${START_SWITCH}`],
    ...[`--user-data-dir=${scratch('profile')}`, '--remote-debugging-port=0'],
    // Chromium refuses to start as root without this.
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
  ];
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined, WINDLASS_DATA: scratch('data') };
  const child = spawn(binary, words, { env });
  const closed = once(child, 'close');
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  await expect.poll(() => output, PATIENCE).toContain(READY_LINE);

  const browser = await chromium.connectOverCDP(/DevTools listening on (\S+)/.exec(output)[1]);
  const [page] = browser.contexts()[0].pages();
  await page.getByText(AWKWARD_NAME).first().waitFor();
  expect(await page.evaluate('[typeof windlass.call, typeof require]')).toEqual(['function', 'undefined']);
  await expect.poll(() => statusOf(new ExperimentFolder(path)).cycles, PATIENCE).toHaveLength(1);
  await page.close();
  expect(await closed).toEqual([0, null]);
});
