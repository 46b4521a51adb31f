import { appendFileSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { expect, it } from 'vitest';
import { newSourceSettings } from '../../../../src/engine/experiment/new-sources.ts';
import { parseTime } from '../../../../src/engine/formats/time.ts';
import { openFeed, previewSource, sourceSchema } from '../../../../src/engine/observations/sources.ts';
import { namesFor } from '../../../../src/engine/observations/sources/date-pattern.ts';
import { WindowReader } from '../../../../src/engine/observations/sources/window-reader.ts';
import { at, reportsAt, stationsIn, windowAt } from '../../../support/feeds.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { SAMPLES } from '../samples.ts';

const scratch = scratchFolder();
/** Its name would be a pattern if it did not exist. */
const base = (...parts) => scratch('données [1] (old) 100%M', ...parts);

function write(files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(base(name)), { recursive: true });
    writeFileSync(base(name), content);
  }
}

/** `step` reads a window, and tells which files that opened. */
function open(path, settings = {}, context = {}) {
  const [opened, warnings] = [[], []];
  const onFile = (file) => opened.push(basename(file.path));
  const source = sourceSchema.parse({ name: path, path, ...settings });
  const feed = openFeed(source, base(), (message) => warnings.push(message), { onFile, ...context });
  return async (hours) => {
    const reading = await feed.read(windowAt(hours));
    return {
      stations: stationsIn(reading),
      problems: reading.problems,
      opened: opened.splice(0),
      warnings: warnings.splice(0),
    };
  };
}

it('reads a folder with its subfolders, and passes over what is not reports', async () => {
  write({
    'day/early.csv': reportsAt(-4, -3),
    'day/late/reports': reportsAt(3, 2),
    'day/notes.txt': 'From the archive',
    'day/.hidden.csv': reportsAt(0),
    'day/coming.csv.part': reportsAt(0),
    'day/run/experiment.yaml': '',
    'day/run/downloads/a.csv': reportsAt(0),
  });
  symlinkSync(base('day'), base('day', 'loop'), 'junction');
  const step = open('day');
  expect(await step(0)).toMatchObject({
    stations: ['H-3', 'H2'],
    warnings: [expect.stringMatching(/^Skipped .*notes.txt/)],
  });
  expect(await step(6)).toEqual({ stations: ['H3'], problems: [], opened: [], warnings: [] });
});

it('remembers periods from run to run, and sees files come, change and go', async () => {
  write({ 'drop/a.csv': reportsAt(0), 'drop/b.csv': reportsAt(6), 'drop/c.csv': reportsAt(24) });
  const context = { storeDir: scratch('store') };
  expect((await open('drop', {}, context)(0)).opened).toEqual(['a.csv', 'b.csv', 'c.csv']);
  const step = open('drop', {}, context);
  expect(await step(6)).toMatchObject({ stations: ['H6'], opened: ['b.csv'] });
  write({ 'drop/a.csv': reportsAt(0, 11), 'drop/d.csv': reportsAt(12) });
  expect(await step(12)).toMatchObject({ stations: ['H11', 'H12'], opened: ['a.csv', 'd.csv'] });
  rmSync(base('drop/c.csv'));
  expect(await step(18)).toMatchObject({ opened: [], warnings: [expect.stringMatching(/c.csv: .* has gone/)] });
  expect((await open('drop', { dateOrder: 'dmy' }, context)(18)).opened).toHaveLength(3);
});

it.each([
  ['glob/*.csv', ['H0', 'H1']],
  ['glob/**/*.csv', ['H0', 'H1', 'H2']],
  ['glob/{a,c}*', ['H0', 'H-1']],
  ['glob/b (?).csv', ['H1']],
  ['glob/s*', ['H2']],
])('reads the glob %s', async (pattern, stations) => {
  write({
    'glob/a.csv': reportsAt(0),
    'glob/b (1).csv': reportsAt(1),
    'glob/c.txt': reportsAt(-1),
    'glob/sub/d.csv': reportsAt(2),
  });
  expect(await open(pattern)(0)).toMatchObject({ stations, problems: [] });
});

it('opens only the dated files near a window, each once', async () => {
  write({
    'dated/2001/01/14.csv': reportsAt(-20, -1),
    'dated/2001/01/15.csv': reportsAt(0, 6, 22),
    'dated/2001/01/16.csv': reportsAt(24),
    'dated/2001/02/15.csv': 'not reports',
  });
  const step = open('dated/%Y/%m/%d.csv');
  expect(await step(0)).toMatchObject({ stations: ['H-1', 'H0'], opened: ['14.csv', '15.csv'] });
  expect(await step(6)).toMatchObject({ stations: ['H6'], opened: [] });
  expect(await step(24)).toMatchObject({ stations: ['H22', 'H24'], opened: ['16.csv'] });
  expect(await step(240)).toMatchObject({ stations: [], problems: [] });
  expect((await step(31 * 24)).problems).toEqual([expect.stringMatching(/15.csv: not a known format/)]);
  expect((await open('dated/%Y/%m/%d.*')(0)).stations).toEqual(['H-1', 'H0']);
  const preview = await previewSource(
    sourceSchema.parse({ name: 'a', path: 'dated/%Y/01/%d.csv' }),
    base(),
    expect.fail,
  );
  expect(preview).toMatchObject({ files: 3, table: { length: 6 } });
});

