// Moves an atmosphere between pressure and sigma levels, linearly in ln p. Fields are [level, lon, lat], top down.
// Below the lowest level, temperature and geopotential follow the standard lapse rate. That is the extrapolation of
// Trenberth et al. (1993, NCAR Tech. Note 396), without their corrections over high ground.
import { DRY_AIR_J_PER_KG_K, GRAVITY_M_PER_S2, LAPSE_EXPONENT, VAPOUR_EXCESS } from '../constants.ts';
import { pointCount } from './grid.ts';
import type { SigmaFields, SigmaGeometry } from './sigma-fields.ts';

export const ERA5_LEVELS_HPA: readonly number[] = [
  1, 2, 3, 5, 7, 10, 20, 30, 50, 70, 100, 125, 150, 175, 200, 225, 250, 300, 350, 400, 450, 500, 550, 600, 650, 700,
  750, 775, 800, 825, 850, 875, 900, 925, 950, 975, 1000,
];

type Fields = Readonly<Record<string, Float32Array>>;

const logPascals = (levelsHpa: readonly number[]): number[] => levelsHpa.map((hpa) => Math.log(100 * hpa));

/** The last of some ascending nodes that does not exceed x, or the first. */
export function nodeBefore(nodes: ArrayLike<number>, x: number): number {
  let k = 0;
  while (k + 1 < nodes.length && nodes[k + 1] <= x) k++;
  return k;
}

/** Interpolates each column from `nodes` to `targets` + `shift`, and holds the end values beyond the nodes. */
function interpolateColumns(
  field: Float32Array,
  nodes: ArrayLike<number>,
  targets: ArrayLike<number>,
  shift: Float32Array,
) {
  const points = shift.length;
  const result = new Float32Array(targets.length * points);
  for (let level = 0; level < targets.length; level++) {
    for (let point = 0; point < points; point++) {
      const x = targets[level] + shift[point];
      const k = nodeBefore(nodes, x);
      let value = field[k * points + point];
      if (x > nodes[k] && k + 1 < nodes.length) {
        value += ((x - nodes[k]) / (nodes[k + 1] - nodes[k])) * (field[(k + 1) * points + point] - value);
      }
      result[level * points + point] = value;
    }
  }
  return result;
}

/** Continues interpolated temperatures below the last node at the standard lapse rate, in place. */
function warmDownwards(temperature: Float32Array, lastNode: number, targets: ArrayLike<number>, shift: Float32Array) {
  for (let at = 0; at < temperature.length; at++) {
    const depth = targets[Math.floor(at / shift.length)] + shift[at % shift.length] - lastNode;
    if (depth > 0) temperature[at] *= Math.exp(LAPSE_EXPONENT * depth);
  }
}

/** The fall of geopotential over a depth in ln p below a level at `temperatureK`, at the standard lapse rate. */
const fallBelow = (temperatureK: number, depth: number): number =>
  (DRY_AIR_J_PER_KG_K * temperatureK * Math.expm1(LAPSE_EXPONENT * depth)) / LAPSE_EXPONENT;

/** ln(ps / 1 Pa): where the geopotential meets the ground. */
function logPressureAtGround({ geopotential, temperature }: Fields, nodes: number[], groundM: Float32Array) {
  const points = groundM.length;
  return groundM.map((heightM, point) => {
    const above = (k: number): number => geopotential[k * points + point] - GRAVITY_M_PER_S2 * heightM;
    let k = nodes.length - 1;
    if (above(k) >= 0) {
      const scale = DRY_AIR_J_PER_KG_K * temperature[k * points + point];
      return nodes[k] + Math.log1p((LAPSE_EXPONENT * above(k)) / scale) / LAPSE_EXPONENT;
    }
    while (k > 1 && above(k - 1) < 0) k--;
    return nodes[k - 1] + ((nodes[k] - nodes[k - 1]) * above(k - 1)) / (above(k - 1) - above(k));
  });
}

