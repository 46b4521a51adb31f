// A variable of the members' files: where its values lie, and how they are read.
import { InputError } from '../errors.ts';
import type { Attributes, OpenDataset } from '../formats/netcdf/dataset.ts';
import { Packing } from '../formats/netcdf/packing.ts';
import { horizontalAxis } from '../models/gridded/netcdf-coordinates.ts';
import { LatLonGrid, SAME_NODE_DEG, type Shares } from './grid.ts';

export interface Field {
  readonly name: string;
  readonly attributes: Attributes;
  readonly units: string;
  /** Fields with the same two horizontal dimensions have the same key. */
  readonly gridKey: string;
  readonly grid: LatLonGrid;
  /** The steps through the variable's values along longitude and latitude. */
  readonly perColumn: number;
  readonly perRow: number;
  /** Where each horizontal layer begins. */
  readonly layers: readonly number[];
  /** Its other dimensions that are longer than 1. */
  readonly layerDimensions: readonly string[];
}

/** One member's values by field name, unpacked and in the file's order. Masked points are NaN. */
export type MemberValues = ReadonlyMap<string, Float64Array>;

/** A member's value at some place, or NaN where it has none. */
export type Sampler = (member: MemberValues) => number;

const unitsOf = (attributes: Attributes): string => String(attributes.units ?? '').trim();

export function fieldOf(file: OpenDataset, name: string): Field {
  if (!Object.hasOwn(file.variables, name)) {
    const names = fieldsOf(file).map((field) => field.name);
    throw new InputError(`${file.path}: it has no variable "${name}". Its fields are: ${names.join(', ') || 'none'}.`);
  }
  const { dimensions, attributes } = file.variables[name];
  const [longitude, latitude] = [horizontalAxis(file, name, 'longitude'), horizontalAxis(file, name, 'latitude')];
  if (longitude.dimension === latitude.dimension)
    throw new InputError(`${file.path}: "${name}" is on a list of points. Regrid it to a latitude-longitude grid.`);
  if (dimensions.some((key) => file.dimensions[key] === 0))
    throw new InputError(`${file.path}: "${name}" is empty. Write the file again.`);
  const stride = (key: string): number =>
    dimensions.slice(dimensions.indexOf(key) + 1).reduce((step, inner) => step * file.dimensions[inner], 1);
  const horizontal = [longitude.dimension, latitude.dimension];
  const layerDimensions = dimensions.filter((key) => !horizontal.includes(key) && file.dimensions[key] > 1);
  let layers = [0];
  for (const key of layerDimensions)
    layers = layers.flatMap((first) => Array.from({ length: file.dimensions[key] }, (_, k) => first + k * stride(key)));
  return {
    name,
    attributes,
    units: unitsOf(attributes),
    gridKey: JSON.stringify(horizontal),
    grid: new LatLonGrid(file.path, longitude.nodes, latitude.nodes),
    perColumn: stride(longitude.dimension),
    perRow: stride(latitude.dimension),
    layers,
    layerDimensions,
  };
}

/** The variables that lie on a latitude-longitude grid. */
export function fieldsOf(file: OpenDataset): Field[] {
  return Object.keys(file.variables).flatMap((name) => {
    try {
      return fieldOf(file, name);
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
}

/** As in: lat 3, lon 12. */
export function placeOf(file: OpenDataset, name: string, index: number): string {
  const parts: string[] = [];
  for (const key of file.variables[name].dimensions.toReversed()) {
    parts.unshift(`${key} ${index % file.dimensions[key]}`);
    index = Math.floor(index / file.dimensions[key]);
  }
  return `index ${parts.join(', ')}`;
}

export function readField(file: OpenDataset, name: string): Float64Array {
  const stored = file.slab(name, {});
  const packing = new Packing(file.variables[name].attributes, stored);
  const values = new Float64Array(stored.length).fill(NaN);
  for (let index = 0; index < stored.length; index++) {
    if (packing.isMissing(stored[index])) continue;
    values[index] = packing.unpack(stored[index]);
    if (Number.isFinite(values[index])) continue;
    throw new InputError(
      `${file.path}: "${name}" is ${values[index]} at ${placeOf(file, name, index)}. ` +
        'Replace the member or, if such points are meant to be masked, declare that value as its _FillValue.',
    );
  }
  return values;
}

/** Refuses a member whose field is laid out otherwise than in the first. Its packing may differ. */
export function checkSameLayout(first: OpenDataset, file: OpenDataset, field: Field): void {
  const { name } = field;
  const other = fieldOf(file, name);
  const refuse = (fault: string): never => {
    throw new InputError(`${file.path}: "${name}" ${fault} in ${first.path}. Give all members one grid and form.`);
  };
  const shapeIn = ({ variables, dimensions }: OpenDataset): string =>
    variables[name].dimensions.map((key) => `${key}=${dimensions[key]}`).join(', ');
  if (shapeIn(file) !== shapeIn(first)) refuse(`is on the grid (${shapeIn(file)}), but on (${shapeIn(first)})`);
  if (other.units !== field.units) refuse(`is in "${other.units}", but in "${field.units}"`);
  const compare = (
    axis: string,
    a: readonly number[],
    b: readonly number[],
    tolerance: (x: number) => number,
  ): void => {
    if (a.length !== b.length || a.some((x, i) => !(Math.abs(x - b[i]) <= tolerance(x))))
      refuse(`is on a grid with other ${axis} than`);
  };
  compare('longitudes', field.grid.longitudesDeg, other.grid.longitudesDeg, () => SAME_NODE_DEG);
  compare('latitudes', field.grid.latitudesDeg, other.grid.latitudesDeg, () => SAME_NODE_DEG);
  for (const key of field.layerDimensions)
    compare(`values of "${key}"`, nodesOf(first, key), nodesOf(file, key), (x) => 1e-6 * Math.abs(x));
}

/** The values of a dimension's coordinate variable. There are none if it lacks one, or has texts. */
export function nodesOf(file: OpenDataset, dimension: string): number[] {
  if (file.variables[dimension]?.dimensions.length !== 1) return [];
  try {
    return Array.from(file.variables[dimension].values);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/**
 * Interpolates a field, or a function of it, bilinearly and among the given layers. Masked points are left out while
 * the others hold at least half of the weight, so that a report near a coast is of use and one on land is not.
 */
export function samplerOf(
  field: Field,
  { lonDeg, latDeg }: { lonDeg: number; latDeg: number },
  layers: Shares = [[0, 1]],
  form = (value: number): number => value,
): Sampler {
  const corners: [offset: number, weight: number][] = [];
  for (const [i, x] of field.grid.columnsAt(lonDeg))
    for (const [j, y] of field.grid.rowsAt(latDeg))
      for (const [k, z] of layers) corners.push([i * field.perColumn + j * field.perRow + field.layers[k], x * y * z]);
  return (member) => {
    const values = member.get(field.name);
    if (!values) throw new RangeError(`"${field.name}" has not been read`);
    let [sum, total] = [0, 0];
    for (const [offset, weight] of corners) {
      if (Number.isNaN(values[offset])) continue;
      sum += weight * form(values[offset]);
      total += weight;
    }
    return total >= 0.5 ? sum / total : NaN;
  };
}
