// The console in Chromium, without a GPU: opening a long run, changing cycle, and watching the demo.
import { linkSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { formatTime, HOUR_MS } from '../../src/engine/formats/time.ts';
import { launchBrowser, openPage } from '../console/browser.ts';
import { windlass as start } from '../console/support.ts';
import { windlass } from '../support/cli.ts';
import { findProgram } from '../support/requirements.ts';

const [CYCLES, REAL_CYCLES, STATIONS] = [1000, 2, 20_000];
const PRESSES = 11;

const sorted = (values) => values.toSorted((a, b) => a - b);
const spread = (ms) => `${sorted(ms)[ms.length >> 1].toFixed(0)} ms, at worst ${sorted(ms).at(-1).toFixed(0)} ms`;

/** A few real cycles, repeated under later times. Each copy is read and decoded on its own. */
async function longRun(path) {
  const set = ['model.truncation=21', 'model.levels=5', `twin.stations=${STATIONS}`, 'twin.everyHours=6'];
  await windlass('init', path, '--example', 'twin', '--cycles', REAL_CYCLES, ...set.flatMap((one) => ['--set', one]));
  await windlass('run', path);
  const folder = new ExperimentFolder(path);
  const real = folder.cycleTimes();
  for (let n = REAL_CYCLES; n < CYCLES; n++) {
    const [fromMs, timeMs] = [real[n % REAL_CYCLES], real[0] + n * 6 * HOUR_MS];
    const cycle = dirname(folder.cycleFile(timeMs, 'analysis'));
    mkdirSync(cycle);
    for (const what of ['analysis', 'feedback'])
      linkSync(folder.cycleFile(fromMs, what), folder.cycleFile(timeMs, what));
    writeFileSync(
      join(cycle, 'cycle.json'),
      JSON.stringify({ ...folder.record(fromMs), time: formatTime(timeMs) }, null, 2),
    );
  }
}

/** From each key to the frame after every panel has its data and is drawn, in milliseconds. */
async function timeKeys(page, keys) {
  const times = [];
  for (const key of keys) {
    // As text, because the compiler would add its own helpers to a function.
    const elapsed = page.evaluate(`(async () => {
      const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
      const started = performance.now();
      document.body.dispatchEvent(new KeyboardEvent('keydown', { key: '${key}', bubbles: true }));
      do await frame(); while (document.querySelector('[aria-busy=true]'));
      await frame();
      return performance.now() - started;
    })()`);
    times.push(await elapsed);
    await page.waitForTimeout(300);
  }
  return times;
}

/**
 * Starts a command that serves the console, and gives the seconds until a map of an analysis is drawn. With `recent`,
 * they count from a click on that experiment in the start page.
 */
async function served(browser, words, env, measure, recent) {
  const ui = await openPage(browser);
  ui.page.setDefaultTimeout(900_000);
  let started = performance.now();
  const command = start(words, env);
  try {
    await ui.page.goto(await command.address);
    if (recent) {
      await ui.button(`Open ${recent}`).hover();
      started = performance.now();
      await ui.click(`Open ${recent}`);
    }
    await ui.page.getByRole('img', { name: /^Sea-level pressure and O−B, / }).waitFor();
    await ui.settled();
    const rows = await measure(ui, `${((performance.now() - started) / 1000).toFixed(2)} s`);
    if (ui.errors.length) throw new Error(ui.errors.join('\n'));
    return rows;
  } finally {
    await ui.page.close();
    await command.end();
  }
}

async function measureLongRun({ page }, opening) {
  await page.getByLabel('Timeline').getByText(`Cycle ${CYCLES} of ${CYCLES}`).waitFor();
  const changes = await timeKeys(page, Array(PRESSES).fill('ArrowLeft'));
  await page
    .getByLabel('Timeline')
    .getByText(`Cycle ${CYCLES - PRESSES} of`)
    .waitFor();
  return [
    { work: 'console: from "windlass serve" to the map of a 1,000-cycle run', figure: opening },
    { work: `console: changing cycle with 20,000 reports on the map (median of ${PRESSES})`, figure: spread(changes) },
  ];
}

const measureClick = (_, figure) => [
  { work: 'console: opening that run from the start page of a new console', figure },
];

async function measureDemo({ page, status }, opening) {
  await page
    .getByLabel('Timeline')
    .getByText(/^Cycle \d+ of ([3-9]|\d\d)$/)
    .waitFor();
  await page.evaluate(`window.stalls = [0];
    new PerformanceObserver((list) => stalls.push(...list.getEntries().map((task) => task.duration))).observe({ type: 'longtask' })`);
  const changes = await timeKeys(
    page,
    Array.from({ length: PRESSES }, (_, n) => (n % 2 ? 'End' : 'Home')),
  );
  const stallMs = Math.max(...(await page.evaluate('stalls')));
  await status(/Cycle \d+ of 40/);
  return [
    { work: 'console: from "windlass demo" with an empty cache to the first analysis', figure: opening },
    { work: `console: changing cycle while the engine runs (median of ${PRESSES})`, figure: spread(changes) },
    {
      work: "console: the page's longest stall meanwhile",
      figure: stallMs ? `${stallMs.toFixed(0)} ms` : 'under 50 ms',
    },
  ];
}

export default async function benchConsole() {
  if (!findProgram('chromium')) return [{ work: 'console', figure: 'skipped: chromium is not installed' }];
  const scratch = mkdtempSync(join(tmpdir(), 'windlass-bench-'));
  const browser = await launchBrowser();
  try {
    const env = { WINDLASS_DATA: join(scratch, 'data'), WINDLASS_CACHE: join(scratch, 'cache') };
    await longRun(join(scratch, 'long'));
    return [
      ...(await served(browser, ['serve', join(scratch, 'long')], env, measureLongRun)),
      ...(await served(browser, ['serve'], env, measureClick, join(scratch, 'long'))),
      ...(await served(browser, ['demo'], env, measureDemo)),
    ];
  } finally {
    await browser.close();
    rmSync(scratch, { recursive: true });
  }
}
