// Users keep their folders. A fixture of a released format is never made again: the code must go on reading it.
import { readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { unzipSync } from 'fflate';
import { expect, it } from 'vitest';
import { createExperiment } from '../../../src/engine/experiment/create.ts';
import { exportCycles } from '../../../src/engine/experiment/export.ts';
import { ExperimentFolder } from '../../../src/engine/experiment/folder.ts';
import { FORMAT_VERSION } from '../../../src/engine/experiment/format.ts';
import { statusOf } from '../../../src/engine/experiment/status.ts';
import { writeAtomically } from '../../../src/engine/formats/files.ts';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { packageFile } from '../../../src/engine/paths.ts';
import { eventsOf } from '../../support/experiments.ts';
import { at } from '../../support/feeds.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const VERSIONS = Array.from({ length: FORMAT_VERSION }, (_, n) => n + 1);

it.each(VERSIONS)('opens, exports and continues an experiment of format %i', async (version) => {
  const path = (...parts) => scratch(String(version), ...parts);
  const packed = readFileSync(packageFile('test', 'fixtures', `format-${version}.zip.br`));
  for (const [name, bytes] of Object.entries(unzipSync(brotliDecompressSync(packed))))
    writeAtomically(path('old', name), bytes);
  const folder = new ExperimentFolder(path('old'));
  expect(statusOf(folder)).toMatchObject({ cyclesDone: 2, next: '2001-01-15T12:00:00Z' });

  for (const what of ['restart', 'analysis']) await exportCycles(folder, what, 'last', path(`${what}.nc`));
  const seaLevelPa = readNetcdf(path('analysis.nc')).variables.mean_sea_level_pressure.values;
  expect(seaLevelPa.every((pa) => pa > 90_000 && pa < 110_000)).toBe(true);
  const branch = await createExperiment(path('new'), { initial: [path('restart.nc')] }, expect.fail);
  expect(branch.settings()).toMatchObject({ start: '2001-01-15T12:00:00Z', members: 2 });

  await eventsOf(folder, { cycles: 3, offline: true });
  await exportCycles(folder, 'feedback', 'all', path('feedback.csv'));
  const rows = parse(readFileSync(path('feedback.csv')), { columns: true });
  expect(rows.map(({ observed, fate }) => [Number(observed), fate])).toEqual([
    [1011, 'assimilated'],
    [930, 'background_check'],
    [1011.5, 'assimilated'],
  ]);
  const [before, after] = [6, 12].map((hour) => folder.record(at(hour)).meanSurfacePressureHpa);
  expect(after.background).toBeCloseTo(before.analysis, 1);
});
