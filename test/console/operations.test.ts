// The built console in Chromium, against the real engine. Each test goes on from the one before.
import { writeFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { lockHolder } from '../../src/engine/experiment/lock.ts';
import { projectionOf } from '../../src/renderer/map/projection.ts';
import { describeIf, findProgram, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { PATIENCE, smallTwin, windlass } from './support.ts';

const scratch = scratchFolder();
const TAG = '<img src=x onerror=alert(1)>';
const FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking'];

describeIf([needs.program('chromium')], 'the console in a browser', () => {
  let folder, command, browser, page;
  const errors = [];
  const click = (name) => page.getByRole('button', { name, exact: true }).click();
  const status = (text) => page.getByRole('status').filter({ hasText: text }).waitFor();
  const panel = (name) => page.getByRole('region', { name, exact: true });
  const map = (time) => page.getByRole('img', { name: `Analysis of ${time}` });
  const shown = (value) => value.toFixed(2).replace('-0.00', '0.00').replace('-', '−');

  beforeAll(async () => {
    const row = `2001-01-15T00:00Z,${TAG},-40,-120,0,slp,1012,hPa`;
    writeFileSync(scratch('ship.csv'), `time,station,lat,lon,elevation_m,variable,value,units\n${row}\n`);
    folder = await smallTwin(scratch('twin'), { cycles: 10_000, monitor: [scratch('ship.csv')] });
    command = windlass(['serve', folder.path]);
    browser = await chromium.launch({ executablePath: findProgram('chromium'), args: FLAGS });
    page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.setDefaultTimeout(PATIENCE.timeout);
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(await command.address);
  });
  afterAll(() => Promise.all([browser?.close(), command?.end()]));

  it('starts, shows progress and analyses, and stops', async () => {
    await click('Start');
    await status(/Cycle \d+ of 10000/);
    await map('').waitFor();
    await click('Stop');
    await status('Stopped');
    await status(`${folder.cycleTimes().length} of 10000 cycles done`);
    expect(lockHolder(folder.path)).toBeUndefined();
    expect(await panel('Assimilated reports').locator('svg').textContent()).toMatch(/O−B.*O−A/);
  });

  it('shows the stored numbers of the latest cycle', async () => {
    const { time, departures } = folder.record(folder.cycleTimes().at(-1));
    await map(time.slice(0, 16).replace('T', ' ')).waitFor();
    const cell = (name) => page.getByRole('row', { name }).getByRole('cell').first().textContent();
    expect(await cell('RMS O−B')).toBe(shown(departures.assimilated.rmsOmbHpa));
    expect(await cell('RMS O−A')).toBe(shown(departures.assimilated.rmsOmaHpa));
    const counts = await panel('Reports by fate').locator('dd').allTextContents();
    expect(counts.map(Number)).toEqual([departures.reports, ...Object.values(departures.fates)]);
  });

  it("goes back to the first cycle, and shows a station's name as text with its stored O−B", async () => {
    const previous = page.getByRole('button', { name: 'Previous cycle' });
    while (await previous.isEnabled()) await previous.click();
    const canvas = map('2001-01-15 00:00');
    const [x, y] = projectionOf(undefined, await canvas.boundingBox())([-120, -40]);
    await canvas.hover({ position: { x, y } });
    const { station, stationNames, observed, background } = folder.feedback(folder.cycleTimes()[0]);
    const row = station.indexOf(stationNames.indexOf(TAG));
    const text = await page.getByRole('tooltip').textContent();
    expect(text).toContain(TAG);
    expect(text).toContain(`O−B${shown(observed[row] - background[row])} hPa`);
    expect(await page.locator('img').count()).toBe(0);
  });

  it('resumes, and outlives a killed engine with the reason on screen', async () => {
    const before = folder.cycleTimes().length;
    await click('Resume');
    await expect.poll(() => folder.cycleTimes().length, PATIENCE).toBeGreaterThan(before);
    process.kill(lockHolder(folder.path).pid, 'SIGKILL');
    expect(await page.getByRole('alert').filter({ hasText: 'killed' }).textContent()).toContain('SIGKILL');
    await status('Stopped');
  });

  it('follows a run of the command line', async () => {
    const cycles = folder.cycleTimes().length + 1;
    expect((await windlass(['run', folder.path, '--cycles', `${cycles}`]).ended).code).toBe(0);
    await status(`${cycles} of 10000 cycles done`);
  });

  it('goes to the latest cycle from the right end of a chart', async () => {
    const previous = page.getByRole('button', { name: 'Previous cycle' });
    if (await previous.isEnabled()) await previous.click();
    const chart = panel('Assimilated reports').locator('svg');
    await chart.click({ position: { x: (await chart.boundingBox()).width - 21, y: 40 } });
    await expect.poll(() => page.getByRole('button', { name: 'Latest' }).isDisabled(), PATIENCE).toBe(true);
  });

  it('has logged no error', () => expect(errors).toEqual([]));
});
