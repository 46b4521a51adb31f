// The real reports of 1995 in Chromium, with 25 hPa added from 15 UTC on. Each test goes on from the one before.
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { createExperiment } from '../../src/engine/experiment/create.ts';
import { lockHolder } from '../../src/engine/experiment/lock.ts';
import { packageFile } from '../../src/engine/paths.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { launchBrowser, openPage } from './browser.ts';
import { blemishesOn, sweep } from './legibility.ts';
import { PATIENCE, windlass } from './support.ts';

const scratch = scratchFolder();
const shipped = (name) => packageFile('resources', 'north-america-1995', `${name}.csv.gz`);
const csv = (file) => parse(file, { columns: true, bom: true, comment: '#' });

function writeFaultyFeed(path) {
  const rows = csv(gunzipSync(readFileSync(shipped('reports'))));
  for (const row of rows) if (row.time >= '1995-03-18T15' && row.value) row.value = (+row.value + 25).toFixed(2);
  writeFileSync(path, `${stringify(rows, { header: true })}this line is no report\n`);
  return path;
}

describeIf([needs.program('chromium')], 'the console on a faulty feed', () => {
  let command, browser, ui, page, folder;
  const poll = (read) => expect.poll(read, PATIENCE);
  const health = () => page.getByRole('status', { name: 'Health' }).textContent();

  async function serve() {
    command = windlass(['serve', folder.path], { WINDLASS_DATA: scratch('data') });
    await page.goto(await command.address);
  }

  beforeAll(async () => {
    const sources = { obs: [writeFaultyFeed(scratch('airports.csv'))], monitor: [shipped('monitored')] };
    const set = [
      'model.physics=dry',
      'model.truncation=21',
      'model.levels=5',
      'tasks=1',
      'modelError={}',
      'adaptiveInflation={}',
    ];
    const request = { ...sources, start: '1995-03-18T06:00Z', cycles: 200, members: 20, set };
    folder = await createExperiment(scratch('day'), request, () => undefined);
    browser = await launchBrowser();
    ({ page } = ui = await openPage(browser));
    await serve();
  });
  afterAll(() => Promise.all([browser?.close(), command?.end()]));

  it('offers to run only as far as the reports go, and names the fault in its first cycle', async () => {
    await page.getByText('The reports end at 1995-03-18 23:').waitFor();
    expect(await ui.field('Run to cycle').inputValue()).toBe('4');
    await ui.click('Run');
    await ui.status('Paused · 4 of');
    await poll(() => ui.button('Run').isDisabled()).toBe(true);
    await page.keyboard.press('ArrowLeft');
    await page.getByLabel('Timeline').getByText('1995-03-18 18:00 UTC').waitFor();
    const red = ui
      .panel('Alerts')
      .getByRole('listitem')
      .filter({ has: page.getByRole('img', { name: 'red' }) });
    expect(await red.first().textContent()).toMatch(/"airports" is held back.*Since 1995-03-18 18:00 UTC/s);
    await page.keyboard.press('ArrowLeft');
    await page.getByRole('alert').filter({ hasText: 'airports' }).getByText('Show the alert').waitFor();
    expect(await health()).not.toContain('No alerts');
  });

  it("lists a fate's reports, and keeps a station's two kinds of pressure apart", async () => {
    const { fates } = folder.record(Date.parse('1995-03-18T12:00Z')).departures;
    await page.getByRole('button', { name: /^superseded/ }).click();
    const list = 'The cycle of 1995-03-18 12:00 UTC';
    await ui
      .panel(list)
      .getByText(`${fates.superseded.toLocaleString('en')} reports`)
      .waitFor();
    expect(await blemishesOn(page)).toEqual([]);
    await page.keyboard.press('Escape');

    await page.keyboard.press('/');
    await ui.settled();
    await page.keyboard.type('cos');
    await poll(async () => (await ui.rowsOf('Stations'))[0]?.[0]).toBe('COS');
    for (const key of ['ArrowDown', 'Enter']) await page.keyboard.press(key);
    const observed = async () => (await ui.rowsOf('Reports')).map((cells) => +cells[3]);
    await poll(async () => Math.max(...(await observed()))).toSatisfy((hpa) => hpa > 780 && hpa < 850);
    expect(await blemishesOn(page)).toEqual([]);
    await ui.choose('Variable', 'Sea-level pressure', ui.dialog('Station'));
    expect(Math.min(...(await observed()))).toBeGreaterThan(980);
    await page.keyboard.press('Escape');
  });

  it('maps only the chosen role and region, and reaches its stations by keyboard', async () => {
    await ui.view('Innovations');
    await ui.choose('Role', 'Monitored');
    await ui.choose('Region', 'Arctic');
    await ui.settled();
    const title = 'Departures of station pressure';
    const marks = csv(await ui.saved(title, 'Save reports as CSV'));
    expect(new Set(marks.map((mark) => `${mark.Source} ${mark['Latitude (°N)'] >= 60}`))).toEqual(
      new Set(['monitored true']),
    );
    const map = page.getByRole('img', { name: title });
    await map.hover();
    expect(await ui.panel(title).locator('output').textContent()).toMatch(/^(89|90)\.\d°N/);
    for (const key of ['ArrowDown', 'Enter']) await map.press(key);
    const [worst] = marks.sort((a, b) => Math.abs(b.Observed - b.Background) - Math.abs(a.Observed - a.Background));
    await ui.dialog('Station').getByRole('heading', { name: worst.Station, exact: true }).waitFor();
    await page.keyboard.press('Escape');
  });

  it('has no cut or wrapped label and no jargon in any view or dialog, at 1280 pixels', async () => {
    await page.keyboard.press('End');
    expect(await sweep(ui)).toEqual([]);
  });

  it('keeps an acknowledged alert red, and shows it and the warnings again after reopening', async () => {
    await ui.view('Operations');
    await page
      .getByRole('button', { name: /^Acknowledge/ })
      .first()
      .click();
    await ui.field('Note').fill('Rang the provider');
    await ui.click('Acknowledge');
    await poll(health).toContain('acknowledged');
    await command.end();
    await poll(health).toContain('Out of date');
    await serve();
    await ui.panel('Alerts').getByText('Rang the provider').first().waitFor();
    expect(await health()).toMatch(/\d alerts?\s*acknowledged/);
    await page.getByText('Show all').or(page.getByRole('alert').getByText('airports.csv')).first().waitFor();
    await ui.view('Log');
    await poll(async () => (await ui.rowsOf('Log')).map(([event]) => event)).toEqual(
      expect.arrayContaining(['Started', 'Warning', 'Red alert', 'Acknowledged']),
    );
  });

  it("shows the death of another process's run, and stops counting down when its own server is gone", async () => {
    const other = windlass(['run', folder.path, '--cycles', '300']);
    await ui.status(/Following process .* of 300/);
    await other.end('SIGKILL');
    await ui.status(/Died · \d+ of 300/);
    await page.getByRole('alert').getByText('The run died').waitFor();

    await ui.field('Run to cycle').fill('300');
    await ui.click('Run');
    const countdown = page.getByRole('banner').getByText(/about .* left/);
    await countdown.waitFor();
    await command.end('SIGKILL');
    await ui.status(/Disconnected/);
    expect(await countdown.count()).toBe(0);
    await poll(() => lockHolder(folder.path)).toBeUndefined();
    expect(ui.errors.filter((error) => !error.includes('WebSocket'))).toEqual([]);
  });
});
