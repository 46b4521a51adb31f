// A forecaster's shift in Chromium, against the real engine. Each test goes on from the one before.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { projectionOf } from '../../src/common/map/projection.ts';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { lockHolder } from '../../src/engine/experiment/lock.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { launchBrowser, openPage } from './browser.ts';
import { blemishesOn } from './legibility.ts';
import { PATIENCE, windlass } from './support.ts';

const scratch = scratchFolder();
const TAG = '<img src=x onerror=alert(1)>';
const SOURCE = '<b>ships';
const TIMES = ['2001-01-15T00:00:00Z', '2001-01-15T06:00:00Z', '2001-01-15T12:00:00Z', '2001-01-15T18:00:00Z'];
const LAST = TIMES[2];
/** Long enough to be sent in several pieces. */
const SHIPS = [
  'time,station,lat,lon,elevation_m,variable,value,units',
  ...TIMES.flatMap((time) => [`${time},${TAG},-8,-120,0,slp,1030,hPa`, `${time},BROKEN,-30,80,0,slp,880,hPa`]),
  ...Array(12_000).fill(`# ${'-'.repeat(60)}`),
  `${LAST},NOWHERE,,,0,slp,1010,hPa`,
].join('\n');

const number = (text) => Number(text.replace('−', '-').replaceAll(',', '').replace(/ .*/, ''));
const csv = (file) => parse(file, { columns: true, bom: true });
const mean = (rows, of) => rows.reduce((sum, row) => sum + of(row), 0) / rows.length;
const rms = (rows, of) => Math.sqrt(mean(rows, (row) => of(row) ** 2));
const omb = (row) => row.observed - row.background;
const oma = (row) => row.observed - row.analysis;

/** Two decimals are shown, and the exported feedback has four. */
function expectShown(texts, values) {
  expect(texts).toHaveLength(values.length);
  texts.forEach((text, n) =>
    expect(Math.abs(number(text) - values[n]), `${text} for ${values[n]}`).toBeLessThan(0.0053),
  );
}

