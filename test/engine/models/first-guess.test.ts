import { expect, it } from 'vitest';
import { RADIANS_PER_DEGREE } from '../../../src/engine/constants.ts';
import { perturbedState } from '../../../src/engine/models/first-guess.ts';
import { TRUTH_INDEX } from '../../../src/engine/models/model.ts';
import { gaussianGrid, gridField } from '../../../src/engine/sphere/grid.ts';

it('makes no two members alike, though they outnumber the longitudes', () => {
  const grid = gaussianGrid(32, 2);
  const temperature = gridField(grid, (lon) => 280 + 10 * Math.sin(lon * RADIANS_PER_DEGREE));
  const members = Array.from({ length: 100 }, (_, n) =>
    perturbedState(grid, { temperature }, 0.2, { seed: 1, member: TRUTH_INDEX + n }).temperature.join(),
  );
  expect(new Set(members).size).toBe(members.length);
});
