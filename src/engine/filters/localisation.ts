// Which observations each domain uses, and their weights by distance.
import { PDAF_EARTH_RADIUS_M } from '../constants.ts';
import { InputError } from '../errors.ts';
import {
  buildNeighbourIndex,
  LEAF_POINTS,
  NeighbourSearch,
  squaredGap,
  type NeighbourIndex,
} from '../sphere/neighbours.ts';
import { isOnSphere, metricOf, type Metric } from './distances.ts';
import type { LocalisationSettings } from './options.ts';
import type { Problem } from './problem.ts';
import { nativeSphereSearch, type SearchSphere } from './sphere-search.ts';
import { gaspariCohn, supportOf, taper, WEIGHTS } from './tapers.ts';

/** The positions of a problem, as plain data that threads can share. */
export interface Geometry {
  readonly axes: number;
  /** [domain, axis] and [observation, axis] */
  readonly domains: Float64Array;
  readonly observations: Float64Array;
  readonly index: NeighbourIndex;
  /** 1 for each observation that vertical localisation leaves its full weight at every level. */
  readonly wholeColumn: Int32Array;
  /** Under vertical localisation, the first observation that has the same weight as each at every level. */
  readonly layerOf: Int32Array;
}

function checkLatitudes(coordinates: Float64Array, axes: number, name: string): void {
  // The margin lets through a pole that was rounded to float32.
  for (let at = 1; at < coordinates.length; at += axes)
    if (Math.abs(coordinates[at]) > Math.PI / 2 + 1e-6)
      throw new InputError(
        `${name} ${(at - 1) / axes} has the latitude ${coordinates[at]}. On the sphere, coordinates are longitude ` +
          'and latitude in radians; for others set localisation.distance to "cartesian".',
      );
}

export function geometryOf(problem: Problem, settings: LocalisationSettings): Geometry {
  const { axes, coordinates: domains } = problem.domains;
  const observations = problem.observations.coordinates;
  const metric = metricOf(settings, axes);
  const { wholeColumn = new Int32Array(observations.length / axes) } = problem.observations;
  if (isOnSphere(settings)) {
    checkLatitudes(domains, axes, 'Domain');
    checkLatitudes(observations, axes, 'Observation');
  }
  const index = buildNeighbourIndex(embedded(observations, axes, metric), metric.dimensions);
  const firstAt = new Map<number | 'any', number>();
  const layerOf = new Int32Array(settings.vertical ? index.order.length : 0).map((_, i) => {
    const height = wholeColumn[i] ? 'any' : observations[(i + 1) * axes - 1];
    if (!firstAt.has(height)) firstAt.set(height, i);
    return firstAt.get(height) ?? i;
  });
  return { axes, domains, observations, index, wholeColumn, layerOf };
}

/** [position, dimension], in the metric's Euclidean space. */
function embedded(coordinates: Float64Array, axes: number, metric: Metric): Float64Array {
  const count = coordinates.length / axes;
  const points = new Float64Array(count * metric.dimensions);
  for (let i = 0; i < count; i++) metric.embed(coordinates, i * axes, points, i * metric.dimensions);
  return points;
}

/**
 * Localisation among the observations themselves. `reachOf(i)` selects, into `localiser`, the observations on whose
 * equivalents observation i acts. It acts on them as it does on the state, so it reaches those at every level if it
 * weighs the whole column, whereas any other observation is tapered towards all of them. `weightBetween` is symmetric,
 * and so holds only for two observations of the same kind.
 */
