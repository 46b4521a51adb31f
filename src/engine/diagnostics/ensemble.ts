// Statistics of an ensemble's fields.
import { groundTemperatureK, pressureBelowGround } from '../observations/pressure.ts';
import { areaMean, pointCount, type Grid } from '../sphere/grid.ts';
import { isTracer, type SigmaFields, type SigmaGeometry } from '../sphere/sigma-fields.ts';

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

function fieldAtLevel(geometry: SigmaGeometry, field: Float32Array, level: number): Float32Array {
  const points = pointCount(geometry.grid);
  return field.subarray(level * points, (level + 1) * points);
}

/** Sea-level pressure is what the operator gives for a station at height 0. */
function pressuresOf(geometry: SigmaGeometry, { logSurfacePressure, levels }: SigmaFields, from: number, to: number) {
  const level = levelNear(geometry, 0.8);
  const temperature = fieldAtLevel(geometry, levels.temperature, level);
  const groundPerLevelK = groundTemperatureK(1, geometry.sigma[level]);
  const heightM = geometry.orographyM.dynamics;
  const surface = new Float32Array(to - from);
  const seaLevel = new Float32Array(to - from);
  for (let point = from, at = 0; point < to; point++, at++) {
    surface[at] = Math.exp(logSurfacePressure[point]);
    seaLevel[at] = pressureBelowGround(surface[at], groundPerLevelK * temperature[point], heightM[point]);
  }
  return { surface_pressure: surface, mean_sea_level_pressure: seaLevel };
}

/** A member's fields as users see them. */
export function namedFields(geometry: SigmaGeometry, fields: SigmaFields): NamedFields {
  return { ...pressuresOf(geometry, fields, 0, fields.logSurfacePressure.length), ...fields.levels };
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

/** Room for the moments of fields like these. */
export function momentsIn(
  { logSurfacePressure, levels }: SigmaFields,
  allocate: (length: number) => Float32Array,
): Moments {
  const like = { surface_pressure: logSurfacePressure, mean_sea_level_pressure: logSurfacePressure, ...levels };
  const fields = (): NamedFields =>
    Object.fromEntries(Object.entries(like).map(([name, { length }]) => [name, allocate(length)]));
  return { mean: fields(), spread: fields() };
}

/** Few enough for their sums to stay in the cache. */
const RUN_ELEMENTS = 1024;
const runSums = [new Float64Array(RUN_ELEMENTS), new Float64Array(RUN_ELEMENTS)];

/** In one pass, which loses no digits because it sums departures from the first member. */
function fillRun(
  members: readonly Float32Array[],
  from: number,
  length: number,
  mean: Float32Array,
  spread: Float32Array,
): void {
  const [first] = members;
  const count = members.length;
  const [sums, squares] = runSums.map((values) => values.fill(0));
  // Four members at a time cuts the traffic in the sums. The first adds nothing, so it serves to make up the last four.
  for (let n = 1; n < count; n += 4) {
    const [m0, m1, m2, m3] = [n, n + 1, n + 2, n + 3].map((k) => members[k] ?? first);
    for (let i = 0, at = from; i < length; i++, at++) {
      const origin = first[at];
      const a = m0[at] - origin;
      const b = m1[at] - origin;
      const c = m2[at] - origin;
      const d = m3[at] - origin;
      sums[i] += a + b + (c + d);
      squares[i] += a * a + b * b + (c * c + d * d);
    }
  }
  for (let i = 0; i < length; i++) {
    mean[i] = first[from + i] + sums[i] / count;
    spread[i] = Math.sqrt((squares[i] - sums[i] ** 2 / count) / (count - 1));
  }
}

export interface MomentsJob {
  readonly members: readonly SigmaFields[];
  readonly into: Moments;
  /** It fills this one of so many parts. The values do not depend on their number. */
  readonly part: number;
  readonly parts: number;
}

export function fillMoments(geometry: SigmaGeometry, { members, into, part, parts }: MomentsJob): void {
  const eachRun = (length: number, work: (from: number, to: number) => void): void => {
    const end = Math.floor(((part + 1) * length) / parts);
    for (let from = Math.floor((part * length) / parts); from < end; from += RUN_ELEMENTS)
      work(from, Math.min(from + RUN_ELEMENTS, end));
  };
  const fill = (name: string, arrays: Float32Array[], first: number, from: number, to: number): void =>
    fillRun(arrays, first, to - from, into.mean[name].subarray(from), into.spread[name].subarray(from));
  eachRun(pointCount(geometry.grid), (from, to) => {
    const pressures: NamedFields[] = members.map((fields) => pressuresOf(geometry, fields, from, to));
    for (const name of Object.keys(pressures[0]))
      fill(
        name,
        pressures.map((fields) => fields[name]),
        0,
        from,
        to,
      );
  });
  for (const name of Object.keys(members[0].levels)) {
    const arrays = members.map(({ levels }) => levels[name]);
    const mean = into.mean[name];
    eachRun(arrays[0].length, (from, to) => {
      fill(name, arrays, from, from, to);
      // Where the air is dry, the ripples of a spectral field dip below zero.
      if (isTracer(name)) for (let at = from; at < to; at++) if (mean[at] < 0) mean[at] = 0;
    });
  }
}

export function momentsOf(geometry: SigmaGeometry, members: readonly SigmaFields[]): Moments {
  const into = momentsIn(members[0], (length) => new Float32Array(length));
  fillMoments(geometry, { members, into, part: 0, parts: 1 });
  return into;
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
  const midLevel = (name: string): number => rms(fieldAtLevel(geometry, fields[name], levelNear(geometry, 0.5)));
  return {
    surfacePressureHpa: rms(fields.surface_pressure) / 100,
    temperatureK: midLevel('temperature'),
    windMPerS: Math.hypot(midLevel('u_component_of_wind'), midLevel('v_component_of_wind')),
  };
}
