// Each planted fault is named in its first cycle, by `status --json` and in the report.
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import { HOUR_MS } from '../../src/engine/constants.ts';
import { createExperiment } from '../../src/engine/experiment/create.ts';
import { editSettings } from '../../src/engine/experiment/settings/edit.ts';
import { packageFile } from '../../src/engine/paths.ts';
import { statusOf, windlass } from '../support/cli.ts';
import { eventsOf } from '../support/experiments.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const ONSET_MS = Date.parse('1995-03-18T12:00Z');
const hourOf = (timeMs) => Math.floor(timeMs / HOUR_MS);

/** What each feed says from the middle of the third window on. `at` gives its station's true value at a time. */
const FEEDS = {
  sound: (value) => value,
  offset: (value) => value + 25,
  pascals: (value) => 100 * value,
  early: (_, timeMs, at) => at(timeMs + 6 * HOUR_MS),
  frozen: (_, __, at) => at(ONSET_MS - HOUR_MS),
};
const SOUND = Object.keys(FEEDS).indexOf('sound');

/** Deals the stations of the 1995 example out among the feeds. */
function writeFeeds() {
  const text = gunzipSync(readFileSync(packageFile('resources/north-america-1995/reports.csv.gz'))).toString();
  const [header, ...lines] = text.trim().split('\n');
  const rows = lines.map((line) => line.split(',')).filter((row) => row[2] && row[5] === 'altimeter_setting');
  const values = new Map(rows.map((row) => [`${row[1]} ${hourOf(Date.parse(row[0]))}`, Number(row[6])]));
  const numbers = new Map([...new Set(rows.map((row) => row[1]))].map((station, n) => [station, n]));
  return Object.entries(FEEDS).map(([name, say], index, { length }) => {
    const own = rows.filter((row) => numbers.get(row[1]) % length === index);
    const planted = own.map((row) => {
      const [timeMs, at] = [Date.parse(row[0]), (ms) => values.get(`${row[1]} ${hourOf(ms)}`)];
      return timeMs < ONSET_MS ? row : row.with(6, say(Number(row[6]), timeMs, at) ?? '');
    });
    writeFileSync(scratch(`${name}.csv`), [header, ...planted].join('\n'));
    return scratch(`${name}.csv`);
  });
}

let status, report;
const redAt = (n) =>
  status.alerts.filter(({ cycle, severity }) => cycle === status.cycles[n].time && severity === 'red');

beforeAll(async () => {
  const set = ['model.physics=dry', 'model.truncation=21', 'model.levels=5'];
  const monitor = [packageFile('resources/north-america-1995/monitored.csv.gz')];
  const request = { start: '1995-03-18T00:00Z', members: 20, obs: writeFeeds(), monitor, set };
  const folder = await createExperiment(scratch('run'), request, () => {});
  const goOn = (cycles, ...edits) => {
    editSettings(
      folder,
      edits.map(([key, value]) => ({ path: ['sources', SOUND, key], value })),
    );
    return eventsOf(folder, { cycles });
  };
  // Each stop makes the checks take up what they knew from the restart.
  await goOn(2);
  await goOn(3);
  await goOn(4, ['errorHpa', 1e5]);
  const deep = readFileSync(scratch('sound.csv'), 'utf8').replace(/[\d.]+(?=,hPa)/g, (hpa) => Number(hpa) - 140);
  writeFileSync(scratch('deep.csv'), deep);
  await goOn(5, ['errorHpa', undefined], ['path', scratch('deep.csv')], ['holdBack', false]);
  await goOn(6);
  status = await statusOf(folder.path);
  await windlass('report', folder.path, '--out', scratch('report.html'));
  report = readFileSync(scratch('report.html'), 'utf8').replaceAll('&#34;', '"');
}, 300_000);

it('raises no red alert while all is sound', () => expect([0, 1].flatMap(redAt)).toEqual([]));

it.each([
  [2, 'faulty source', /"offset" is held back.*about 2\d.* hPa too high.*an offset/],
  [2, 'faulty source', /"pascals" is held back.*in Pa\..*wrong unit/],
  [2, 'faulty source', /"early" is held back.*wrong clock/],
  [2, 'faulty source', /"frozen" is held back.*stale feed/],
  [3, 'faulty source', /"early" is held back/],
  [3, 'no increment', /equals the background/],
  [4, 'faulty source', /"sound" looks wrong.*too low/],
  [4, 'impossible analysis', /8\d\d hPa in sea-level pressure/],
  [4, 'far increment', /cover \d+% of the globe/],
  [5, 'no reports', /only a forecast/],
])('names in cycle %d: %s, %s', (cycle, kind, words) => {
  const alert = redAt(cycle).find(({ message }) => words.test(message));
  expect(alert?.kind, JSON.stringify(redAt(cycle))).toBe(kind);
  expect(report.includes(alert.title), alert.title).toBe(true);
});

it('analyses the sound feed alone, and keeps the monitored reports', () => {
  const { departures, storedFit } = status.cycles[2];
  const used = departures.sources.filter(({ fates }) => fates.assimilated).map(({ name }) => name);
  expect(used).toEqual(['sound']);
  const { fates } = departures.sources.at(-1);
  expect((fates.background_check ?? 0) + (fates.buddy_check ?? 0)).toBeLessThan(0.03 * fates.monitored);
  expect(storedFit.analysis.pressure.monitored).toBeLessThan(departures.monitored.rmsOmbHpa);
});
