import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { analysisDataset } from '../../../src/engine/experiment/analysis-file.ts';
import { ExperimentFolder } from '../../../src/engine/experiment/folder.ts';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { gaussianGrid, gridField } from '../../../src/engine/sphere/grid.ts';
import { addExportCommand } from '../../../src/main/cli/export.ts';
import { writeDataset } from '../../support/gridded.ts';
import { describeIf, findPython, needs } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const grid = gaussianGrid(4, 2);
const sigma = Float64Array.of(0.1, 0.3, 0.5, 0.7, 0.9);
const groundM = gridField(grid, (lon, lat) => lon + (lat > 0 ? 1000 : 0));
const geometry = { grid, sigma, orographyM: { dynamics: groundM, raw: groundM } };

/** An isothermal atmosphere whose eastward wind is ln p, whatever the surface pressure. */
function moments(seaLevelPa, spread) {
  const surface_pressure = groundM.map((m) => seaLevelPa * Math.exp((-9.80665 * m) / (287.05 * 250)));
  const aloft = (value) =>
    Float32Array.from([...sigma].flatMap((s) => [...surface_pressure].map((pa) => value(s * pa))));
  const mean = {
    surface_pressure,
    u_component_of_wind: aloft(Math.log),
    v_component_of_wind: aloft(() => 0),
    temperature: aloft(() => 250),
  };
  return { mean, spread: Object.fromEntries(Object.entries(mean).map(([name, x]) => [name, x.map(() => spread)])) };
}

async function exported(...args) {
  const program = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  addExportCommand(program);
  await program.parseAsync(['export', scratch(), '--what', 'analysis', '--out', scratch('out.nc'), ...args], {
    from: 'user',
  });
  return readNetcdf(scratch('out.nc'));
}

beforeAll(() => {
  vi.spyOn(console, 'log').mockReturnValue(undefined);
  writeFileSync(scratch('experiment.yaml'), 'start: 1970-01-01T06:00Z');
  for (const cycle of [1, 2]) {
    const timeMs = 6 * cycle * HOUR_MS;
    const fields = { timeMs, background: moments(1e5, 9), analysis: moments(1e5 + 1000 * cycle, cycle) };
    writeDataset(new ExperimentFolder(scratch()).cycleFile(timeMs, 'analysis'), analysisDataset(geometry, fields));
  }
});

describe('windlass export --levels', () => {
  it('gives the mean, the spread and the increment at fixed pressure, for every cycle', async () => {
    const { dimensions, variables } = await exported('--levels', '500,300', '--cycle', 'all');
    expect(dimensions).toEqual({ time: 2, level: 2, latitude: 2, longitude: 4 });
    expect([...variables.level.values, ...variables.time.values]).toEqual([300, 500, 6, 12]);
    for (let at = 0; at < 32; at++) {
      const [cycle, pa] = [1 + Math.floor(at / 16), at % 16 < 8 ? 3e4 : 5e4];
      const value = (name) => variables[name].values[at];
      expect(value('u_component_of_wind')).toBeCloseTo(Math.log(pa), 4);
      expect(value('u_component_of_wind_increment')).toBeCloseTo(0, 4);
      expect([value('temperature_spread'), value('temperature_background_spread')]).toEqual([cycle, 9]);
      // Below the lowest level the standard lapse rate is assumed, which adds 76 m² s⁻² to this atmosphere.
      expect(value('geopotential') - 287.05 * 250 * Math.log((1e5 + 1000 * cycle) / pa)).toBeCloseTo(76, 0);
      expect(value('geopotential_increment')).toBeCloseTo(287.05 * 250 * Math.log(1 + cycle / 100), 0);
    }
  });

  it("stays on sigma levels by default, and takes ERA5's for the word pressure", async () => {
    expect((await exported()).dimensions.sigma).toBe(5);
    expect((await exported('--levels', 'pressure')).dimensions.level).toBe(37);
  });

  it('refuses pascals, and levels for a restart', async () => {
    await expect(exported('--levels', '50000')).rejects.toThrow(/up to 1100 hPa/);
    await expect(exported('--levels', '500', '--what', 'restart')).rejects.toThrow(/Only an analysis/);
  });
});

describeIf([needs.python('xarray')], 'an analysis on pressure levels', () => {
  it('is read by xarray', async () => {
    const script = `import sys, xarray
t = xarray.open_dataset(sys.argv[1]).temperature.sel(level=500, time='1970-01-01T12:00')
print(t.dims, float(t.mean()), t.units)`;
    const { path } = await exported('--levels', 'pressure', '--cycle', 'all');
    expect(execFileSync(findPython('xarray'), ['-c', script, path]).toString()).toBe(
      "('latitude', 'longitude') 250.0 K\n",
    );
  });
});
