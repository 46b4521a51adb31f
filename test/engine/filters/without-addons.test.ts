// Every method as it runs where there is no compiler, against the same on the native kernels.
import { expect, it, vi } from 'vitest';
import { linearAlgebra } from '../../../src/engine/compute/linear-algebra/index.ts';
import { plainLinearAlgebra } from '../../../src/engine/compute/linear-algebra/plain.ts';
import { describeIf, needs } from '../../support/requirements.ts';
import { analysed, EVERY_METHOD, lineProblem } from './every-method.ts';
import { largestDifference, randomProblem, range } from './problems.ts';

vi.mock('../../../src/engine/compute/linear-algebra/index.ts', { spy: true });

/** Columns of three levels, under reports of which half are at the ground. */
const sphereProblem = () => ({
  ...lineProblem({ domains: 12 }),
  ...randomProblem({
    members: 9,
    domains: range(12).map((n) => [0.2 * Math.floor(n / 3), 0.3, 0.5 * (n % 3)]),
    observations: range(30).map((i) => [0.02 * i, 0.2 + 0.007 * i, i % 2 ? 0 : 0.03 * i]),
  }),
});
const ON_SPHERE = { cutoff: 3e6, vertical: { cutoff: 1.2 } };

describeIf([needs.native()], 'without the addon', () => {
  it.each(EVERY_METHOD)('%s gives the same analysis', async (_, settings) => {
    for (const [filter, problemOf] of [
      [settings, lineProblem],
      [{ ...settings, ...(settings.localisation && { localisation: ON_SPHERE }) }, sphereProblem],
    ]) {
      linearAlgebra.mockReset();
      expect(linearAlgebra()).not.toBe(plainLinearAlgebra);
      const native = await analysed(filter, problemOf());
      linearAlgebra.mockReset().mockReturnValue(plainLinearAlgebra);
      const plain = await analysed(filter, problemOf());
      expect(linearAlgebra).toHaveBeenCalled();
      expect(largestDifference(plain, native)).toBeLessThan(1e-9);
      expect(largestDifference(plain, problemOf().ensemble)).toBeGreaterThan(0.1);
    }
  });
});
