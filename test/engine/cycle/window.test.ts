import { expect, it } from 'vitest';
import { windowAfter } from '../../../src/engine/cycle/window.ts';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';

it.each([
  [{ lengthHours: 6, outputStepHours: 1 }, [6, 3, 9], [3, 4, 5, 6, 7, 8, 9]],
  [{ lengthHours: 6, outputStepHours: 2 }, [6, 3, 9], [2, 4, 6, 8, 10]],
  [{ lengthHours: 1, outputStepHours: 1 }, [1, 0.5, 1.5], [0, 1, 2]],
  [{ lengthHours: 12, windowHours: 2, outputStepHours: 3 }, [12, 11, 13], [9, 12, 15]],
])('spans the window of %o with outputs', (timing, times, outputs) => {
  const { analysisMs, fromMs, toMs, outputsMs } = windowAfter(0, { timing, increments: {} });
  expect([analysisMs, fromMs, toMs].map((ms) => ms / HOUR_MS)).toEqual(times);
  expect(outputsMs.map((ms) => ms / HOUR_MS)).toEqual(outputs);
});
