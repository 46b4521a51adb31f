// Inflation that adapts in space and time. The mean of (A − B)(O − B) estimates the variance of the background's error
// (Desroziers et al. 2005, Q. J. R. Meteorol. Soc. 131, 3385). Where it exceeds the ensemble's variance, the factor
// rises a little in each cycle, and elsewhere it falls. The rule and its numbers are Windlass's own.
import { DAY_MS, EARTH_RADIUS_M, HOUR_MS, RADIANS_PER_DEGREE } from '../../constants.ts';
import type { AdaptiveInflationSettings } from '../../experiment/settings/learning.ts';
import type { Feedback } from '../../observations/feedback.ts';
import { assimilatedRows } from '../../observations/quality-control.ts';
import { gridField, pointCount, type Grid } from '../../sphere/grid.ts';
import { bilinearStencils, interpolate } from '../../sphere/interpolation.ts';
import { unitVector } from '../../sphere/neighbours.ts';
import type { StateVector } from '../state-vector.ts';

/** The change of the factor in a day, where the error's variance is twice the ensemble's. */
const INFLATION_PER_DAY = 0.15;
/** Without evidence, the factor returns to 1 in about this time. */
const INFLATION_MEMORY_DAYS = 4;
/** The evidence is halved where it rests on this many reports that are far better than the background. */
const PRIOR_REPORTS = 3;
/** Reports are gathered in boxes of this side before they are weighted by distance. */
const BOX_DEG = 3;

function pointAt(lonDeg: number, latDeg: number): Float64Array {
  const point = new Float64Array(3);
  unitVector(lonDeg * RADIANS_PER_DEGREE, latDeg * RADIANS_PER_DEGREE, point);
  return point;
}

/** Each report's two variances are divided by that of its departure, so that all quantities can be added up. */
function boxesOf(feedback: Feedback) {
  const { lonDeg, latDeg, filterValue, background, analysis, backgroundSpread, error } = feedback;
  const boxes = new Map<string, { x: number; y: number; z: number; found: number; expected: number }>();
  for (const row of assimilatedRows(feedback)) {
    const key = `${Math.floor(lonDeg[row] / BOX_DEG)} ${Math.floor(latDeg[row] / BOX_DEG)}`;
    const [x, y, z] = pointAt(lonDeg[row], latDeg[row]);
    const box = boxes.get(key) ?? { x, y, z, found: 0, expected: 0 };
    const variance = backgroundSpread[row] ** 2;
    box.found +=
      ((analysis[row] - background[row]) * (filterValue[row] - background[row])) / (variance + error[row] ** 2);
    box.expected += variance / (variance + error[row] ** 2);
    boxes.set(key, box);
  }
  return [...boxes.values()];
}

/** The factors for the next analysis. The feedback's column `analysis` must be filled. */
export function learnInflation(
  known: Float32Array | undefined,
  { least, most, lengthM }: AdaptiveInflationSettings,
  { grid, feedback, lengthHours }: { grid: Grid; feedback: Feedback; lengthHours: number },
): Float32Array {
  const boxes = boxesOf(feedback);
  const sharpness = (EARTH_RADIUS_M / lengthM) ** 2;
  const excess = gridField(grid, (lonDeg, latDeg) => {
    const [x, y, z] = pointAt(lonDeg, latDeg);
    let [surplus, total] = [0, PRIOR_REPORTS];
    for (const box of boxes) {
      const exponent = sharpness * (x * box.x + y * box.y + z * box.z - 1);
      if (exponent < -6) continue;
      const weight = Math.exp(exponent);
      surplus += weight * (box.found - box.expected);
      total += weight * box.expected;
    }
    return Math.max(-1, Math.min(surplus / total, 1));
  });
  const days = (lengthHours * HOUR_MS) / DAY_MS;
  const kept = Math.exp(-days / INFLATION_MEMORY_DAYS);
  return excess.map((own, at) => {
    const factor = 1 + kept * ((known?.[at] ?? 1) - 1) + INFLATION_PER_DAY * days * own;
    return Math.max(least, Math.min(factor, most));
  });
}

/** Elements are taken in runs of this many, whose means stay in cache. */
const RUN_ELEMENTS = 4096;

/** Multiplies the perturbations of each row's elements by the factors of their groups of `size`. */
function scalePerturbations(rows: readonly Float32Array[], factors: ArrayLike<number>, size: number): void {
  const [means, gains] = [new Float64Array(RUN_ELEMENTS), new Float64Array(RUN_ELEMENTS)];
  for (let first = 0; first < rows[0].length; first += RUN_ELEMENTS) {
    const count = Math.min(RUN_ELEMENTS, rows[0].length - first);
    means.fill(0);
    for (const row of rows) for (let i = 0; i < count; i++) means[i] += row[first + i];
    for (let i = 0; i < count; i++) {
      means[i] /= rows.length;
      gains[i] = factors[Math.floor((first + i) / size)] - 1;
    }
    for (const row of rows) for (let i = 0; i < count; i++) row[first + i] += gains[i] * (row[first + i] - means[i]);
  }
}

/** Inflates the columns and the reports' equivalents alike. The mean does not change. */
export function inflate(vector: StateVector, factors: Float32Array): void {
  const { geometry, probes, members, layers } = vector;
  if (factors.length !== pointCount(geometry.grid)) throw new RangeError('The factors are those of another grid.');
  const stencils = bilinearStencils(geometry.grid, probes.lonDeg, probes.latDeg);
  const each = (part: (member: number) => Float32Array) => Array.from({ length: members }, (_, n) => part(n));
  scalePerturbations(
    each((n) => vector.columns(n)),
    factors,
    layers.length,
  );
  scalePerturbations(
    each((n) => vector.equivalents(n)),
    probes.lonDeg.map((_, probe) => interpolate(stencils, probe, factors)),
    1,
  );
}