it('dates a file by its path where its name looks like another date', async () => {
  write({ 'metar/2001/02031200.txt': 'METAR EGLL 031150Z 25005KT 08/05 Q1003=\n' });
  const step = open('metar/%Y/%m%d%H%M.txt', { stepMinutes: 60 });
  expect(await step(19.5 * 24)).toMatchObject({ stations: ['EGLL'], warnings: [] });
});

it('takes no analysis time for psobs from a path without an hour', async () => {
  write({ 'psobs/2001/01/15.txt': SAMPLES['psobs1_2020030100.txt'] });
  expect((await open('psobs/%Y/%m/%d.txt')(0)).problems).toEqual([expect.stringMatching(/only the hours from/)]);
  expect(await open('psobs/%Y/%m/%d.txt', { time: '2001-01-15T00:00Z' })(0)).toMatchObject({ problems: [] });
});

it('holds a file that was opened a window early', async () => {
  write({ 'six/2001011500.csv': reportsAt(0), 'six/2001011506.csv': reportsAt(6) });
  const step = open('six/%Y%m%d%H.csv');
  expect(await step(0)).toMatchObject({ stations: ['H0'], opened: ['2001011500.csv', '2001011506.csv'] });
  expect(await step(6)).toMatchObject({ stations: ['H6'], opened: [] });
});

it('says when a dated file holds more than its name suggests', async () => {
  write({ 'wide/2001011500.csv': reportsAt(0, 18) });
  expect((await open('wide/%Y%m%d%H.csv')(0)).warnings).toEqual([expect.stringMatching(/reachHours to 18\./)]);
  expect(await open('wide/%Y%m%d%H.csv', { reachHours: 18 })(18)).toMatchObject({ stations: ['H18'], warnings: [] });
});

it.each([
  ['%Y%m%d%H', { stepMinutes: 360, reachHours: 0 }, ['2000123118', '2001010100']],
  ['%y%j', {}, ['00366', '01001']],
  ['%Y-%m', {}, ['2000-12', '2001-01']],
  ['%Y%20x', {}, ['2000%20x', '2001%20x']],
  ['%H%M', { stepMinutes: 90, reachHours: 0 }, ['2100', '2230', '0000', '0130']],
])('names %s across a year end', (pattern, settings, names) => {
  const [fromMs, toMs] = ['2000-12-31T21:00Z', '2001-01-01T03:00Z'].map(parseTime);
  expect(namesFor(pattern, fromMs, toMs, settings).map(({ name }) => name)).toEqual(names);
});

it('reads a long file ahead only so far, and misses no row', async () => {
  const hours = Array.from({ length: 60 }, (_, hour) => 56 - hour);
  write({ 'long.csv': reportsAt(...hours) });
  let opened = 0;
  const reader = new WindowReader({}, expect.fail, { onFile: () => opened++ }, 12);
  const times = [];
  for (let hour = 0; hour < 60; hour += 6)
    times.push(...(await reader.read([{ path: base('long.csv') }], windowAt(hour))).parts[0].table.timeMs);
  expect(times.sort()).toEqual(hours.map(at).sort());
  expect(opened).toBe(4);
});

it('reads again a file that grew while it was read', async () => {
  write({ 'growing.csv': reportsAt(0) });
  let appends = 1;
  const onFile = ({ path }) => appends-- > 0 && appendFileSync(path, `${reportsAt(1).split('\n')[1]}\n`);
  expect((await open('growing.csv', {}, { onFile })(0)).stations).toEqual(['H0', 'H1']);
  appends = Infinity;
  expect((await open('growing.csv', {}, { onFile })(0)).problems).toEqual([expect.stringContaining('keeps changing')]);
});

it.each([
  ['gone.csv', /gone.csv: no such file/],
  ['notes', /notes: the folder holds no file of reports/],
  ['notes/*.csv', /no file matches/],
  ['notes/{YYYY}.csv', /no file matches.*%Y%m%d%H/],
  ['unmounted/%Y.csv', /unmounted: no such folder/],
])('finds fault with %s', async (path, message) => {
  write({ 'notes/readme.txt': 'Nothing yet' });
  expect((await open(path)(0)).problems).toEqual([expect.stringMatching(message)]);
  expect((await open(path, { role: 'off' })(0)).problems).toEqual([]);
});

it('names new sources after their paths', () => {
  const obs = [
    'a/synop.csv.gz',
    'ships/*.csv',
    'isd/%Y/%m%d.txt',
    'a/psobs_%Y%m%d%H.txt',
    'http://127.0.0.1/metar.csv?all',
    'synop',
  ];
  expect(newSourceSettings({ obs, time: '2001-01-15' }).map(({ name }) => name)).toEqual([
    'synop',
    'ships',
    'isd',
    'psobs',
    'metar',
    'synop-2',
  ]);
});
