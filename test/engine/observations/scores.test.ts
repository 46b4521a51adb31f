import { expect, it } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { scoreRows } from '../../../src/engine/observations/scores.ts';
import { batch, control } from './fixtures.ts';

it('scores by the definition, less the bias, and leaves out rows that have no equivalent', () => {
  const feedback = control([batch([{ value: 1003, reportedError: 1e-6 }, { latDeg: NaN }])]);
  feedback.bias[0] = 1;
  scoreRows(feedback, [[1004], [1000], [1001]], Int32Array.of(0, -1), 1);
  expect([...feedback.rank]).toEqual([2, -1]);
  expect(feedback.crps[0]).toBeCloseTo(5 / 3 - (2 * (4 + 3 + 1)) / 9 / 2, 12);
  expect(feedback.crps[1]).toBeNaN();
});

it('gives the same score to an ensemble repeated into a large one', () => {
  const [small, large] = [3, 300].map((length) => {
    const feedback = control([batch([{}])]);
    scoreRows(
      feedback,
      Array.from({ length }, (_, n) => [[1004, 999, 1001][n % 3]]),
      Int32Array.of(0),
      1,
    );
    return feedback.crps[0];
  });
  expect(large).toBeCloseTo(small, 12);
});

it('ranks evenly in a reliable ensemble, although the reports err by more than its spread', () => {
  const random = new RandomStream({ seed: 1, purpose: 'scores test' });
  const length = 5000;
  const draw = (spread) => Array.from({ length }, () => 1000 + spread * random.normal());
  const feedback = control([batch(draw(Math.hypot(0.5, 1)).map((value, n) => ({ value, timeMs: n })))]);
  scoreRows(feedback, [0.5, 0.5, 0.5, 0.5].map(draw), Int32Array.from(feedback.rank.keys()), 1);
  for (let rank = 0; rank <= 4; rank++)
    expect(Math.abs(feedback.rank.filter((r) => r === rank).length - 1000)).toBeLessThan(100);
});
