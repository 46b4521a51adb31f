import { rowsOf, sharedBlocks, type Ensemble } from '../compute/blocks.ts';
import { RADIANS_PER_DEGREE } from '../constants.ts';
import type { Problem } from '../filters/problem.ts';
import type { Probes } from '../observations/probes.ts';
import { pointCount } from '../sphere/grid.ts';
import { LOG_SURFACE_PRESSURE, mapFields, type SigmaFields, type SigmaGeometry } from '../sphere/sigma-fields.ts';
import { columnsLess, packColumns, type ColumnLayer } from './columns.ts';
import type { Forecast } from './forecast.ts';

export type { ColumnLayer };

/**
 * The ensemble as a filter sees it. A member is its columns one after another, each with all of its fields and
 * levels, and then its equivalent at every probe. Carrying those through the analysis is what gives O−A.
 */
export class StateVector {
  readonly members: number;
  readonly ensemble: Ensemble<Float32Array>;
  readonly domains: Problem['domains'];
  /** In the order of a column's elements. Surface pressure is the first. */
  readonly layers: readonly ColumnLayer[];
  readonly points: number;
  readonly length: number;
  /** Where each of a column's domains begins in it. */
  private readonly columnDomains: number[];
  private readonly rows: readonly Float32Array[];

  /**
   * With `byLevel` each level of a column is a domain, and positions have the height as a third coordinate. Only the
   * equivalents are filled in here: the columns are for the model tasks to pack.
   */
  constructor(
    readonly geometry: SigmaGeometry,
    readonly probes: Probes,
    private readonly forecasts: readonly Forecast[],
    private readonly byLevel: boolean,
    /** As `ColumnLayer.height`. */
    readonly probeHeights: Float64Array = new Float64Array(probes.length),
    private readonly room = (_lag: number, length: number): Float32Array[] =>
      sharedBlocks(Float32Array, forecasts.length, length),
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
    this.ensemble = room(0, this.length);
    this.rows = rowsOf(this.ensemble, this.members);
    forecasts.forEach(({ equivalents }, member) => this.equivalents(member).set(equivalents.dynamics));
  }

  /** Where a member holds a probe's equivalent. */
  elementOf(probe: number): number {
    return this.points * this.layers.length + probe;
  }

  columns(member: number): Float32Array {
    return this.rows[member].subarray(0, this.elementOf(0));
  }

  equivalents(member: number): Float32Array {
    return this.rows[member].subarray(this.elementOf(0));
  }

  /** Each member's fields before the analysis. */
  backgrounds(): SigmaFields[] {
    return this.forecasts.map(({ fields }) => fields);
  }

  /** From a number for each domain to a field [lon, lat] of those at the ground. */
  atGround(values: ArrayLike<number>): Float32Array {
    return new Float32Array(this.points).map((_, point) => values[point * this.columnDomains.length]);
  }

  /** The ensemble of `lag` cycles ago in this layout, with zeros at the probes. */
  pack(members: readonly SigmaFields[], lag: number): Ensemble<Float32Array> {
    const ensemble = this.room(lag, this.length);
    rowsOf(ensemble, this.members).forEach((row, member) => packColumns(this.layers, members[member], row.fill(0)));
    return ensemble;
  }

  unpack(ensemble: Ensemble<Float32Array>): SigmaFields[] {
    const zero = mapFields(this.forecasts[0].fields, ({ length }) => new Float32Array(length));
    return rowsOf(ensemble, this.members).map((row) => columnsLess(this.layers, row, zero));
  }

  /** After the columns' domains, the probes at each position are one. */
  private domainsOf(): Problem['domains'] {
    const { longitudesDeg, latitudesDeg } = this.geometry.grid;
    const axes = this.byLevel ? 3 : 2;
    const most = this.points * this.columnDomains.length + this.probes.length;
    const start = new Int32Array(most + 1);
    const coordinates = new Float64Array(axes * most);
    let count = 0;
    const add = (element: number, lonDeg: number, latDeg: number, height: number): void => {
      coordinates[axes * count] = lonDeg * RADIANS_PER_DEGREE;
      coordinates[axes * count + 1] = latDeg * RADIANS_PER_DEGREE;
      if (this.byLevel) coordinates[axes * count + 2] = height;
      start[count++] = element;
    };
    let column = 0;
    for (const lonDeg of longitudesDeg) {
      for (const latDeg of latitudesDeg) {
        for (const layer of this.columnDomains) add(column + layer, lonDeg, latDeg, this.layers[layer].height);
        column += this.layers.length;
      }
    }
    const { length, lonDeg, latDeg } = this.probes;
    for (let probe = 0; probe < length; probe++) {
      const sameHeight = !this.byLevel || this.probeHeights[probe] === this.probeHeights[probe - 1];
      if (sameHeight && lonDeg[probe] === lonDeg[probe - 1] && latDeg[probe] === latDeg[probe - 1]) continue;
      add(this.elementOf(probe), lonDeg[probe], latDeg[probe], this.probeHeights[probe]);
    }
    start[count] = this.length;
    return { start: start.subarray(0, count + 1), coordinates: coordinates.subarray(0, axes * count), axes };
  }
}