export function amongObservations(geometry: Geometry, given: LocalisationSettings) {
  // The equirectangular distance depends on the end that it is measured from, and a covariance must not.
  const settings = given.distance === 'equirectangular' ? { ...given, distance: 'greatCircle' as const } : given;
  const { axes, observations, wholeColumn } = geometry;
  const metric = metricOf(settings, axes);
  const { dimensions } = metric;
  const points = embedded(observations, axes, metric);
  const [horizontal, vertical] = [taper(settings), settings.vertical && taper(settings.vertical)];
  const localiser = new Localiser(
    { ...geometry, domains: observations, wholeColumn: wholeColumn.map(() => 0) },
    settings,
  );
  return {
    localiser,
    reachOf: (i: number): number => localiser.select(i, wholeColumn[i] > 0),
    cloud: { points, dimensions, reach: metric.reach(settings.cutoff) },
    weightBetween(i: number, j: number): number {
      const square = squaredGap(points, dimensions, i, j);
      const weight = horizontal(metric.distance(observations, i * axes, observations, j * axes, square));
      if (!vertical || wholeColumn[i]) return weight;
      return weight * vertical(Math.abs(observations[(i + 1) * axes - 1] - observations[(j + 1) * axes - 1]));
    },
  };
}

/** What a horizontal search found, and for which domain. The levels of a column share it. */
export interface ColumnSearch {
  domain: number;
  count: number;
  readonly selected: Int32Array;
  readonly weight: Float64Array;
  readonly distance: Float64Array;
}

const NARROWING_ROUNDS = 3;

/** Selects the observations of one domain after another, into arrays that it reuses. */
export class Localiser {
  /** For each selected observation: its number, and its two weights. */
  readonly selected: Int32Array;
  readonly horizontalWeight: Float64Array;
  readonly verticalWeight: Float64Array;

  private readonly distance: Float64Array;
  private readonly verticalGap: Float64Array;
  private readonly tapers: { horizontal(distance: number): number; vertical?(gap: number): number };
  private readonly geometry: Geometry;
  private readonly settings: LocalisationSettings;
  private readonly metric: Metric;
  private readonly search: NeighbourSearch;
  private readonly centre: Float64Array;
  private readonly column: ColumnSearch;
  private readonly countsAll: boolean;
  private readonly searchSphere?: SearchSphere;

  constructor(geometry: Geometry, settings: LocalisationSettings, kernels?: object) {
    const count = geometry.index.order.length;
    this.geometry = geometry;
    this.settings = settings;
    this.countsAll = !geometry.wholeColumn.includes(1);
    this.metric = metricOf(settings, geometry.axes);
    this.search = new NeighbourSearch(geometry.index);
    if (settings.distance === 'greatCircle') this.searchSphere = nativeSphereSearch(kernels);
    this.centre = new Float64Array(this.metric.dimensions);
    this.column = {
      domain: -1,
      count: 0,
      selected: new Int32Array(count),
      weight: new Float64Array(count),
      distance: new Float64Array(count),
    };
    this.selected = settings.vertical ? new Int32Array(count) : this.column.selected;
    this.horizontalWeight = settings.vertical ? new Float64Array(count) : this.column.weight;
    this.verticalWeight = new Float64Array(count).fill(1);
    this.distance = settings.vertical ? new Float64Array(count) : this.column.distance;
    this.verticalGap = new Float64Array(count);
    this.tapers = { horizontal: taper(settings), vertical: settings.vertical && taper(settings.vertical) };
  }

  /**
   * Selects the observations within the cutoffs, even those of zero weight, and returns their number. With
   * `atEveryLevel`, all of them count as level with the domain.
   */
  select(domain: number, atEveryLevel = false): number {
    const column = this.columnOf(domain);
    const { vertical } = this.settings;
    if (!vertical) return column.count;

    const { axes, domains, observations, wholeColumn } = this.geometry;
    const height = domains[(domain + 1) * axes - 1];
    const weight = WEIGHTS[vertical.weight];
    const support = supportOf(vertical);
    let count = 0;
    for (let i = 0; i < column.count; i++) {
      const observation = column.selected[i];
      const isLevel = atEveryLevel || wholeColumn[observation] > 0;
      const gap = isLevel ? 0 : Math.abs(height - observations[(observation + 1) * axes - 1]);
      if (gap > vertical.cutoff) continue;
      this.selected[count] = observation;
      this.horizontalWeight[count] = column.weight[i];
      this.distance[count] = column.distance[i];
      this.verticalGap[count] = gap;
      this.verticalWeight[count++] = weight(gap / support);
    }
    return count;
  }

