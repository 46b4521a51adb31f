import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { gaussianGrid, gridField } from '../../../../src/engine/sphere/grid.ts';
import { largestDifference } from '../../../support/numbers.ts';
import { describeIf, needs } from '../../../support/requirements.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { readState } from './reading.ts';

const scratch = scratchFolder();
const grid = gaussianGrid(8, 4);
const pattern = (lon, lat) => ((lon + 360) % 360) / 100 + lat / 10;
const LEVEL = 'set typeOfLevel = "isobaricInhPa"; set level = 500;';

/** A 30-hour forecast on `grid`, scanned from 180° and the north. Each field is its keys and its value by position. */
function writeGrib(name, edition, fields) {
  const [south, , , north] = grid.latitudesDeg;
  const places = [...grid.latitudesDeg]
    .reverse()
    .flatMap((lat) => [...grid.longitudesDeg].map((lon) => [lon - 180, lat]));
  const rules = `set dataDate = 20200101; set dataTime = 0; set step = 30; set N = 2; set Ni = 8; set Nj = 4;
    set latitudeOfFirstGridPointInDegrees = ${north.toFixed(3)}; set latitudeOfLastGridPointInDegrees = ${south.toFixed(3)};
    set longitudeOfFirstGridPointInDegrees = 180; set longitudeOfLastGridPointInDegrees = 135;
    set iDirectionIncrementInDegrees = 45; set bitsPerValue = 24;
    ${fields.map(([keys, value]) => `${keys} set values = {${places.map((at) => value(...at).toFixed(5))}}; write;`).join('\n')}`;
  const samples = execFileSync('codes_info', ['-s']).toString().trim();
  execFileSync('grib_filter', ['-o', scratch(name), '-', join(samples, `regular_gg_pl_grib${edition}.tmpl`)], {
    input: rules,
  });
  return scratch(name);
}

const TEMPERATURE = [`${LEVEL} set shortName = "t";`, (lon, lat) => 250 + pattern(lon, lat)];
const request = { grid, levelsHpa: [500], variables: ['temperature'], forcing: [] };

afterEach(() => vi.unstubAllEnvs());

it('says what to install when ecCodes is missing', async () => {
  writeFileSync(scratch('any.grib'), 'GRIB\0\0\0\x02');
  vi.stubEnv('PATH', scratch());
  await expect(readState(scratch('any.grib'))).rejects.toThrow(/any.grib: .*apt install libeccodes-tools/);
});

describeIf([needs.program('grib_filter')], 'GRIB', () => {
  it.each([1, 2])(
    'edition %d gives the valid time, geopotential from height, and SST filled over land',
    async (edition) => {
      const path = writeGrib(`-state ${edition}.bin`, edition, [
        TEMPERATURE,
        ['set shortName = "gh";', (lon, lat) => 5500 + pattern(lon, lat)],
        [
          'set typeOfLevel = "surface"; set paramId = 34; set bitmapPresent = 1;',
          (lon, lat) => (lon === 0 && lat > 50 ? 9999 : 290 + lat / 10),
        ],
      ]);
      const asked = { ...request, variables: ['temperature', 'geopotential'], forcing: ['sea_surface_temperature'] };
      const { timesMs, fields, warnings } = await readState(path, asked);
      const error = (name, value) => largestDifference(fields[name], gridField(grid, value));
      expect([timesMs, warnings]).toEqual([[Date.UTC(2020, 0, 2, 6)], []]);
      expect(error('temperature', TEMPERATURE[1])).toBeLessThan(1e-4);
      expect(error('geopotential', (lon, lat) => 9.80665 * (5500 + pattern(lon, lat)))).toBeLessThan(0.02);
      expect(error('sea_surface_temperature', (_, lat) => 290 + lat / 10)).toBeLessThan(1e-4);
    },
  );

  it('is refused with several members, or when cut short', async () => {
    const member = (number) => [`${TEMPERATURE[0]} set number = ${number};`, TEMPERATURE[1]];
    const path = writeGrib('members.grib', 1, [member(1), member(2)]);
    await expect(readState(path, request)).rejects.toThrow(/2 ensemble members .*grib_copy -w number=1/);
    writeFileSync(scratch('cut.grib'), readFileSync(path).subarray(0, -20));
    await expect(readState(scratch('cut.grib'), request)).rejects.toThrow(/cut.grib: ecCodes cannot read it/);
  });
});
