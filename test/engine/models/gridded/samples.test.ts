import { expect, it } from 'vitest';
import { readNetcdf } from '../../../../src/engine/formats/netcdf/read.ts';
import { areaMean, gaussianGrid } from '../../../../src/engine/sphere/grid.ts';
import { ERA5_LEVELS_HPA } from '../../../../src/engine/sphere/pressure-levels.ts';
import { relativeError } from '../../../support/numbers.ts';
import { describeIf, needs, sharedFile } from '../../../support/requirements.ts';
import { ALOFT, readState, SURFACE } from './reading.ts';

const request = { grid: gaussianGrid(128, 64), levelsHpa: ERA5_LEVELS_HPA };
const sample = (name) => sharedFile('observations', 'grids', name);
const meanAt = (field, k) => areaMean(request.grid, field.subarray(k * 8192, (k + 1) * 8192));

describeIf([needs.shared('neuralgcm')], "NeuralGCM's ERA5 sample", () => {
  it('is regridded as its own loader does, to float32 rounding', async () => {
    const { timesMs, fields, warnings } = await readState(sharedFile('neuralgcm', 'era5_tl31_19590102T00.nc'), request);
    const { variables } = readNetcdf(sharedFile('neuralgcm', 'era5_tl63_19590102T00.nc'));
    expect([timesMs, warnings]).toEqual([[Date.UTC(1959, 0, 2)], []]);
    for (const name of [...ALOFT, ...SURFACE]) {
      expect(relativeError(fields[name], variables[name].values), name).toBeLessThan(1e-7);
    }
  });
});

describeIf([needs.shared('observations/grids'), needs.program('grib_filter')], 'real gridded files', () => {
  it('give a whole state from a GFS forecast', async () => {
    const { timesMs, fields } = await readState(sample('gfs_2011011012_f120_2p5.grib2'), request);
    const at = (name, hpa) => meanAt(fields[name], ERA5_LEVELS_HPA.indexOf(hpa));
    expect(timesMs).toEqual([Date.UTC(2011, 0, 15, 12)]);
    expect(Object.values(fields).every((field) => field.every(Number.isFinite))).toBe(true);
    expect(at('temperature', 500)).toBeCloseTo(258, 0);
    expect(at('geopotential', 500) / 9.80665).toBeCloseTo(5640, -2);
    expect(at('specific_humidity', 1000)).toBeCloseTo(0.009, 3);
    // The two winds share their messages.
    expect(at('u_component_of_wind', 250)).toBeGreaterThan(10);
    expect(Math.abs(at('v_component_of_wind', 250))).toBeLessThan(1);
    expect(Math.min(...fields.sea_surface_temperature)).toBeGreaterThan(271);
    expect(Math.max(...fields.sea_surface_temperature)).toBeLessThan(305);
  });

  it("give packed ERA5's own levels", async () => {
    const asked = { ...request, levelsHpa: [500, 850], variables: ['temperature'], forcing: [] };
    const { fields } = await readState(sample('era5_global_packed_2007010112.nc'), asked);
    expect(meanAt(fields.temperature, 0)).toBeCloseTo(258, 0);
  });

  it.each([
    ['era5_cds_new_pl.nc', /regional, with latitudes 39 to 40 and longitudes -9 to -8/],
    ['era5_cds_old_packed_pl.nc', /regional/],
    ['era5_global_packed_2007010112.nc', /no u_component_of_wind/],
    ['era5_members_20170101.grib', /10 ensemble members/],
  ])('refuse %s as a start', (name, message) => expect(readState(sample(name), request)).rejects.toThrow(message));
});
