// A hundred days of a twin experiment in one process.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { windlass } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';
import { memoryDrift, MIB, watchRun } from '../support/watch.ts';

const scratch = scratchFolder();
const CYCLES = 400;
const KEPT = 2;
/** The cycles in which the filter finds the truth. */
const SPIN_UP = 40;

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

it('stays locked to the truth, with flat memory and bounded disk', async () => {
  const retention = ['restarts', 'analyses', 'feedback'].map((files) => `retention.${files}=${KEPT}`);
  const settings = ['model.truncation=21', ...retention].flatMap((setting) => ['--set', setting]);
  await windlass('init', scratch('twin'), '--example', 'twin', '--members', 40, '--cycles', CYCLES, ...settings);
  const { earlyBytes, lateBytes } = memoryDrift(await watchRun(scratch('twin'), 2));

  const folder = new ExperimentFolder(scratch('twin'));
  const records = folder.cycleTimes().map((timeMs) => folder.record(timeMs));
  const errorsHpa = (cycles) => cycles.map(({ trueError }) => trueError.analysis.surfacePressureHpa);
  const periods = Array.from({ length: CYCLES / SPIN_UP - 1 }, (_, n) => {
    const cycles = records.slice((n + 1) * SPIN_UP, (n + 2) * SPIN_UP);
    return {
      errorHpa: mean(errorsHpa(cycles)),
      worstHpa: Math.max(...errorsHpa(cycles)),
      spreadHpa: mean(cycles.map(({ spread }) => spread.analysis.surfacePressureHpa)),
      windErrorMPerS: mean(cycles.map(({ trueError }) => trueError.analysis.windMPerS)),
      massHpa: cycles.at(-1).meanSurfacePressureHpa.analysis,
    };
  });
  const files = readdirSync(folder.cyclesFolder, { recursive: true });
  const bytesOf = (ending) =>
    files.filter((name) => name.endsWith(ending)).map((name) => statSync(join(folder.cyclesFolder, name)).size);
  const [fieldFiles, recordFiles] = [bytesOf('.nc'), bytesOf('.json')];
  // The first background is the model's climate: what one knows without any report.
  const climate = records[0].trueError.background;
  console.table(periods);
  console.log({
    climate,
    memoryMib: [earlyBytes / MIB, lateBytes / MIB],
    netcdfMib: (fieldFiles.length * mean(fieldFiles)) / MIB,
    recordKib: mean(recordFiles) / 1024,
  });

  expect(records).toHaveLength(CYCLES);
  for (const { errorHpa, worstHpa, spreadHpa, windErrorMPerS } of periods) {
    expect(errorHpa).toBeLessThan(folder.settings().twin.errorHpa);
    expect(worstHpa).toBeLessThan(climate.surfacePressureHpa / 3);
    expect(windErrorMPerS).toBeLessThan(climate.windMPerS / 2);
    expect(spreadHpa / errorHpa).toBeGreaterThan(0.5);
    expect(spreadHpa / errorHpa).toBeLessThan(2);
  }
  expect(lateBytes / earlyBytes).toBeLessThan(1.1);
  expect(fieldFiles).toHaveLength(3 * KEPT);
  expect(Math.max(...recordFiles)).toBeLessThan(64 * 1024);
});
