// Geopotential height as an observed variable: its operator, its formats, and its place beside temperatures.
import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { departureStatistics } from '../../../src/engine/diagnostics/departures.ts';
import { innovationsOf } from '../../../src/engine/diagnostics/innovations.ts';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { encodeNetcdf } from '../../../src/engine/formats/netcdf/write.ts';
import { feedbackFromDataset, feedbackToDataset } from '../../../src/engine/observations/feedback-netcdf.ts';
import { emptyEquivalents, Observer } from '../../../src/engine/observations/operator.ts';
import { probesOf } from '../../../src/engine/observations/probes.ts';
import { dartText } from '../../../src/engine/observations/writers/dart.ts';
import { writeIoda } from '../../../src/engine/observations/writers/ioda.ts';
import { exchangeableRows } from '../../../src/engine/observations/writers/rows.ts';
import { gridField, pointCount } from '../../../src/engine/sphere/grid.ts';
import { toPressureLevels } from '../../../src/engine/sphere/pressure-levels.ts';
import { batch, control, DRY, fatesOf, flatGeometry, grid, HEIGHT, NOON, reasonsOf, TEMPERATURE } from './fixtures.ts';
import { fileReader } from './reading.ts';

const { read, readPath, scratch } = fileReader();
const M_PER_K = 287.05 / 9.80665;
const UNEVEN = [0.02, 0.07, 0.2, 0.27, 0.5, 0.58, 0.8, 0.93, 0.99];
const evenly = (count) => Array.from({ length: count }, (_, k) => (k + 0.5) / count);

/** The raw orography is far from the dynamics' ground, so that an operator that stood on it would show. */
function atmosphere({ sigma = UNEVEN, groundM = 0, surfaceHpa = 1000, kelvinAt, humidity = undefined }) {
  const onLevels = (at) => Float32Array.from(sigma.flatMap((s) => Array(pointCount(grid)).fill(at(s * surfaceHpa))));
  return {
    geometry: { ...flatGeometry(groundM, groundM + 400), sigma: Float64Array.from(sigma) },
    fields: {
      logSurfacePressure: gridField(grid, () => Math.log(100 * surfaceHpa)),
      levels: { temperature: onLevels(kelvinAt), ...(humidity && { specific_humidity: onLevels(() => humidity) }) },
    },
  };
}

function largestErrorM({ geometry, fields }, levelsHpa, heightAt) {
  const { table } = batch(levelsHpa.map((pressureHpa) => ({ variable: HEIGHT, pressureHpa })));
  const { probes, probeOfRow } = probesOf(table, DRY);
  const equivalents = emptyEquivalents(probes.length);
  new Observer(probes, geometry, [NOON]).add(0, fields, equivalents);
  return Math.max(...levelsHpa.map((hpa, row) => Math.abs(equivalents.dynamics[probeOfRow[row]] - heightAt(hpa, row))));
}

describe('the operator', () => {
  /** A level at the ground leaves no layer in which the lapse rate has to be assumed. */
  const sigma = [...UNEVEN, 1];
  /** Float32 holds ln ps to 5e-7, which is 4 mm. */
  const ROUNDING_M = 0.01;

  it.each([undefined, 0.01])('is exact in an isothermal atmosphere with the humidity %s', (humidity) => {
    const air = atmosphere({ sigma, groundM: 1500, surfaceHpa: 840, kelvinAt: () => 260, humidity });
    const heightAt = (hpa) => 1500 + M_PER_K * 260 * (1 + 0.608 * (humidity ?? 0)) * Math.log(840 / hpa);
    expect(largestErrorM(air, [840, 835, 700, 420, 300, 100, 16.8, 5], heightAt)).toBeLessThan(ROUNDING_M);
  });

  it('is exact on uneven levels where temperature is linear in ln p', () => {
    const air = atmosphere({ sigma, kelvinAt: (hpa) => 290 - 25 * Math.log(1000 / hpa) });
    const heightAt = (hpa) => M_PER_K * (290 * Math.log(1000 / hpa) - 12.5 * Math.log(1000 / hpa) ** 2);
    expect(largestErrorM(air, [995, 925, 850, 500, 400, 250, 100, 20], heightAt)).toBeLessThan(ROUNDING_M);
  });

  describe('in the standard troposphere', () => {
    const kelvinAt = (hpa) => 288.15 * (hpa / 1013.25) ** (M_PER_K * 0.0065);
    const heightAt = (hpa) => (288.15 - kelvinAt(hpa)) / 0.0065;
    const on = (levels) => atmosphere({ sigma: levels, groundM: heightAt(900), surfaceHpa: 900, kelvinAt });

    it('is exact below the lowest level, and below the ground', () => {
      expect(largestErrorM(on(evenly(5)), [820, 850, 900, 925, 1000], heightAt)).toBeLessThan(ROUNDING_M);
    });

    it('converges at second order between the levels', () => {
      const [coarse, fine] = [10, 20].map((count) => largestErrorM(on(evenly(count)), [700, 500, 300], heightAt));
      expect(coarse).toBeLessThan(2);
      expect(coarse / fine).toBeGreaterThan(3);
    });
  });

  it('gives the geopotential that maps and exports show', () => {
    const air = atmosphere({
      groundM: 300,
      surfaceHpa: 970,
      kelvinAt: (hpa) => 250 + 30 * Math.sin(hpa / 200),
      humidity: 0.004,
    });
    const levelsHpa = [1000, 965, 850, 500, 100, 10];
    const { geopotential } = toPressureLevels(air.fields, air.geometry, levelsHpa);
    const shownM = (_, level) => geopotential[level * pointCount(grid)] / 9.80665;
    expect(largestErrorM(air, levelsHpa, shownM)).toBeLessThan(ROUNDING_M);
  });
});

