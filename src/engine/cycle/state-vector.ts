import type { Problem } from '../filters/problem.ts';
import type { Probes } from '../observations/operator.ts';
import { pointCount, RADIANS_PER_DEGREE, type Grid } from '../sphere/grid.ts';
import type { SigmaFields } from '../sphere/sigma-fields.ts';
import type { Forecast } from './forecast.ts';

/**
 * The ensemble as a filter sees it. A member is its columns one after another, each with all of its fields and
 * levels, and then its equivalent at every probe. Carrying those through the analysis is what gives O−A.
 */
export class StateVector {
  readonly ensemble: Float32Array;
  readonly domains: Problem['domains'];
  private readonly points: number;
  private readonly columnLength: number;
  private readonly length: number;

  constructor(
    grid: Grid,
    private readonly probes: Probes,
    private readonly forecasts: readonly Forecast[],
  ) {
    this.points = pointCount(grid);
    this.columnLength = this.layersOf(forecasts[0].fields).length;
    this.length = this.elementOf(probes.length);
    this.ensemble = new Float32Array(new SharedArrayBuffer(4 * forecasts.length * this.length));
    this.domains = this.domainsOf(grid);
    const { ensemble, points, columnLength } = this;
    forecasts.forEach(({ fields, equivalents }, member) => {
      const layers = this.layersOf(fields);
      for (let point = 0, at = member * this.length; point < points; point++) {
        for (let layer = 0; layer < columnLength; layer++) ensemble[at++] = layers[layer][point];
      }
      this.equivalents(member).set(equivalents.dynamics);
    });
  }

  /** Where a member holds a probe's equivalent. */
  elementOf(probe: number): number {
    return this.points * this.columnLength + probe;
  }

  equivalents(member: number): Float32Array {
    return this.ensemble.subarray(member * this.length + this.elementOf(0), (member + 1) * this.length);
  }

  /** What the filter has changed in a member's fields. */
  increment(member: number): SigmaFields {
    const { ensemble, points, columnLength } = this;
    const increment = structuredClone(this.forecasts[member].fields);
    const layers = this.layersOf(increment);
    for (let point = 0, at = member * this.length; point < points; point++) {
      for (let layer = 0; layer < columnLength; layer++) layers[layer][point] = ensemble[at++] - layers[layer][point];
    }
    return increment;
  }

  /** Views [lon, lat] of every field at every level. */
  private layersOf({ logSurfacePressure, levels }: SigmaFields): Float32Array[] {
    const { points } = this;
    return [logSurfacePressure, ...Object.values(levels)].flatMap((field) =>
      Array.from({ length: field.length / points }, (_, level) => field.subarray(level * points, (level + 1) * points)),
    );
  }

  /** Each column is a domain, and so are the probes at each position. */
  private domainsOf({ longitudesDeg, latitudesDeg }: Grid): Problem['domains'] {
    const start: number[] = [];
    const degrees: number[] = [];
    for (const lonDeg of longitudesDeg) {
      for (const latDeg of latitudesDeg) {
        start.push(start.length * this.columnLength);
        degrees.push(lonDeg, latDeg);
      }
    }
    const { length, lonDeg, latDeg } = this.probes;
    for (let probe = 0; probe < length; probe++) {
      if (lonDeg[probe] === lonDeg[probe - 1] && latDeg[probe] === latDeg[probe - 1]) continue;
      start.push(this.elementOf(probe));
      degrees.push(lonDeg[probe], latDeg[probe]);
    }
    return {
      start: Int32Array.from([...start, this.length]),
      coordinates: Float64Array.from(degrees, (angle) => angle * RADIANS_PER_DEGREE),
      axes: 2,
    };
  }
}