describeIf([needs.program('chromium')], 'the console in a browser', () => {
  let command, browser, ui, page, folder, feedback;
  const poll = (read) => expect.poll(read, PATIENCE);
  const assimilated = (rows) => rows.filter(({ fate }) => fate === 'assimilated');
  const pressures = (time) => feedback.filter((row) => /pressure/.test(row.variable) && (!time || row.cycle === time));

  async function setSetting(key, value, scope) {
    await ui.field('Search settings', scope).fill(key);
    await ui.field(key, scope).fill(String(value));
  }

  async function openFolder(path) {
    await page.keyboard.press('Control+o');
    await ui.dialog('Open an experiment').getByRole('listitem').first().waitFor();
    await ui.field('Path').fill(path);
    await ui.field('Path').press('Enter');
    await page.getByText('This folder is an experiment.').waitFor();
    await poll(() => ui.field('Path').inputValue()).toBe(path);
    await ui.click('Choose this folder');
    await page.locator(`h1[title="${path}"]`).waitFor();
  }

  beforeAll(async () => {
    command = windlass(['serve'], { WINDLASS_DATA: scratch('data') });
    browser = await launchBrowser();
    ({ page } = ui = await openPage(browser));
    await page.goto(await command.address);
  });
  afterAll(() => Promise.all([browser?.close(), command?.end()]));

  it('makes an experiment from an empty start, with faults beside their fields', async () => {
    await ui.panel('Recent experiments').getByText('None yet').waitFor();
    await ui.click('New experiment…');
    const form = ui.dialog('New experiment');
    await poll(() => ui.field('Folder').inputValue()).toContain('Windlass');
    await ui.field('Folder').fill(scratch('run é'));
    const members = form.getByRole('group', { name: 'Members' });
    await members.getByText('80', { exact: true }).waitFor();
    await form.getByText('Built-in moist T42 L12 · cutoff 4,500 km').waitFor();
    await ui.choose('Physics', 'Dry');
    await members.getByText('40', { exact: true }).waitFor();
    await ui.field('Members').fill('1');
    await members.getByText('at least 2').waitFor();
    expect(await ui.button('Create').isDisabled()).toBe(true);
    await ui.field('Members').fill('6');
    await ui.choose('Resolution', 'T21, 5.5°');
    await form.getByRole('checkbox').click();
    await form.getByText(/About .* a cycle/).waitFor();
    await ui.click('Create');
    await ui.status('Ready · 0 of 4');
    folder = new ExperimentFolder(scratch('run é'));
    expect(folder.settings()).toMatchObject({ members: 6, start: TIMES[0], model: { physics: 'dry', truncation: 21 } });
  });

  it('edits settings, and refuses a bad value', async () => {
    await ui.view('Settings');
    await setSetting('model.levels', 2);
    await ui.panel('Settings').getByRole('alert').getByText('It must be at least 5').waitFor();
    expect(await ui.button('Apply').isDisabled()).toBe(true);
    const small = { 'model.levels': 5, 'twin.stations': 200, 'twin.soundings': 10, tasks: 1 };
    for (const [key, value] of Object.entries(small)) await setSetting(key, value);
    await ui.click('Apply');
    await poll(() => folder.settings()).toMatchObject({ tasks: 1, model: { levels: 5 }, twin: { stations: 200 } });
  });

  it('takes lengths in km, shows the values in force, and keeps edits and forms over a change of view', async () => {
    await setSetting('filter.localisation.cutoff', '1500 m');
    await ui.panel('Settings').getByRole('alert').getByText('Perhaps 1500 km was meant').waitFor();
    await setSetting('filter.localisation.cutoff', 2900);
    await ui.view('Tools');
    await page.getByRole('button', { name: /^Methods/ }).click();
    await ui.choose('Method', 'ESTKF');
    await ui.click('List its options');
    await ui.panel('Output').getByText('Done', { exact: true }).waitFor();
    await ui.view('Settings');
    expect(await ui.field('filter.localisation.cutoff').inputValue()).toBe('2900');
    await ui.panel('Settings').getByText('6 members are too few for a cutoff of 2900 km').waitFor();
    await ui.click('Apply');
    await poll(() => readFileSync(folder.settingsFile, 'utf8')).toContain('cutoff: 2900 km');
    await ui.field('Search settings').fill('localisation.support');
    await ui.panel('Settings').getByText('2900', { exact: true }).waitFor();
    await ui.view('Tools');
    expect(await ui.panel('Methods').textContent()).toContain('ESTKF');
    expect(await ui.panel('Output').textContent()).toContain('forgettingFactor');
  });

  it('previews a dropped file, and adds it', async () => {
    await ui.drop('ships.csv', SHIPS);
    await ui.panel('Preview').getByRole('img', { name: 'Coverage' }).waitFor();
    expect(await ui.panel('Preview').textContent()).toMatch(
      /CSV.*2001-01-15 00:00 to 2001-01-15 18:00 UTC.*9, of 3 stations.*missing position 1/,
    );
    await ui.field('Name').fill(SOURCE);
    await ui.field('Pressure error').fill('15');
    await ui.click('Add');
    await ui.panel('Sources').getByText(SOURCE).waitFor();
    expect(folder.settings().sources).toMatchObject([{ name: SOURCE, path: 'uploads/ships.csv', errorHpa: 15 }]);
    expect(readFileSync(scratch('run é', 'uploads', 'ships.csv'), 'utf8')).toBe(SHIPS);
  });

  it('steps one cycle, and runs to another', async () => {
    await ui.click('Step');
    await ui.status('Paused · 1 of 4');
    await ui.field('Run to cycle').fill('2');
    await ui.click('Run');
    await ui.status('Paused · 2 of 4');
  });

  it("shows a station's name as text on the map, and blocks it from its history", async () => {
    await ui.view('Operations');
    const map = page.getByRole('img', { name: 'Sea-level pressure and O−B, 2001-01-15 06:00 UTC' });
    await map.waitFor();
    await ui.settled();
    const { width, height } = await map.boundingBox();
    const [x, y] = projectionOf('globe', { width, height })([-120, -8]);
    await map.hover({ position: { x, y } });
    await page.getByRole('tooltip').getByText(TAG).waitFor();
    await map.click({ position: { x, y } });
    const drawer = ui.dialog('Station');
    await drawer.getByRole('heading', { name: TAG, exact: true }).waitFor();
    await poll(async () => (await ui.rowsOf('Reports')).map(([, fate]) => fate)).toEqual([
      'assimilated',
      'assimilated',
    ]);
    await ui.click('Block…', drawer);
    await ui.field('Reason').fill('reads high');
    await ui.choose('For', '1 day');
    await ui.click('Block');
    await drawer.getByText('blocked until 2001-01-16 12:00 UTC: reads high').waitFor();
    await ui.button('Unblock', drawer).waitFor();
    expect(await page.locator('img').count()).toBe(0);
    await page.keyboard.press('Escape');
  });

  it('records the block with the next cycle, and finds the station in the table', async () => {
    await ui.view('Sources');
    await poll(() => ui.rowsOf('Changes')).toEqual([
      ['The next', `Blocks of ${SOURCE}`, 'none', expect.stringContaining(TAG)],
    ]);
    await ui.click('Step');
    await ui.status('Paused · 3 of 4');
    await poll(async () => (await ui.rowsOf('Changes'))[0][0]).toBe('2001-01-15 12:00');
    await ui.field('Search stations').fill('blocked');
    await poll(async () =>
      (await ui.rowsOf('Stations')).map((cells) => [cells[0], cells[1], ...cells.slice(-2)]),
    ).toEqual([[TAG, SOURCE, 'blocked', 'Unblock']]);
    expect(await page.locator('img, b').count()).toBe(0);
  });

  it('exports the feedback of all cycles', async () => {
    await ui.view('Export');
    await ui.choose('Cycles', 'All cycles');
    await ui.field('Write to').fill(scratch('all.csv'));
    await ui.click('Export', page.getByRole('main'));
    await ui.panel('Output').getByText('Done', { exact: true }).waitFor();
    feedback = csv(readFileSync(scratch('all.csv')));
    expect(feedback.filter(({ station }) => station === TAG).map(({ fate }) => fate)).toEqual([
      'assimilated',
      'assimilated',
      'blocked',
    ]);
  });

  it("shows the feedback's numbers under Operations, for whichever cycle is chosen", async () => {
    await ui.view('Operations');
    for (const [key, time] of [
      ['Home', TIMES[0]],
      ['End', LAST],
    ]) {
      await page.keyboard.press(key);
      await page
        .getByLabel('Timeline')
        .getByText(`${time.slice(11, 16)} UTC`)
        .waitFor();
      const rows = assimilated(pressures(time));
      const spread = rms(rows, (row) => +row.background_spread);
      const ratio =
        rms(rows, omb) /
        Math.hypot(
          spread,
          rms(rows, (row) => +row.assigned_error),
        );
      const figures = await ui.panel('Key figures').locator('dd').allTextContents();
      const stored = folder.record(Date.parse(time)).storedFit.analysis.pressure.assimilated;
      expectShown(figures, [rows.length, mean(rows, omb), rms(rows, omb), rms(rows, oma), stored, spread, ratio]);

      const counts = {};
      for (const { cycle, fate } of feedback)
        if (cycle === time) counts[fate.replaceAll('_', ' ')] = (counts[fate.replaceAll('_', ' ')] ?? 0) + 1;
      const [names, shown] = await Promise.all(
        ['li .grow', 'li .numbers'].map((part) => ui.panel('Fates').locator(part).allTextContents()),
      );
      expect(Object.fromEntries(names.map((name, n) => [name.trim(), number(shown[n])]))).toEqual(counts);
    }
    await ui.settled();
    const marked = csv(await ui.saved('Sea-level pressure and O−B', 'Save reports as CSV')).find(
      ({ Station }) => Station === TAG,
    );
    const { background } = feedback.findLast(({ station }) => station === TAG);
    expect(marked).toMatchObject({ Fate: 'blocked', Observed: '1030', Background: background });
    const line = csv(await ui.saved('Spread against departures', 'Save data as CSV')).filter(
      ({ Series }) => Series === 'O−B',
    );
    expect(line.map((row) => row['Analysis time (UTC)'])).toEqual(TIMES.slice(0, 3));
    expectShown(
      line.map((row) => row['RMS (hPa)']),
      TIMES.slice(0, 3).map((time) => rms(assimilated(pressures(time)), omb)),
    );
  });

  it("shows a source's name as text in a chart's tooltip", async () => {
    await ui.view('Innovations');
    await ui.choose('Lines', 'By source');
    await ui.settled();
    await ui
      .panel('Series')
      .getByRole('img', { name: /against/ })
      .hover();
    await ui.panel('Series').getByText(SOURCE).waitFor();
  });

  it("shows the feedback's numbers under Innovations, pooled and by source and region", async () => {
    await ui.choose('Pool', 'All up to this');
    await ui.choose('Source', 'twin');
    await ui.choose('Region', 'NH extratropics');
    await ui.settled();
    const rows = assimilated(pressures()).filter(({ source, lat }) => source === 'twin' && lat >= 20);
    const innovation = (row) => omb(row) - row.bias;
    const [[name, ...cells]] = await ui.rowsOf('Fit and Desroziers estimates');
    expect(name).toBe('twin');
    expectShown(cells, [
      rows.length,
      rms(rows, (row) => +row.assigned_error),
      Math.sqrt(mean(rows, (row) => (oma(row) - row.bias) * innovation(row))),
      rms(rows, (row) => +row.background_spread),
      Math.sqrt(mean(rows, (row) => (row.analysis - row.background) * innovation(row))),
    ]);
    expectShown([await page.getByRole('note').locator('dd').last().textContent()], [mean(rows, (row) => +row.crps)]);

    const bars = async (title, series) =>
      csv(await ui.saved(title, 'Save data as CSV')).flatMap((row) => (row.Series === series ? +row.Reports : []));
    expect(await bars('Rank histogram', 'Reports')).toEqual(
      [0, 1, 2, 3, 4, 5, 6].map((rank) => rows.filter((row) => +row.rank === rank).length),
    );
    const histogram = await bars('Histogram of O−B', 'Accepted');
    const within = rows.filter(
      (row) => Math.abs(omb(row)) < 1.125 * Math.hypot(row.background_spread, row.assigned_error),
    );
    expect([histogram, histogram.slice(16, 25)].map((counts) => counts.reduce((a, b) => a + b))).toEqual([
      rows.length,
      within.length,
    ]);
  });

  it("draws a sounding's whole ascent in its station's history", async () => {
    const levels = assimilated(feedback).filter((row) => row.variable === 'temperature' && row.cycle === LAST);
    const { station } = levels[0];
    await page.keyboard.press('/');
    await ui.choose('Variable', 'Temperature');
    await ui.field('Search stations').fill(station);
    await ui.click(station);
    await ui.dialog('Station').getByText('the ascent for 2001-01-15 12:00 UTC').waitFor();
    const shown = (await ui.rowsOf('Reports')).filter(([, fate]) => fate === 'assimilated');
    expect(shown.map(([level]) => +level)).toEqual(
      levels.flatMap((row) => (row.station === station ? +row.pressure_hpa : [])),
    );
    await page.keyboard.press('Escape');
    await ui.view('Innovations');
  });

  it('draws the profile of upper-air reports', async () => {
    await ui.choose('Region', 'All');
    await ui.choose('Variable', 'Temperature');
    await ui.settled();
    const profile = csv(await ui.saved('Vertical profile', 'Save data as CSV'));
    const point = profile.find((row) => row.Series === 'RMS O−B' && row['Pressure (hPa)'] === '500');
    const rows = assimilated(feedback).filter((row) => row.variable === 'temperature' && +row.pressure_hpa === 500);
    expectShown([point['Departure (K)']], [rms(rows, omb)]);
    await ui.choose('Variable', 'Station pressure');
  });

  it("shows the feedback's numbers in the station table, a history and the height gaps", async () => {
    await ui.view('Sources');
    await ui.field('Search stations').fill('ships');
    await poll(async () => (await ui.rowsOf('Stations')).map(([station]) => station)).toEqual([
      'BROKEN',
      TAG,
      'NOWHERE',
    ]);
    await ui.click('Station', ui.panel('Stations'));
    await poll(async () => (await ui.rowsOf('Stations')).map(([station]) => station)).toEqual([
      TAG,
      'BROKEN',
      'NOWHERE',
    ]);
    const own = feedback.filter(({ station }) => station === TAG);
    expectShown((await ui.rowsOf('Stations'))[0].slice(5, 9), [2, 1, mean(own, omb), rms(own, omb)]);

    await ui.click('BROKEN');
    await poll(() => ui.rowsOf('Reports')).toHaveLength(3);
    const broken = feedback.findLast(({ station }) => station === 'BROKEN');
    const [[, fate, reason, ...values]] = await ui.rowsOf('Reports');
    expect([fate, reason]).toEqual(['background check', broken.reason]);
    expectShown(
      values,
      ['observed', 'background', 'analysis', 'background_spread', 'assigned_error', 'bias'].map((key) => +broken[key]),
    );
    await page.keyboard.press('Escape');

    await ui.view('Surface');
    await poll(() => ui.rowsOf('O−B by height gap')).not.toEqual([]);
    const rows = assimilated(pressures(LAST));
    const raw = (row) => row.observed - row.background_raw_orography;
    expectShown((await ui.rowsOf('O−B by height gap')).at(-1).slice(1), [
      rows.length,
      rms(rows, omb),
      rms(rows, raw),
      mean(rows, omb),
      mean(rows, raw),
    ]);
  });

  it('shows stored fields, with the value under the cursor', async () => {
    await ui.view('Fields');
    await ui.choose('Variable', 'Temperature');
    await ui.choose('Statistic', 'Increment');
    await ui.choose('Level', 'σ 0.900');
    await ui.choose('Extent', 'North pole');
    await ui.settled();
    const title = 'Temperature at σ 0.900: increment';
    const { variables, dimensions } = folder.analysis(Date.parse(LAST));
    const stored = variables.temperature_increment.values.slice(-dimensions.latitude * dimensions.longitude);
    const saved = csv(await ui.saved(title, 'Save field as CSV')).map((row) => +row['Increment (K)']);
    expect(saved).toEqual(Array.from(stored, (value) => Number(value.toPrecision(7))));

    const map = page.getByRole('img', { name: title });
    const { width, height } = await map.boundingBox();
    const row = dimensions.latitude - 7;
    await ui.click('Zoom in');
    const zoom = { k: 1.6, x: -0.3 * width, y: -0.3 * height };
    const [x, y] = projectionOf('north', { width, height }, zoom)([0, variables.latitude.values[row]]);
    await map.hover({ position: { x, y } });
    const [, value] = (await ui.panel(title).locator('output').textContent()).split(' · ');
    expect(Math.abs(number(value) - stored[row * dimensions.longitude])).toBeLessThan(0.03 * Math.max(...stored));
    const placeUnder = async (panel) => {
      await ui.settled();
      await ui.panel(panel).getByRole('img', { name: panel }).hover();
      const readout = await ui.panel(panel).locator('output').textContent();
      return readout.split(' · ')[0];
    };
    await map.hover({ position: { x: width / 3, y: height / 3 } });
    await page.mouse.wheel(0, -300);
    await poll(async () => number(await placeUnder(title).then((place) => place.replace(/°.*/, '')))).toBeLessThan(85);
    await page.waitForFunction(() => !document.querySelector('.frame > div:not([style*="scale(1)"])'));
    const zoomed = (await placeUnder(title)).match(/[\d.]+/g);
    await ui.view('Surface');
    const kept = (await placeUnder("Stations' height gaps")).match(/[\d.]+/g);
    kept.forEach((degrees, n) => expect(Math.abs(degrees - zoomed[n])).toBeLessThan(1));
    await ui.view('Fields');
    expect((await ui.saved(title, 'Save as PNG')).toString('latin1', 1, 4)).toBe('PNG');
    expect((await ui.saved('Zonal-mean spread', 'Save as PNG')).length).toBeGreaterThan(10_000);
  });

  it('saves a report that shows names as text and loads nothing', async () => {
    const file = await ui.downloaded(() => page.keyboard.press('Control+s'));
    const { code } = await windlass(['report', folder.path, '--out', scratch('report.html')]).ended;
    const withoutIds = (text) => `${text}`.replace(/zr\d+-[\w-]+/g, '');
    expect([code, withoutIds(readFileSync(scratch('report.html')))]).toEqual([0, withoutIds(file)]);

    const report = await openPage(browser);
    const requests = [];
    report.page.on('request', (request) => requests.push(request.url()));
    await report.page.goto(pathToFileURL(scratch('report.html')).href);
    expect(await report.page.getByRole('cell', { name: TAG, exact: true }).count()).toBe(2);
    expect(await report.page.locator('img, script').count()).toBe(0);
    expect(await report.page.locator('figure svg').count()).toBeGreaterThan(15);
    const cells = await report.page
      .getByRole('row', { name: 'Station pressure (hPa)' })
      .getByRole('cell')
      .allTextContents();
    const rows = assimilated(pressures(LAST));
    expectShown(cells.slice(2, 6), [rows.length, mean(rows, omb), rms(rows, omb), rms(rows, oma)]);
    expect([requests.length, report.errors]).toEqual([1, []]);
    await report.page.close();
  });

  it('branches from an earlier cycle with another setting, and compares the two', async () => {
    await page.keyboard.press('ArrowLeft');
    await page.keyboard.press('Control+b');
    const dialog = ui.dialog('Branch from 2001-01-15 06:00 UTC');
    await setSetting('filter.forgettingFactor', 0.5, dialog);
    await ui.click('Make the branch');
    await ui.status('Ready · 0 of 2');
    await ui.click('Step');
    await ui.status('Paused · 1 of 2');
    await poll(() => ui.rowsOf('Settings that differ')).toContainEqual([
      'Filter: forgetting factor',
      '1',
      '0.5',
      'all',
    ]);
    await poll(() => ui.rowsOf('Means over the cycles of both')).toHaveLength(7);
    const [background, analysis] = await ui.rowsOf('Means over the cycles of both');
    const rows = assimilated(pressures(LAST));
    expectShown([...background.slice(1, 4), analysis[2]], [1, rms(rows, omb), rms(rows, omb), rms(rows, oma)]);
    expect(analysis[3]).not.toBe(analysis[2]);
    expect(await blemishesOn(page)).toEqual([]);
    const lines = csv(await ui.saved("Filter's O−A", 'Save data as CSV')).map(({ Series }) => Series);
    expect(lines).toEqual(['run é', 'run é', 'run é', 'run é-branch']);
  });

  it('pauses after a cycle, stops at once, and outlives a killed engine with the reason on screen', async () => {
    const branch = new ExperimentFolder(scratch('run é-branch'));
    await ui.field('Run to cycle').fill('10000');
    for (const end of ['Pause', 'Stop']) {
      await ui.click('Run');
      await ui.status(/Cycle \d+ of 10000/);
      await ui.click(end);
      await ui.status(/cycles done/);
      await ui.status(`· ${branch.cycleTimes().length} of`);
      expect(lockHolder(branch.path)).toBeUndefined();
    }
    await ui.click('Run');
    await ui.status(/Cycle \d+ of 10000/);
    process.kill(lockHolder(branch.path).pid, 'SIGKILL');
    await page.getByRole('alert').filter({ hasText: 'killed by SIGKILL' }).waitFor();
    await ui.status(/Died · \d+ of 10000/);
    expect(await page.title()).toContain('⚠');
    await ui.view('Log');
    await poll(async () => (await ui.rowsOf('Log'))[0][0]).toBe('Died');
  });

  it('follows a run of the command line, and comes back on the same view', async () => {
    await openFolder(folder.path);
    await ui.view('Surface');
    expect((await windlass(['run', folder.path]).ended).code).toBe(0);
    await page.getByLabel('Timeline').getByText('Cycle 4 of 4').waitFor();
    await page.reload();
    await ui.panel('O−B by height gap').waitFor();
  });

  it('opens a copy read-only without its sources, and no view breaks on a thinned cycle', async () => {
    cpSync(folder.path, scratch('copy'), { recursive: true });
    rmSync(scratch('copy', 'uploads'), { recursive: true });
    const copy = new ExperimentFolder(scratch('copy'));
    for (const what of ['restart', 'analysis', 'feedback']) rmSync(copy.cycleFile(Date.parse(TIMES[0]), what));
    await openFolder(copy.path);
    await page.getByText('is not on this machine').waitFor();
    expect(await ui.button('Run').count()).toBe(0);
    await page.getByLabel('Timeline').getByText('Cycle 4 of 4').waitFor();
    await page.keyboard.press('Home');
    for (const key of '12345') {
      await page.keyboard.press(key);
      await page.getByText('was not kept').first().waitFor();
      await ui.settled();
      expect(await page.getByRole('main').getByRole('alert').count()).toBe(0);
    }
  });

  it('has logged no error', () => expect(ui.errors).toEqual([]));
});
