// The built-in model and the twin example at their default size.
import { expect, it } from 'vitest';
import { useDevice } from '../../src/engine/compute/device.ts';
import { modelSchema } from '../../src/engine/models/kinds.ts';
import { createModel } from '../../src/engine/models/settings.ts';
import { cycled } from '../support/cli.ts';
import { expectWeather, yearOfWeather } from '../support/climate.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();

it('the built-in model runs a year', async () => {
  const year = yearOfWeather(await createModel(modelSchema.parse({ kind: 'builtin' }), 1, await useDevice()));
  console.log(year);
  expectWeather(expect, year);
});

it('the twin example beats a free ensemble, with a spread that fits its error', async () => {
  const { trueError, spread } = (await cycled(scratch('twin'), '--example', 'twin')).at(-1);
  const free = (await cycled(scratch('free'), '--example', 'twin', '--set', 'twin.role=monitor')).at(-1).trueError
    .analysis;
  console.table({ error: trueError.analysis, spread: spread.analysis, 'free error': free });
  expect(trueError.analysis.surfacePressureHpa).toBeLessThan(free.surfacePressureHpa / 3);
  expect(trueError.analysis.temperatureK).toBeLessThan(0.8 * free.temperatureK);
  expect(trueError.analysis.windMPerS).toBeLessThan(0.8 * free.windMPerS);
  for (const [key, error] of Object.entries(trueError.analysis)) {
    expect(Math.abs(spread.analysis[key] / error - 1), key).toBeLessThan(0.3);
  }
});