const height = (changes = {}) => ({ variable: HEIGHT, pressureHpa: 500, value: 5500, ...changes });
const temperature = (changes = {}) => ({ variable: TEMPERATURE, pressureHpa: 700, value: 270, ...changes });
const ELSEWHERE = { station: 'B', latDeg: -30 };

describe('the formats', () => {
  it.each([
    ['geopotential_height,5500,m', '5500'],
    ['gh,550,dam', '5500'],
    ['HGHT,10000,ft', '3048'],
    ['geopotential,53936.575,m**2 s**-2', '5500'],
    ['geopotential,98066.5,m²/s²', '10000'],
    ['zg,9999,gpm', '9999'],
    ['zg,-99,m', '-99'],
    ['zg,-9999,m', ''],
    ['zg,99999,m', ''],
  ])('read %s from a table as "%s" m', async (cells, metres) => {
    const { rows } = await read(
      'a.csv',
      `time,lat,lon,variable,value,units,pressure_hpa\n2020-01-01T00:00Z,1,2,${cells},500`,
    );
    expect(rows).toEqual([`2020-01-01T00:00:00Z,,1,2,,geopotential_height,${metres},m,500`]);
  });

  it('keep the rest of a sounding whose column of heights states no unit', async () => {
    const { rows, warnings, notSupported } = await read(
      'b.csv',
      'time,lat,lon,level_hpa,hght,height_m,temperature_K\n2020-01-01T00:00Z,1,2,500,5500,30,250',
    );
    expect(rows).toEqual(['2020-01-01T00:00:00Z,,1,2,30,temperature,250,K,500']);
    expect(warnings).toEqual([expect.stringContaining('"hght" states no unit and is not read')]);
    expect(notSupported).toEqual({ hght: 1 });
  });

  it('carry a height to DART and IODA, and back', async () => {
    const rows = exchangeableRows([control([batch([height()])])]);
    const text = [...dartText(rows)].join('');
    expect(text).toContain('RADIOSONDE_GEOPOTENTIAL_HGT');
    writeFileSync(scratch('obs_seq.final'), text);
    await writeIoda(scratch('heights.nc4'), rows);
    for (const name of ['obs_seq.final', 'heights.nc4'])
      expect((await readPath(scratch(name))).rows).toEqual([
        expect.stringMatching(/,geopotential_height,5500,m,500,14$/),
      ]);
  });
});

describe("a sounding's heights", () => {
  it('are monitored beside its temperatures, and assimilated without them', () => {
    const feedback = control([batch([temperature(), height(), height(ELSEWHERE)])]);
    expect(fatesOf(feedback)).toEqual(['assimilated', 'monitored', 'assimilated']);
    expect(reasonsOf(feedback)).toEqual(['plain', 'beside_temperatures', 'plain']);
    expect(departureStatistics(feedback).variables.geopotential_height).toMatchObject({
      assimilated: { count: 1 },
      monitored: { count: 1 },
    });
  });

  it.each([
    ['come from another source, under another name', [temperature({ station: 'X' })], {}, 'monitored'],
    ['have drifted away with the balloon', [temperature({ lonDeg: -99 })], {}, 'monitored'],
    ['are only monitored', [temperature()], { role: 'monitor' }, 'assimilated'],
    ['are all rejected', [temperature({ value: 400 })], {}, 'assimilated'],
  ])('depend on temperatures that %s', (_, rows, source, fate) => {
    const feedback = control([batch([height()]), batch(rows, { name: 'other', ...source })]);
    expect(fatesOf(feedback)[0]).toBe(fate);
  });

  it('are assimilated beside its temperatures if their source asks for that, with its error', () => {
    const source = { heightsBesideTemperatures: 'assimilate', geopotentialHeightErrorM: 25 };
    const feedback = control([batch([temperature(), height()], source)]);
    expect(fatesOf(feedback)).toEqual(['assimilated', 'assimilated']);
    expect(feedback.error[1]).toBe(25);
  });

  it('show their rejected reports in the statistics of either role', () => {
    const rows = [temperature(), height(), height(ELSEWHERE), height({ pressureHpa: 300, value: 90_000 })];
    const feedback = control([batch(rows)]);
    for (const role of ['assimilated', 'monitored'])
      expect(innovationsOf(feedback, { quantity: 'geopotential_height' }, role).rejected).toBe(1);
  });
});

describe('stored feedback', () => {
  const reread = (dataset) => feedbackFromDataset(readNetcdf('feedback.nc', Buffer.concat([...encodeNetcdf(dataset)])));

  it('lists the new reason only if a row has it', () => {
    const lastReason = (feedback) =>
      feedbackToDataset(feedback).variables.reason.attributes.flag_meanings.split(' ').at(-1);
    const feedback = control([batch([temperature(), height()])]);
    expect(lastReason(control([batch([temperature()])]))).toBe('outside_grid');
    expect(lastReason(feedback)).toBe('beside_temperatures');
    expect(reread(feedbackToDataset(feedback))).toEqual(feedback);
  });

  it.each(['m', 'dam'])('opens with heights in %s that an earlier version could not use', (units) => {
    const dataset = feedbackToDataset(control([batch([height({ variable: { name: 'unknown', units } })])]));
    const { attributes } = dataset.variables.variable;
    attributes.table = attributes.table.replace('unknown', 'geopotential_height');
    const feedback = reread(dataset);
    expect(feedback.variables[feedback.variable[0]]).toEqual({ name: 'geopotential_height', units });
    expect([fatesOf(feedback), feedback.value[0]]).toEqual([['unsupported_variable'], 5500]);
    expect(exchangeableRows([feedback])).toEqual([]);
  });
});