  /** The whole weight of the k-th selected observation, if every cutoff and support were multiplied by `shrinkage`. */
  weightOf(k: number, shrinkage = 1): number {
    if (shrinkage === 1) return this.horizontalWeight[k] * this.verticalWeight[k];
    const { horizontal, vertical } = this.tapers;
    return horizontal(this.distance[k] / shrinkage) * (vertical?.(this.verticalGap[k] / shrinkage) ?? 1);
  }

  columnOf(domain: number): ColumnSearch {
    if (this.isInColumn(domain)) return this.column;
    this.searchColumn(domain);
    if (this.settings.narrowing) this.narrow(this.settings.narrowing);
    return this.column;
  }

  /**
   * An ensemble can fit only about as many observations as it has members, so the lengths shrink until the weights add
   * up to a set number, as in Schraff et al. (2016, Q. J. R. Meteorol. Soc. 142, 1453). The column's distances are
   * stretched instead, which has the same effect. If any observation weighs the whole column, only such ones count.
   */
  private narrow({ weightSum, least }: NonNullable<LocalisationSettings['narrowing']>): void {
    const { column, settings, countsAll } = this;
    const { selected, distance, weight } = column;
    const [weightAt, support] = [WEIGHTS[settings.weight], supportOf(settings)];
    for (let round = 0, factor = 1; round < NARROWING_ROUNDS && factor > least; round++) {
      let sum = 0;
      for (let k = 0; k < column.count; k++) if (countsAll || this.geometry.wholeColumn[selected[k]]) sum += weight[k];
      if (sum <= weightSum) return;
      // Where observations are spread evenly over a plane, the sum goes as the square of the length.
      const step = Math.max(Math.sqrt(weightSum / sum), least / factor);
      factor *= step;
      let count = 0;
      for (let k = 0; k < column.count; k++) {
        if (distance[k] > step * settings.cutoff) continue;
        selected[count] = selected[k];
        distance[count] = distance[k] / step;
        weight[count] = weightAt(distance[count] / support);
        count++;
      }
      column.count = count;
    }
  }

  private isInColumn(domain: number): boolean {
    const { axes, domains } = this.geometry;
    if (this.column.domain < 0) return false;
    for (let axis = 0; axis < (this.settings.vertical ? axes - 1 : axes); axis++)
      if (domains[domain * axes + axis] !== domains[this.column.domain * axes + axis]) return false;
    return true;
  }

  private searchColumn(domain: number): void {
    const { metric, search, column, settings } = this;
    const { axes, domains, observations } = this.geometry;
    const { cutoff } = settings;
    const weight = WEIGHTS[settings.weight];
    const support = supportOf(settings);
    metric.embed(domains, domain * axes, this.centre, 0);
    // Slightly wide, so that the distance itself decides about an observation right at the cutoff.
    const reach = metric.reach(cutoff) * (1 + 1e-9) + 1e-14;
    column.domain = domain;
    if (this.searchSphere) {
      const { order, points, boxes } = this.geometry.index;
      const { selected, distance, weight: weights } = column;
      // prettier-ignore
      column.count = this.searchSphere(
        LEAF_POINTS, order, points, boxes, this.centre, reach, PDAF_EARTH_RADIUS_M, cutoff, support,
        selected, distance, weights,
      );
      if (weight !== gaspariCohn) for (let k = 0; k < column.count; k++) weights[k] = weight(distance[k] / support);
      return;
    }
    const candidates = search.within(this.centre, reach);
    let count = 0;
    for (let i = 0; i < candidates; i++) {
      const observation = search.found[i];
      const distance = metric.distance(
        domains,
        domain * axes,
        observations,
        observation * axes,
        search.squaredDistance[i],
      );
      if (distance > cutoff) continue;
      column.selected[count] = observation;
      column.distance[count] = distance;
      column.weight[count++] = weight(distance / support);
    }
    column.count = count;
  }
}
