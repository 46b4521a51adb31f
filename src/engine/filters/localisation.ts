// Which observations each domain uses, and their weights by distance.
import { InputError } from '../errors.ts';
import { buildNeighbourIndex, NeighbourSearch, type NeighbourIndex } from '../sphere/neighbours.ts';
import { isOnSphere, metricOf, type Metric } from './distances.ts';
import type { LocalisationSettings } from './options.ts';
import type { Problem } from './problem.ts';

/** The fifth-order function of Gaspari and Cohn, stretched to reach zero at a ratio of 1. */
function gaspariCohn(ratio: number): number {
  const z = 2 * ratio;
  if (z <= 1) return 1 + z * z * (-5 / 3 + z * (5 / 8 + z * (1 / 2 - z / 4)));
  if (z >= 2) return 0;
  // The outer branch in factors, which cannot turn negative through cancellation near its end.
  const square = (2 - z) * (2 - z);
  return (square * square * (z * (z + 2) - 0.5)) / (12 * z);
}

/** Functions of distance over support. The regulated ones are completed where the ensemble is known. */
const WEIGHTS: Record<LocalisationSettings['weight'], (ratio: number) => number> = {
  uniform: () => 1,
  exponential: (ratio) => Math.exp(-ratio),
  gaussian: (ratio) => Math.exp((-ratio * ratio) / 2),
  gaspariCohn,
  regulatedMean: gaspariCohn,
  regulatedPoint: gaspariCohn,
};

/** With a cutoff of zero every distance is zero, and any support will do. */
const supportOf = ({ cutoff, support }: { cutoff: number; support?: number }): number => support ?? (cutoff || 1);

/** The positions of a problem, as plain data that threads can share. */
export interface Geometry {
  readonly axes: number;
  /** [domain, axis] and [observation, axis] */
  readonly domains: Float64Array;
  readonly observations: Float64Array;
  readonly index: NeighbourIndex;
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
  if (isOnSphere(settings)) {
    checkLatitudes(domains, axes, 'Domain');
    checkLatitudes(observations, axes, 'Observation');
  }
  const count = observations.length / axes;
  const points = new Float64Array(count * metric.dimensions);
  for (let i = 0; i < count; i++) metric.embed(observations, i * axes, points, i * metric.dimensions);
  return { axes, domains, observations, index: buildNeighbourIndex(points, metric.dimensions) };
}

/** Selects the observations of one domain after another, into arrays that it reuses. */
export class Localiser {
  /** For each selected observation: its number, and its two weights. */
  readonly selected: Int32Array;
  readonly horizontalWeight: Float64Array;
  readonly verticalWeight: Float64Array;

  private readonly geometry: Geometry;
  private readonly settings: LocalisationSettings;
  private readonly metric: Metric;
  private readonly search: NeighbourSearch;
  private readonly centre: Float64Array;
  /** What the last horizontal search found, and for which domain. The levels of a column share it. */
  private readonly column: { domain: number; count: number; selected: Int32Array; weight: Float64Array };

  constructor(geometry: Geometry, settings: LocalisationSettings) {
    const count = geometry.index.order.length;
    this.geometry = geometry;
    this.settings = settings;
    this.metric = metricOf(settings, geometry.axes);
    this.search = new NeighbourSearch(geometry.index);
    this.centre = new Float64Array(this.metric.dimensions);
    this.column = { domain: -1, count: 0, selected: new Int32Array(count), weight: new Float64Array(count) };
    this.selected = settings.vertical ? new Int32Array(count) : this.column.selected;
    this.horizontalWeight = settings.vertical ? new Float64Array(count) : this.column.weight;
    this.verticalWeight = new Float64Array(count).fill(1);
  }

  /** Selects the observations within the cutoffs, even those of zero weight, and returns their number. */
  select(domain: number): number {
    const { column } = this;
    const { vertical } = this.settings;
    if (!this.isInColumn(domain)) this.searchColumn(domain);
    if (!vertical) return column.count;

    const { axes, domains, observations } = this.geometry;
    const weight = WEIGHTS[vertical.weight];
    const support = supportOf(vertical);
    let count = 0;
    for (let i = 0; i < column.count; i++) {
      const gap = Math.abs(domains[(domain + 1) * axes - 1] - observations[(column.selected[i] + 1) * axes - 1]);
      if (gap > vertical.cutoff) continue;
      this.selected[count] = column.selected[i];
      this.horizontalWeight[count] = column.weight[i];
      this.verticalWeight[count++] = weight(gap / support);
    }
    return count;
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
    const candidates = search.within(this.centre, metric.reach(cutoff) * (1 + 1e-9) + 1e-14);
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
      column.weight[count++] = weight(distance / support);
    }
    column.domain = domain;
    column.count = count;
  }
}
