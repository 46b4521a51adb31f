import { InputError } from '../../errors.ts';
import type { OpenDataset } from '../../formats/netcdf/dataset.ts';
import type { GriddedBlock } from './block.ts';
import { globalLayout, planeOf } from './layout.ts';
import { horizontalAxis, levelAxis, timedRecords } from './netcdf-coordinates.ts';
import { conversionToSi, quantityNamed, titleOf } from './quantities.ts';

/** Where the store mixes final and preliminary ERA5, each time has values under just one index of this dimension. */
const VERSION = 'expver';

function checkNoOtherDimension(file: OpenDataset, name: string, known: (string | undefined)[]): void {
  const other = file.variables[name].dimensions.find((key) => !known.includes(key) && file.dimensions[key] > 1);
  if (other === undefined) return;
  throw new InputError(
    `${file.path}: "${name}" has ${file.dimensions[other]} entries along "${other}", which is not a time or a ` +
      `pressure. If they are ensemble members, choose one, as with "ncks -d ${other},0 IN.nc OUT.nc".`,
  );
}

function blocksOf(file: OpenDataset, name: string): GriddedBlock[] {
  const { path } = file;
  const { dimensions, attributes } = file.variables[name];
  const named = (onLevels: boolean) =>
    quantityNamed(name, onLevels) ?? quantityNamed(attributes.standard_name, onLevels);
  if (dimensions.length < 2 || !(named(true) ?? named(false))) return [];
  // A surface field can share its file with a single level, and with that level's coordinate.
  const level = named(false) ? undefined : levelAxis(file, name);
  const quantity = named(level !== undefined);
  // Spreads, errors and the like carry their variable's standard name but are no state.
  if (!quantity || (!quantityNamed(name, level !== undefined) && hasNamed(file, quantity, level !== undefined)))
    return [];

  const [longitude, latitude] = [horizontalAxis(file, name, 'longitude'), horizontalAxis(file, name, 'latitude')];
  if (longitude.dimension === latitude.dimension) {
    throw new InputError(`${path}: "${name}" is on a list of points. Regrid it to a latitude-longitude grid.`);
  }
  const layout = globalLayout(path, titleOf(quantity), longitude.nodes, latitude.nodes);
  const records = timedRecords(file, name) ?? (quantity === 'land_sea_mask' ? [{ timeMs: NaN, held: {} }] : undefined);
  if (!records) {
    throw new InputError(
      `${path}: "${name}" has no time. Add a variable "time" with units like "hours since 1900-01-01".`,
    );
  }
  if (!records.length) return [];
  const timeDimensions = Object.keys(records[0].held);
  checkNoOtherDimension(file, name, [
    ...[longitude.dimension, latitude.dimension, level?.dimension, VERSION],
    ...timeDimensions,
  ]);

  const inSlab = dimensions.filter((key) => !timeDimensions.includes(key));
  const stride = (key = ''): number =>
    inSlab.slice(inSlab.indexOf(key) + 1).reduce((step, inner) => step * file.dimensions[inner], 1);
  const steps = { perColumn: stride(longitude.dimension), perRow: stride(latitude.dimension) };
  const versions = inSlab.includes(VERSION) ? file.dimensions[VERSION] : 1;
  const fills = [attributes._FillValue, attributes.missing_value].flat().filter((fill) => typeof fill === 'number');

  function* planes(held: Record<string, number>, quantity: string): Generator<Float32Array> {
    const si = conversionToSi(path, quantity, String(attributes.units ?? ''));
    const unpacking = {
      scale: Number(attributes.scale_factor ?? 1) * si.scale,
      offset: Number(attributes.add_offset ?? 0) * si.scale + si.offset,
    };
    // All levels at once, because a compressed chunk usually spans several.
    const values = file.slab(name, held);
    const read = (k: number, version: number): Float32Array => {
      const first = k * stride(level?.dimension) + version * stride(VERSION);
      return planeOf(layout, values, { first, ...steps }, unpacking, fills);
    };
    for (let k = 0; k < (level?.nodes.length ?? 1); k++) {
      let plane = read(k, 0);
      for (let version = 1; version < versions && plane.every(Number.isNaN); version++) plane = read(k, version);
      yield plane;
    }
  }
  return records.map(({ timeMs, held }) => ({
    path,
    quantity,
    timeMs,
    levelsHpa: level?.nodes ?? [],
    axes: layout,
    planes: () => planes(held, quantity),
  }));
}

function hasNamed(file: OpenDataset, quantity: string, onLevels: boolean): boolean {
  return Object.keys(file.variables).some((name) => quantityNamed(name, onLevels) === quantity);
}

export function netcdfBlocks(file: OpenDataset): GriddedBlock[] {
  return Object.keys(file.variables).flatMap((name) => blocksOf(file, name));
}
