import type { Problem } from '../filters/problem.ts';
import type { Probes } from '../observations/operator.ts';
import { pointCount, RADIANS_PER_DEGREE } from '../sphere/grid.ts';
import { LOG_SURFACE_PRESSURE, type SigmaFields, type SigmaGeometry } from '../sphere/sigma-fields.ts';
import type { Forecast } from './forecast.ts';

/** One number of a column. */
export interface Layer {
  readonly field: string;
  readonly level: number;
  /** −ln σ: the height above the ground, as a difference of ln p. */
  readonly height: number;
}

/**
 * The ensemble as a filter sees it. A member is its columns one after another, each with all of its fields and
 * levels, and then its equivalent at every probe. Carrying those through the analysis is what gives O−A.
 */
export class StateVector {
  readonly members: number;
  readonly ensemble: Float32Array;
  readonly domains: Problem['domains'];
  /** In the order of a column's elements. Surface pressure is the first. */
  readonly layers: readonly Layer[];
  readonly points: number;
  readonly length: number;
  /** Where each of a column's domains begins in it. */
  private readonly columnDomains: number[];

  /** With `byLevel` each level of a column is a domain, and positions have the height as a third coordinate. */
  constructor(
    readonly geometry: SigmaGeometry,
    readonly probes: Probes,
    private readonly forecasts: readonly Forecast[],
    private readonly byLevel: boolean,
    /** As `Layer.height`. */
    readonly probeHeights: Float64Array = new Float64Array(probes.length),
  ) {
    const layers = [
      { field: LOG_SURFACE_PRESSURE, level: 0, height: 0 },
      ...Object.keys(forecasts[0].fields.levels).flatMap((field) =>
        Array.from(geometry.sigma, (sigma, level) => ({ field, level, height: -Math.log(sigma) })),
      ),
    ];
    if (byLevel) layers.sort((a, b) => a.height - b.height);
    this.layers = layers;
    this.columnDomains = [...layers.keys()].filter(
      (k) => k === 0 || (byLevel && layers[k].height > layers[k - 1].height),
    );
    this.members = forecasts.length;
    this.points = pointCount(geometry.grid);
    this.length = this.elementOf(probes.length);
    this.domains = this.domainsOf();
    this.ensemble = this.pack(forecasts.map(({ fields }) => fields));
    forecasts.forEach(({ equivalents }, member) => this.equivalents(member).set(equivalents.dynamics));
  }

  /** Where a member holds a probe's equivalent. */
  elementOf(probe: number): number {
    return this.points * this.layers.length + probe;
  }

  equivalents(member: number): Float32Array {
    return this.ensemble.subarray(member * this.length + this.elementOf(0), (member + 1) * this.length);
  }

  /** The coordinates of a place, by default at the ground. */
  positionOf(lonDeg: number, latDeg: number, height = 0): number[] {
    return [lonDeg * RADIANS_PER_DEGREE, latDeg * RADIANS_PER_DEGREE, ...(this.byLevel ? [height] : [])];
  }

  /** From a number for each domain to a field [lon, lat] of those at the ground. */
  atGround(values: ArrayLike<number>): Float32Array {
    return Float32Array.from({ length: this.points }, (_, point) => values[point * this.columnDomains.length]);
  }

  /** An ensemble in this layout and in shared memory, with zeros at the probes. */
  pack(members: readonly SigmaFields[]): Float32Array {
    const ensemble = new Float32Array(new SharedArrayBuffer(4 * members.length * this.length));
    members.forEach((fields, member) => {
      const views = this.viewsOf(fields);
      for (let point = 0, at = member * this.length; point < this.points; point++) {
        for (let layer = 0; layer < views.length; layer++) ensemble[at++] = views[layer][point];
      }
    });
    return ensemble;
  }

  unpack(ensemble: Float32Array): SigmaFields[] {
    return this.forecasts.map((_, member) => this.fieldsOf(ensemble, member, 0));
  }

  /** What the filter has changed in a member's fields. */
  increment(member: number): SigmaFields {
    return this.fieldsOf(this.ensemble, member, 1);
  }

  /** A member's fields, less a multiple of its forecast. */
  private fieldsOf(ensemble: Float32Array, member: number, multiple: number): SigmaFields {
    const fields = structuredClone(this.forecasts[member].fields);
    const views = this.viewsOf(fields);
    for (let point = 0, at = member * this.length; point < this.points; point++) {
      for (let layer = 0; layer < views.length; layer++)
        views[layer][point] = ensemble[at++] - multiple * views[layer][point];
    }
    return fields;
  }

  /** Each layer as [lon, lat]. */
  private viewsOf({ logSurfacePressure, levels }: SigmaFields): Float32Array[] {
    const { points } = this;
    return this.layers.map(({ field, level }) =>
      field === LOG_SURFACE_PRESSURE
        ? logSurfacePressure
        : levels[field].subarray(level * points, (level + 1) * points),
    );
  }

  /** After the columns' domains, the probes at each position are one. */
  private domainsOf(): Problem['domains'] {
    const { longitudesDeg, latitudesDeg } = this.geometry.grid;
    const start: number[] = [];
    const coordinates: number[] = [];
    let column = 0;
    for (const lonDeg of longitudesDeg) {
      for (const latDeg of latitudesDeg) {
        for (const layer of this.columnDomains) {
          start.push(column + layer);
          coordinates.push(...this.positionOf(lonDeg, latDeg, this.layers[layer].height));
        }
        column += this.layers.length;
      }
    }
    const { length, lonDeg, latDeg } = this.probes;
    for (let probe = 0; probe < length; probe++) {
      const sameHeight = !this.byLevel || this.probeHeights[probe] === this.probeHeights[probe - 1];
      if (sameHeight && lonDeg[probe] === lonDeg[probe - 1] && latDeg[probe] === latDeg[probe - 1]) continue;
      start.push(this.elementOf(probe));
      coordinates.push(...this.positionOf(lonDeg[probe], latDeg[probe], this.probeHeights[probe]));
    }
    return {
      start: Int32Array.from([...start, this.length]),
      coordinates: Float64Array.from(coordinates),
      axes: this.byLevel ? 3 : 2,
    };
  }
}