/** `fields` must have the geopotential, the winds and the temperature. Any other is carried along as a tracer. */
export function toSigmaLevels(fields: Fields, levelsHpa: readonly number[], geometry: SigmaGeometry): SigmaFields {
  const nodes = logPascals(levelsHpa);
  const targets = geometry.sigma.map(Math.log);
  const logSurfacePressure = logPressureAtGround(fields, nodes, geometry.orographyM.dynamics);
  const levels: Record<string, Float32Array> = {};
  for (const [name, field] of Object.entries(fields)) {
    if (name !== 'geopotential') levels[name] = interpolateColumns(field, nodes, targets, logSurfacePressure);
  }
  warmDownwards(levels.temperature, nodes[nodes.length - 1], targets, logSurfacePressure);
  return { logSurfacePressure, levels: levels as SigmaFields['levels'] };
}

/** Integrates dΦ = −Rd Tv d ln p from the ground, with Tv linear in ln p between levels and constant above them. */
function hydrostaticGeopotential(
  { logSurfacePressure, levels }: SigmaFields,
  geometry: SigmaGeometry,
  targets: number[],
) {
  const points = pointCount(geometry.grid);
  const nodes = geometry.sigma.map(Math.log);
  const last = nodes.length - 1;
  const humidity = levels.specific_humidity as Float32Array | undefined;
  const [virtualK, atNode] = [new Float64Array(nodes.length), new Float64Array(nodes.length)];
  const result = new Float32Array(targets.length * points);
  for (let point = 0; point < points; point++) {
    for (let k = last; k >= 0; k--) {
      const at = k * points + point;
      virtualK[k] = levels.temperature[at] * (1 + VAPOUR_EXCESS * (humidity?.[at] ?? 0));
      atNode[k] =
        k === last
          ? GRAVITY_M_PER_S2 * geometry.orographyM.dynamics[point] + fallBelow(virtualK[k], -nodes[k])
          : atNode[k + 1] + (DRY_AIR_J_PER_KG_K * (virtualK[k] + virtualK[k + 1]) * (nodes[k + 1] - nodes[k])) / 2;
    }
    for (let level = 0; level < targets.length; level++) {
      const x = targets[level] - logSurfacePressure[point];
      const k = nodeBefore(nodes, x);
      const depth = x - nodes[k];
      const slope = depth > 0 && k < last ? (virtualK[k + 1] - virtualK[k]) / (nodes[k + 1] - nodes[k]) : 0;
      const fall =
        depth > 0 && k === last
          ? fallBelow(virtualK[k], depth)
          : DRY_AIR_J_PER_KG_K * (virtualK[k] + (slope * depth) / 2) * depth;
      result[level * points + point] = atNode[k] - fall;
    }
  }
  return result;
}

/** Any field on sigma levels. Above and below them it keeps its end values. */
export function interpolateToPressure(
  field: Float32Array,
  logSurfacePressure: Float32Array,
  { sigma }: SigmaGeometry,
  levelsHpa: readonly number[],
): Float32Array {
  const shift = logSurfacePressure.map((value) => -value);
  return interpolateColumns(field, sigma.map(Math.log), logPascals(levelsHpa), shift);
}

/** Every field, and the geopotential. Below the lowest level and the ground, temperature rises by 6.5 K/km. */
export function toPressureLevels(
  fields: SigmaFields,
  geometry: SigmaGeometry,
  levelsHpa: readonly number[],
): Record<string, Float32Array> {
  const targets = logPascals(levelsHpa);
  const result: Record<string, Float32Array> = { geopotential: hydrostaticGeopotential(fields, geometry, targets) };
  for (const [name, field] of Object.entries(fields.levels)) {
    result[name] = interpolateToPressure(field, fields.logSurfacePressure, geometry, levelsHpa);
  }
  const shift = fields.logSurfacePressure.map((value) => -value);
  warmDownwards(result.temperature, Math.log(geometry.sigma[geometry.sigma.length - 1]), targets, shift);
  return result;
}
