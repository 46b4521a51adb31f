import { PDAF_EARTH_RADIUS_M } from '../constants.ts';
import { InputError } from '../errors.ts';
import { formatKm } from '../formats/lengths.ts';
import { angleOfChord, chordOfAngle, unitVector } from '../sphere/neighbours.ts';
import type { LocalisationSettings } from './options.ts';

/** A distance, and a map into a Euclidean space where one kind of index finds the candidates for any distance. */
export interface Metric {
  readonly dimensions: number;
  /** Maps the position that starts at coordinates[at] to `out`, from `offset`. */
  embed(coordinates: Float64Array, at: number, out: Float64Array, offset: number): void;
  /** The farthest apart in that space that two positions at this distance can be. */
  reach(distance: number): number;
  /** From the domain at domains[i] to the observation at observations[j], given their squared gap in that space. */
  distance(domains: Float64Array, i: number, observations: Float64Array, j: number, squaredGap: number): number;
}

const aroundGap = (gap: number, period: number): number => Math.min(Math.abs(gap), Math.abs(Math.abs(gap) - period));

const greatCircle: Metric = {
  dimensions: 3,
  embed: (coordinates, at, out, offset) => unitVector(coordinates[at], coordinates[at + 1], out, offset),
  reach: (distanceM) => chordOfAngle(distanceM / PDAF_EARTH_RADIUS_M),
  distance: (_domains, _i, _observations, _j, squaredGap) => PDAF_EARTH_RADIUS_M * angleOfChord(Math.sqrt(squaredGap)),
};

const equirectangular: Metric = {
  ...greatCircle,
  // chord² ≤ Δφ² + g² cos φ₀ cos φ₁, and cos φ₁ ≤ cos φ₀ + |Δφ| with g ≤ π, so chord² ≤ (1 + π/2) (r/a)².
  reach: (distanceM) => (Math.sqrt(1 + Math.PI / 2) * distanceM) / PDAF_EARTH_RADIUS_M,
  distance(domains, i, observations, j) {
    const east = aroundGap(domains[i] - observations[j], 2 * Math.PI) * Math.cos(domains[i + 1]);
    const north = domains[i + 1] - observations[j + 1];
    return PDAF_EARTH_RADIUS_M * Math.sqrt(east * east + north * north);
  },
};

/** An axis with a period is bent into a circle of that length, whose chords are no longer than its arcs. */
function flat(periods: readonly number[]): Metric {
  return {
    dimensions: periods.length + periods.filter((period) => period > 0).length,
    embed(coordinates, at, out, offset) {
      for (const period of periods) {
        const x = coordinates[at++];
        const radius = period / (2 * Math.PI);
        out[offset++] = period > 0 ? radius * Math.cos(x / radius) : x;
        if (period > 0) out[offset++] = radius * Math.sin(x / radius);
      }
    },
    // The margin covers the rounding of a point on the largest circle.
    reach: (distance) => distance + 1e-14 * Math.max(0, ...periods),
    distance(domains, i, observations, j) {
      let square = 0;
      for (let axis = 0; axis < periods.length; axis++) {
        const gap = domains[i + axis] - observations[j + axis];
        square += (periods[axis] > 0 ? aroundGap(gap, periods[axis]) : gap) ** 2;
      }
      return Math.sqrt(square);
    },
  };
}

export const isOnSphere = ({ distance }: LocalisationSettings): boolean =>
  distance === 'greatCircle' || distance === 'equirectangular';

export function metricOf(settings: LocalisationSettings, axes: number): Metric {
  const { distance, period, vertical } = settings;
  const horizontal = vertical ? axes - 1 : axes;
  const needed = (isOnSphere(settings) ? 2 : 1) + axes - horizontal;
  if (axes < needed) {
    const use = `The distance "${distance}"${vertical ? ' with vertical localisation' : ''}`;
    throw new InputError(`${use} needs ${needed} coordinates for each position, but the problem has ${axes}.`);
  }
  if (period && period.length !== horizontal)
    throw new InputError(`localisation.period needs one entry for each of the ${horizontal} horizontal axes.`);
  if (isOnSphere(settings)) return distance === 'greatCircle' ? greatCircle : equirectangular;
  return flat(period ?? new Array<number>(horizontal).fill(0));
}

/** On the sphere, a length with which observations would pass between the points of a grid, and what to do about it. */
export function whyTooShort(
  { cutoff, support = cutoff }: LocalisationSettings,
  spacingM: number,
): { key: 'cutoff' | 'support'; message: string } | undefined {
  // The exponential and the Gaussian reach some times farther than their support.
  if (cutoff >= spacingM && support >= spacingM / 4) return undefined;
  const [key, metres] = cutoff < spacingM ? (['cutoff', cutoff] as const) : (['support', support] as const);
  const spacing = formatKm(Number(spacingM.toPrecision(3)));
  const wasMeantInKm = 1000 * metres >= spacingM && metres <= 40_000;
  const remedy = wasMeantInKm
    ? `A bare number is in metres: write "${metres} km"`
    : 'Make it several times the spacing';
  const message = `${formatKm(metres)} is too short for the grid's spacing of ${spacing}, so reports would change next to nothing. ${remedy}`;
  return { key, message };
}
