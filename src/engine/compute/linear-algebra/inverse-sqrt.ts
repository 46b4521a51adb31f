// The inverse square root from matrix products alone. native/filter_factors.h takes the same steps.
//
// Throughout, the answer is Z M^−½, where M has its eigenvalues in [low², 1]. A scaled Newton-Schulz step
// T = a (3I − a²M)/2, Z ← Z T, M ← M T² keeps that true and raises `low`. Once M is near a multiple of I, a binomial
// series finishes. All these matrices are polynomials in G, so they commute and every product is symmetric.
import { byRows, product, scaleAndShift, workspace } from './products.ts';

const LARGEST_CONDITION = 1e14;
/** The best scaling for a smaller `low` would send M's largest eigenvalues close to zero, and lose their digits. */
const LEAST_DESIGN_LOW = 0.1;
/** Below this radius the series takes fewer products than another step. */
const SERIES_RADIUS = 0.04;
const SERIES_TOLERANCE = 4e-15;
/** (1 − e)^−½ = Σ BINOMIAL[k] eᵏ, with enough terms for the radius and tolerance above. */
const BINOMIAL = [1];
for (let k = 1; k <= 10; k++) BINOMIAL.push(BINOMIAL[k - 1] * (1 - 0.5 / k));

const spaces = Array.from({ length: 5 }, workspace);

export function inverseSqrt(size: number, gram: Float64Array, shift: number, out: Float64Array): boolean {
  const area = size * size;
  let squares = 0;
  for (let i = 0; i < area; i++) squares += gram[i] * gram[i];
  // The Frobenius norm bounds the largest eigenvalue, and closely when a few of them dominate.
  const ceiling = 1 + Math.sqrt(squares) / shift;
  if (!(ceiling <= LARGEST_CONDITION)) return false;

  const [m, t, square] = [spaces[0](area), spaces[1](area), spaces[2](area)];
  let [z, spare] = [spaces[3](area), spaces[4](area)];
  const times = (a: Float64Array, b: Float64Array, into: Float64Array) =>
    product(size, size, size, byRows(a, size), byRows(b, size), into, true);
  let zIsIdentity = true;
  const multiplyZ = () => {
    if (zIsIdentity) scaleAndShift(size, t, 1, 0, spare);
    else times(z, t, spare);
    [z, spare, zIsIdentity] = [spare, z, false];
  };

  scaleAndShift(size, gram, 1 / (shift * ceiling), 1 / ceiling, m);
  let low = 1 / Math.sqrt(ceiling);
  const radius = () => (1 - low * low) / (1 + low * low);
  while (radius() > SERIES_RADIUS) {
    const design = Math.max(low, LEAST_DESIGN_LOW);
    const a = Math.sqrt(3 / (1 + design + design * design));
    scaleAndShift(size, m, -0.5 * a * a * a, 1.5 * a, t);
    multiplyZ();
    times(m, t, spare);
    times(spare, t, m);
    low *= 0.5 * a * (3 - a * a * low * low);
  }

  // M = centre (I − E). Horner's rule in E² takes two terms for each product.
  const centre = (1 + low * low) / 2;
  let degree = 2;
  while (degree < BINOMIAL.length - 1 && radius() ** (degree + 1) > SERIES_TOLERANCE) degree += 2;
  scaleAndShift(size, m, -1 / centre, 1, m);
  times(m, m, square);
  scaleAndShift(size, square, BINOMIAL[degree], 0, spare);
  for (let k = degree - 2; k >= 0; k -= 2) {
    scaleAndShift(size, m, BINOMIAL[k + 1], BINOMIAL[k], t);
    for (let i = 0; i < area; i++) t[i] += spare[i];
    if (k > 0) times(square, t, spare);
  }
  multiplyZ();
  scaleAndShift(size, z, 1 / Math.sqrt(ceiling * centre), 0, out);
  return true;
}
