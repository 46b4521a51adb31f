// Statistics of an ensemble's fields.
import { groundTemperatureK, pressureBelowGround } from '../observations/pressure.ts';
import { areaMean, pointCount, type Grid } from '../sphere/grid.ts';
import type { SigmaFields, SigmaGeometry } from '../sphere/sigma-fields.ts';

/** Fields by their names in an analysis file: [level, lon, lat], or [lon, lat] for the two pressures, in Pa. */
export type NamedFields = Readonly<Record<string, Float32Array>>;

export interface Moments {
  readonly mean: NamedFields;
  /** The standard deviation, dividing by N − 1. */
  readonly spread: NamedFields;
}

/** The level nearest a value of σ. */
function levelNear({ sigma }: SigmaGeometry, target: number): number {
  return sigma.reduce((best, value, k) => (Math.abs(value - target) < Math.abs(sigma[best] - target) ? k : best), 0);
}

function levelOf(geometry: SigmaGeometry, field: Float32Array, level: number): Float32Array {
  const points = pointCount(geometry.grid);
  return field.subarray(level * points, (level + 1) * points);
}

/** A member's fields as users see them. Sea-level pressure is what the operator gives for a station at height 0. */
export function namedFields(geometry: SigmaGeometry, { logSurfacePressure, levels }: SigmaFields): NamedFields {
  const level = levelNear(geometry, 0.8);
  const temperature = levelOf(geometry, levels.temperature, level);
  const groundPerLevelK = groundTemperatureK(1, geometry.sigma[level]);
  const surface = logSurfacePressure.map(Math.exp);
  return {
    surface_pressure: surface,
    mean_sea_level_pressure: surface.map((pa, point) =>
      pressureBelowGround(pa, groundPerLevelK * temperature[point], geometry.orographyM.dynamics[point]),
    ),
    ...levels,
  };
}

/** The mean and the standard deviation of each element, summed in float64 in the order of the members. */
export function meanAndSpread(members: readonly (Float32Array | Float64Array)[]): {
  mean: Float64Array;
  spread: Float64Array;
} {
  const { length } = members[0];
  const mean = new Float64Array(length);
  const spread = new Float64Array(length);
  for (const member of members) for (let i = 0; i < length; i++) mean[i] += member[i];
  for (let i = 0; i < length; i++) mean[i] /= members.length;
  for (const member of members) for (let i = 0; i < length; i++) spread[i] += (member[i] - mean[i]) ** 2;
  for (let i = 0; i < length; i++) spread[i] = Math.sqrt(spread[i] / (members.length - 1));
  return { mean, spread };
}

export function momentsOf(members: readonly NamedFields[]): Moments {
  const mean: Record<string, Float32Array> = {};
  const spread: Record<string, Float32Array> = {};
  for (const name of Object.keys(members[0])) {
    const moments = meanAndSpread(members.map((fields) => fields[name]));
    mean[name] = new Float32Array(moments.mean);
    spread[name] = new Float32Array(moments.spread);
  }
  return { mean, spread };
}

export function subtract(a: NamedFields, b: NamedFields): NamedFields {
  return Object.fromEntries(
    Object.entries(a).map(([name, minuend]) => {
      const subtrahend = b[name];
      const difference = new Float32Array(minuend.length);
      for (let i = 0; i < difference.length; i++) difference[i] = minuend[i] - subtrahend[i];
      return [name, difference];
    }),
  );
}

/** The global mean of surface pressure, from ln ps. */
export function meanPressureHpa(grid: Grid, logPa: Float32Array): number {
  const pa = new Float64Array(logPa.length);
  for (let point = 0; point < pa.length; point++) pa[point] = Math.exp(logPa[point]);
  return areaMean(grid, pa) / 100;
}

/** The global mean of |Δps|, from ln ps at two times: the noise measure of Lynch and Huang (1992). */
export function meanPressureChangeHpa(grid: Grid, fromLogPa: Float32Array, toLogPa: Float32Array): number {
  const pa = new Float64Array(toLogPa.length);
  for (let point = 0; point < pa.length; point++)
    pa[point] = Math.abs(Math.exp(toLogPa[point]) - Math.exp(fromLogPa[point]));
  return areaMean(grid, pa) / 100;
}

/** Area-weighted root mean squares over the globe. Temperature and the wind vector are those nearest σ = 0.5. */
export interface GlobalSizes {
  readonly surfacePressureHpa: number;
  readonly temperatureK: number;
  readonly windMPerS: number;
}

/** Of a spread or an error. */
export function globalSizes(geometry: SigmaGeometry, fields: NamedFields): GlobalSizes {
  const rms = (field: Float32Array): number =>
    Math.sqrt(
      areaMean(
        geometry.grid,
        field.map((x) => x * x),
      ),
    );
  const midLevel = (name: string): number => rms(levelOf(geometry, fields[name], levelNear(geometry, 0.5)));
  return {
    surfacePressureHpa: rms(fields.surface_pressure) / 100,
    temperatureK: midLevel('temperature'),
    windMPerS: Math.hypot(midLevel('u_component_of_wind'), midLevel('v_component_of_wind')),
  };
}
