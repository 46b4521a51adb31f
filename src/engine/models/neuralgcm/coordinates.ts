import type { Component } from '../../formats/gin.ts';
import { Harmonics } from '../../sphere/harmonics.ts';
import type { Atmosphere } from '../dynamics/atmosphere.ts';
import type { StaticData } from './checkpoint.ts';

/** What every part of the model is built on. */
export interface Setting {
  /** On the model grid, which carries the state and all the networks. */
  readonly air: Atmosphere;
  readonly data: StaticData;
  /** The time from which the model counts: midnight on a first of January. */
  readonly referenceMs: number;
}

export interface Coordinates {
  readonly sphere: Harmonics;
  readonly layers: number;
  /** Whether the original's arrays keep a row of zeros for the sine of order 0, as ours always do. */
  readonly hasZeroRow: boolean;
}

const MOST_ORDERS = 512;
const HAS_ZERO_ROW: Readonly<Record<string, boolean>> = {
  RealSphericalHarmonics: false,
  RealSphericalHarmonicsWithZeroImag: true,
};

function sphereOf(grid: Component): Harmonics {
  grid.supportsOnly({ dealiasing: 'quadratic', latitude_spacing: 'gauss', longitude_offset: 0, radius: 1 });
  if (grid.name === 'GridWithWavenumbers') {
    const orders = grid.integer('longitude_wavenumbers', 2, MOST_ORDERS);
    return new Harmonics(orders, 3 * orders + 1, Math.ceil((3 * orders + 1) / 2));
  }
  const orders = Number(/^GridTL(\d+)$/.exec(grid.name)?.[1]) + 1;
  if (!(orders >= 2 && orders <= MOST_ORDERS)) throw grid.unsupported();
  return new Harmonics(orders, 2 * orders, orders);
}

/** Of a `CoordinateSystem`. */
export function readCoordinates(system: Component): Coordinates {
  const grid = system.part('horizontal');
  const basis = 'spherical_harmonics_impl';
  return {
    sphere: sphereOf(grid),
    layers: system.part('vertical', 'SigmaCoordinatesEquidistant').integer('layers', 2, 256),
    hasZeroRow: grid.has(basis) && HAS_ZERO_ROW[grid.part(basis, ...Object.keys(HAS_ZERO_ROW)).name],
  };
}

/** Whether two axes in degrees agree, to the precision of a file that stores them in float32. */
export const sameAxis = (a: ArrayLike<number>, b: Float64Array): boolean =>
  a.length === b.length && b.every((value, n) => Math.abs(value - a[n]) < 1e-3);

/** One of the checkpoint's fields [lon, lat]. */
export function surfaceField({ data }: Setting, name: string, user: Component): Float32Array {
  const field = data.surface.get(name);
  if (!field) throw user.fault(`needs the field "${name}", which the checkpoint lacks`);
  return field;
}
