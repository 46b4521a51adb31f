// The members' files as the filter's ensemble.
import { rowsOf, sharedBlocks } from '../compute/blocks.ts';
import { RADIANS_PER_DEGREE } from '../constants.ts';
import { InputError } from '../errors.ts';
import type { Problem } from '../filters/problem.ts';
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { checkSameLayout, placeOf, readField, type Field } from './field.ts';
import type { Reports } from './reports.ts';

/**
 * A member is the unmasked values of each column in turn, and then its equivalent of every observed row. Carrying those
 * through the analysis is what gives O−A.
 */
export class FileEnsemble {
  readonly ensemble: readonly Float64Array[];
  readonly domains: Problem['domains'];
  /** For each field to update, the element of each of its values, or -1 where it is masked. */
  readonly elements = new Map<string, Int32Array>();
  readonly stateLength: number;
  private readonly rows: readonly Float64Array[];
  private readonly fields: readonly Field[];
  private readonly firstValues: ReadonlyMap<string, Float64Array>;

  constructor(
    private readonly first: OpenDataset,
    readonly members: number,
    updated: readonly Field[],
    private readonly reports: Reports,
  ) {
    this.fields = [...new Map([...updated, ...reports.fields].map((field) => [field.name, field])).values()];
    this.firstValues = new Map(this.fields.map(({ name }) => [name, readField(first, name)]));
    const start = [0];
    const degrees: number[] = [];
    const addDomain = (end: number, lonDeg: number, latDeg: number): void => {
      if (end === start[start.length - 1]) return;
      start.push(end);
      degrees.push(lonDeg, latDeg);
    };
    // Staggered grids have columns of their own.
    for (const key of new Set(updated.map(({ gridKey }) => gridKey))) {
      const fields = updated.filter(({ gridKey }) => gridKey === key);
      this.numberColumns(fields, start[start.length - 1], addDomain);
    }
    this.stateLength = start[start.length - 1];
    let length = this.stateLength;
    for (const { feedback, row } of reports.observedRows)
      addDomain(++length, feedback.lonDeg[row], feedback.latDeg[row]);
    this.domains = {
      start: Int32Array.from(start),
      coordinates: Float64Array.from(degrees, (angle) => angle * RADIANS_PER_DEGREE),
      axes: 2,
    };
    this.ensemble = sharedBlocks(Float64Array, members, length);
    this.rows = rowsOf(this.ensemble, members);
  }

  member(index: number): Float64Array {
    return this.rows[index];
  }

  /** [member][observed row] */
  equivalents(): Float64Array[] {
    return Array.from({ length: this.members }, (_, index) => this.member(index).subarray(this.stateLength));
  }

  read(index: number, file: OpenDataset): void {
    const member = this.member(index);
    const all = new Map<string, Float64Array>();
    for (const field of this.fields) {
      checkSameLayout(this.first, file, field);
      const values = readField(file, field.name);
      this.checkMask(file, field.name, values);
      all.set(field.name, values);
      this.elements.get(field.name)?.forEach((element, at) => {
        if (element >= 0) member[element] = values[at];
      });
    }
    this.reports.observedRows.forEach(({ sampler, field, feedback, row }, n) => {
      member[this.stateLength + n] = sampler(all);
      if (Number.isFinite(member[this.stateLength + n])) return;
      const place = `latitude ${feedback.latDeg[row]}, longitude ${feedback.lonDeg[row]}`;
      throw new InputError(`${file.path}: "${field.name}" cannot be observed at ${place}. Check its values there.`);
    });
  }

  private checkMask(file: OpenDataset, name: string, values: Float64Array): void {
    const at = this.firstValues.get(name)?.findIndex((x, i) => Number.isNaN(x) !== Number.isNaN(values[i])) ?? -1;
    if (at < 0) return;
    const [lacking, having] = Number.isNaN(values[at]) ? [file, this.first] : [this.first, file];
    throw new InputError(
      `${lacking.path}: "${name}" is masked or NaN at ${placeOf(file, name, at)}, but has a value there in ` +
        `${having.path}. All members need the same mask.`,
    );
  }

  private numberColumns(
    fields: Field[],
    next: number,
    onColumn: (end: number, lon: number, lat: number) => void,
  ): void {
    const parts = fields.map((field) => {
      const elements = Int32Array.from(this.firstValues.get(field.name) ?? [], (x) => (Number.isNaN(x) ? -1 : 0));
      this.elements.set(field.name, elements);
      return { ...field, elements };
    });
    const { longitudesDeg, latitudesDeg } = fields[0].grid;
    longitudesDeg.forEach((lonDeg, i) =>
      latitudesDeg.forEach((latDeg, j) => {
        for (const { elements, layers, perColumn, perRow } of parts) {
          const column = i * perColumn + j * perRow;
          for (const layer of layers) if (elements[column + layer] >= 0) elements[column + layer] = next++;
        }
        onColumn(next, lonDeg, latDeg);
      }),
    );
  }
}
