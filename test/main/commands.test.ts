import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { attempt, cycled, feedbackOf, SMALL_TWIN, windlass } from '../support/cli.ts';
import { rms } from '../support/numbers.ts';
import { describeIf, findPython, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const folder = scratch('an expérience');
const exported = async (what, cycle, name) =>
  (await windlass('export', folder, '--what', what, '--cycle', cycle, '--out', scratch(name))).trim();

const REPORTS = `time,station,lat,lon,elevation_m,variable,value,units
2001-01-14T20:59Z,EARLY,50,0,10,station_pressure,1010,hPa
2001-01-14T21:00Z,FIRST,50,0,10,station_pressure,1010,hPa
2001-01-14T21:00Z,FIRST,50,0,10,station_pressure,1010,hPa
2001-01-15T03:00Z,SECOND,0,-150,0,sea_level_pressure,1011,hPa
2001-01-15T04:00Z,NOWHERE,,,,sea_level_pressure,1011,hPa
2001-01-15T04:00Z,WRONG,0,-140,0,sea_level_pressure,930,hPa
`;

let cycles;
beforeAll(async () => {
  writeFileSync(scratch('reports.csv'), REPORTS);
  cycles = await cycled(folder, ...SMALL_TWIN, '--cycles', 3, '--monitor', scratch('reports.csv'));
});

it('gives each report one cycle and one fate, and statistics that the feedback bears out', async () => {
  const rows = await feedbackOf(folder);
  const own = rows.filter(({ source }) => source === 'reports');
  expect(
    own.map(({ station, cycle, fate, analysis }) => [station, cycle.slice(11, 13), fate, analysis !== '']),
  ).toEqual([
    ['FIRST', '00', expect.stringMatching(/monitored|background_check/), true],
    ['FIRST', '00', 'duplicate', true],
    ['SECOND', '06', expect.stringMatching(/monitored|background_check/), true],
    ['NOWHERE', '06', 'missing_position', false],
    ['WRONG', '06', 'background_check', true],
  ]);
  const used = rows.filter(({ cycle, fate }) => cycle === cycles[2].time && fate === 'assimilated');
  const { count, rmsOmbHpa, rmsOmaHpa } = cycles[2].departures.assimilated;
  expect(used).toHaveLength(count);
  expect(rms(used.map((row) => row.observed - row.background))).toBeCloseTo(rmsOmbHpa, 2);
  expect(rms(used.map((row) => row.observed - row.analysis))).toBeCloseTo(rmsOmaHpa, 2);
});

it('lets a monitored source change nothing', async () => {
  await cycled(scratch('plain'), ...SMALL_TWIN, '--cycles', 3);
  const analysis = (path) => readFileSync(join(path, 'cycles', '20010115T1200Z', 'analysis.nc'));
  expect(analysis(scratch('plain')).equals(analysis(folder))).toBe(true);
});

it('shows the status, and has nothing to do once the cycles are there', async () => {
  expect(await windlass('status', folder)).toMatch(/3 of 3 cycles done[^]*2001-01-15T12:00Z \| \d+ of 400 used \| O-B/);
  expect(await attempt('run', folder)).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining('Nothing to do'),
  });
});

it('names the device in use, and says why not the others', async () => {
  expect(await windlass('doctor')).toMatch(/Device: (gpu|native|wasm)[^]*gpu +(in use|not available: \w+)/);
});

it('exports all restarts to a folder', async () => {
  await exported('restart', 'all', 'restarts');
  expect(readdirSync(scratch('restarts'))).toEqual(['00', '06', '12'].map((hour) => `restart-20010115T${hour}00Z.nc`));
});

describeIf([needs.program('ncdump')], 'ncdump', () => {
  it.each(['restart', 'analysis'])('decodes the %s', async (what) => {
    const dump = execFileSync('ncdump', ['-t', '-v', 'time', await exported(what, 'last', `${what}.nc`)], {
      encoding: 'utf8',
    });
    expect(dump).toContain('time = "2001-01-15 12"');
    expect(dump).toContain('orography:units = "m"');
  });
});

describeIf([needs.python('xarray')], 'xarray', () => {
  it('finds times, units, coordinates and the Himalaya in the exports', async () => {
    const script = `
import json, sys, xarray
analysis, restart = map(xarray.open_dataset, sys.argv[1:])
tibet = dict(longitude=88, latitude=33, method="nearest")
print(json.dumps({
  "times": [str(time)[:13] for time in [*analysis.time.values, restart.time.values]],
  "dims": analysis.temperature_increment.dims, "units": analysis.surface_pressure_spread.units,
  "members": restart.vorticity.sizes["member"], "height": float(restart.orography.sel(**tibet)),
  "surface": float(analysis.surface_pressure[-1].sel(**tibet)),
  "sea": float(analysis.mean_sea_level_pressure.median()),
}))`;
    const files = [await exported('analysis', 'all', 'all.nc'), await exported('restart', 'last', 'last.nc')];
    const found = JSON.parse(execFileSync(findPython('xarray'), ['-c', script, ...files], { encoding: 'utf8' }));
    expect(found).toMatchObject({
      times: ['2001-01-15T00', '2001-01-15T06', '2001-01-15T12', '2001-01-15T12'],
      dims: ['time', 'sigma', 'latitude', 'longitude'],
      units: 'Pa',
      members: 4,
    });
    expect(found.height).toBeGreaterThan(3500);
    expect(found.surface).toBeLessThan(66_000);
    expect(Math.abs(found.sea - 101_300)).toBeLessThan(1000);
  });
});

describe('bad input ends with code 2, a message and nothing made', () => {
  const made = scratch('made');
  const restart = join(folder, 'cycles', '20010115T1200Z', 'restart.nc');

  it.each([
    [['init', made], /--start/],
    [['init', made, '--example', 'other'], /no example "other"/],
    [['init', made, '--start', '18/03/1995'], /start: expected a time/],
    [['init', made, ...SMALL_TWIN, '--obs', scratch('absent.csv')], /absent.csv: no such file/],
    [['init', made, ...SMALL_TWIN, '--set', 'filter.forget=1'], /filter.forget: there is no such setting/],
    [['init', made, '--initial', scratch('reports.csv')], /reports.csv: /],
    [['init', made, '--initial', restart, '--members', '9'], /members is 9, but .* has 4/],
    [['init', made, '--initial', restart, '--start', '2001-02-01'], /Set start to 2001-01-15T18:00:00Z/],
    [['init', folder, ...SMALL_TWIN], /already/],
    [['run', made], /no experiment.yaml/],
    [['run', folder, '--tasks', '0'], /whole number/],
    [['export', folder, '--what', 'analysis', '--cycle', '1999-01-01', '--out', made], /no cycle "1999-01-01"/],
    [['export', folder, '--what', 'analysis', '--out', restart], /stored there/],
  ])('%#', async (args, message) => {
    expect(await attempt(...args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
    expect(existsSync(made)).toBe(false);
  });

  it.each([
    ['experiment.yaml', (bytes) => String(bytes).replace('truncation: 21', 'truncation: 31'), /model: it is .*T31/],
    ['cycles/20010115T1200Z/restart.nc', (bytes) => bytes.subarray(0, -1000), /restart.nc: the file ends inside/],
  ])('a changed %s', async (name, change, message) => {
    const copy = scratch(`copy-${name.length}`);
    cpSync(folder, copy, { recursive: true });
    writeFileSync(join(copy, name), change(readFileSync(join(copy, name))));
    expect(await attempt('run', copy, '--cycles', 4)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
    expect(readdirSync(join(copy, 'cycles'))).toHaveLength(3);
  });
});
