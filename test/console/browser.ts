// The built console in Chromium, driven as a user would.
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { findProgram } from '../support/requirements.ts';
import { PATIENCE } from './support.ts';

const FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking'];

export const launchBrowser = (...flags) =>
  chromium.launch({ executablePath: findProgram('chromium'), args: [...FLAGS, ...flags] });

/** `errors` gathers whatever the page logs as one, throws, or would show in an alert box. */
export async function openPage(browser, viewport = { width: 1280, height: 800 }) {
  const page = await browser.newPage({ viewport, reducedMotion: 'reduce' });
  const errors = [];
  page.setDefaultTimeout(PATIENCE.timeout);
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('dialog', (dialog) => {
    if (dialog.type() !== 'beforeunload') errors.push(`A box said: ${dialog.message()}`);
    return dialog.accept();
  });

  const named =
    (role) =>
    (name, scope = page) =>
      scope.getByRole(role, { name, exact: true });
  const [button, panel, dialog, field] = ['button', 'region', 'dialog', 'textbox'].map(named);
  const click = (name, scope) => button(name, scope).click();
  const pick = (options, text) => page.locator(`${options}:visible`).getByText(text, { exact: true }).last().click();

  async function downloaded(act) {
    const [download] = await Promise.all([page.waitForEvent('download'), act()]);
    return readFileSync(await download.path());
  }

  return {
    page,
    errors,
    button,
    panel,
    dialog,
    field,
    click,
    downloaded,
    view: (name) => click(name, page.getByRole('navigation')),
    status: (text) => named('status')('Run').filter({ hasText: text }).waitFor(),
    /** Until every panel shows what was last asked for. */
    settled: () => page.waitForFunction(() => !document.querySelector('[aria-busy=true]')),
    async choose(label, option, scope) {
      await named('combobox')(label, scope).click();
      await pick('.n-base-select-option', option);
      await page.locator('.n-base-select-menu:visible').waitFor({ state: 'detached' });
    },
    /** The file that one of a panel's ways to save gives. */
    async saved(title, how) {
      await click('Save', panel(title));
      const file = await downloaded(() => pick('.n-dropdown-option', how));
      await page.locator('.n-dropdown-menu').waitFor({ state: 'detached' });
      return file;
    },
    /** The texts of a panel's table, without its headings. */
    rowsOf: (title) =>
      panel(title)
        .locator('tbody tr')
        .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim()))),
    async drop(name, text) {
      await page.evaluate(
        ([name, text]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text], name));
          for (const type of ['dragenter', 'drop'])
            document.body.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
        },
        [name, text],
      );
    },
  };
}
