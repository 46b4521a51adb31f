// A background covariance for 3D-Var that needs no statistics. The controls are the heights of Gaussian bumps
// exp(−r²/L²) of ln ps, on an even lattice; independent heights give their sum the correlation exp(−r²/2L²).
// Each bump carries the geopotential δΦ = R T₀ a δln ps, where a = exp(−(h/H)²) fades with the height h = −ln σ.
// Temperature is in hydrostatic balance with that, and the wind in geostrophic balance. Tracers do not change.
// This form and its numbers are Windlass's own. PDAF leaves the covariance to its caller.
import { CORE_DRY_AIR_J_PER_KG_K, RADIANS_PER_DEGREE } from '../constants.ts';
import { meanAndSpread } from '../diagnostics/ensemble.ts';
import type { StaticCovarianceSettings } from '../experiment/settings/schema.ts';
import type { CovarianceRoot } from '../filters/problem.ts';
import { LENGTH_M, TIME_S } from '../models/dynamics/units.ts';
import { VARIABLES } from '../observations/variables.ts';
import type { LevelOperator } from '../observations/variables/level-operators.ts';
import { pointCount } from '../sphere/grid.ts';
import { bilinearStencils, interpolate } from '../sphere/interpolation.ts';
import { buildNeighbourIndex, NeighbourSearch, unitVector } from '../sphere/neighbours.ts';
import { LOG_SURFACE_PRESSURE, mapFields } from '../sphere/sigma-fields.ts';
import type { ColumnLayer, StateVector } from './state-vector.ts';

const REFERENCE_HPA = 1000;
const REFERENCE_K = 270;
/** H. It leaves 0.7 of the geopotential at 500 hPa and a quarter at 250 hPa. */
const DEPTH = 1.2;
/** 1/f becomes f/(f² + f₀²), with f₀ that of 15°, so the balance fades out towards the equator. */
const EQUATORIAL_SINE = Math.sin(15 * RADIANS_PER_DEGREE);
/** In units of L: the lattice's spacing, and where a bump is cut off. */
const SPACING = 0.9;
const REACH = 3;

/** The bumps at one place: their values, and the wind in m/s that each has for every m²/s² of its δΦ. */
interface Bumps {
  readonly index: Int32Array;
  readonly value: Float64Array;
  readonly eastward: Float64Array;
  readonly northward: Float64Array;
}

type Shape = Exclude<keyof Bumps, 'index'>;

/** [node, x | y | z], by the golden angle. */
function lattice(count: number): Float64Array {
  const nodes = new Float64Array(3 * count);
  for (let k = 0; k < count; k++)
    unitVector(k * Math.PI * (3 - Math.sqrt(5)), Math.asin((2 * k + 1) / count - 1), nodes, 3 * k);
  return nodes;
}

/** A layer's increment is this multiple of one of the bumps' shapes. */
function responseOf({ field, height }: Pick<ColumnLayer, 'field' | 'height'>): [Shape, number] {
  const fading = Math.exp(-((height / DEPTH) ** 2));
  const geopotential = CORE_DRY_AIR_J_PER_KG_K * REFERENCE_K * fading;
  if (field === 'u_component_of_wind') return ['eastward', geopotential];
  if (field === 'v_component_of_wind') return ['northward', geopotential];
  // R δT = ∂δΦ/∂h
  if (field === 'temperature') return ['value', (-2 * height * REFERENCE_K * fading) / DEPTH ** 2];
  return ['value', field === LOG_SURFACE_PRESSURE ? 1 : 0];
}

/** A change of ln ps over which an operator is as good as linear, and which float64 still resolves well. */
const TRIAL_CHANGE = 1e-6;

/**
 * Gives a function for the change in an operator's value for each unit of δln ps, about the mean background. For
 * geopotential height that is (R/g) (Tv − T₀ (1 − a)). It differs from δΦ/g where the air is not at T₀, because the
 * temperature increments belong to σ levels, which move past a report's pressure.
 */
function columnResponses(vector: StateVector): (operator: LevelOperator, probe: number) => number {
  const { geometry, probes } = vector;
  const members = vector.backgrounds();
  const mean = mapFields(members[0], (_, name) =>
    Float32Array.from(
      meanAndSpread(members.map(({ levels, logSurfacePressure }) => levels[name] ?? logSurfacePressure)).mean,
    ),
  );
  const stencils = bilinearStencils(geometry.grid, probes.lonDeg, probes.latDeg);
  const [logSigmas, points] = [geometry.sigma.map(Math.log), pointCount(geometry.grid)];
  const warming = logSigmas.map((logSigma) => responseOf({ field: 'temperature', height: -logSigma })[1]);
  return (operator, probe) => {
    const valueAfter = (change: number): number => {
      const logSurfacePa = interpolate(stencils, probe, mean.logSurfacePressure) + change;
      const column = {
        logSigmas,
        logSurfacePa,
        groundM: interpolate(stencils, probe, geometry.orographyM.dynamics),
        has: (field: string) => field in mean.levels,
        at: (field: string, level: number) =>
          interpolate(stencils, probe, mean.levels[field], level * points) +
          (field === 'temperature' ? change * warming[level] : 0),
      };
      return operator.observe(column, Math.log(100 * probes.pressureHpa[probe]) - logSurfacePa);
    };
    return (valueAfter(TRIAL_CHANGE) - valueAfter(0)) / TRIAL_CHANGE;
  };
}

export function staticCovariance(
  vector: StateVector,
  { pressureHpa, lengthM }: StaticCovarianceSettings,
): CovarianceRoot {
  const { geometry, probes, layers } = vector;
  const length = lengthM / LENGTH_M;
  const columns = Math.ceil((4 * Math.PI) / (SPACING * length) ** 2);
  const nodes = lattice(columns);
  const search = new NeighbourSearch(buildNeighbourIndex(nodes, 3));
  // The squares of the bumps at any place sum to π L²/2 over the area of a node.
  const amplitude = (pressureHpa / REFERENCE_HPA) * SPACING * Math.sqrt(2 / Math.PI);
  const centre = new Float64Array(3);

  function bumpsAt(lonDeg: number, latDeg: number): Bumps {
    const [lon, lat] = [lonDeg * RADIANS_PER_DEGREE, latDeg * RADIANS_PER_DEGREE];
    unitVector(lon, lat, centre);
    const index = search.found.slice(0, search.within(centre, REACH * length));
    const value = Float64Array.from(index, (_, k) => amplitude * Math.exp(-search.squaredDistance[k] / length ** 2));
    const sine = Math.sin(lat);
    const inverseCoriolis = (TIME_S * sine) / (sine ** 2 + EQUATORIAL_SINE ** 2);
    // Along a unit vector e, a bump at the node n has the slope 2 (n·e)/L² times its value.
    const windFrom = (x: number, y: number, z: number) =>
      value.map((bump, k) => {
        const along = x * nodes[3 * index[k]] + y * nodes[3 * index[k] + 1] + z * nodes[3 * index[k] + 2];
        return (inverseCoriolis * bump * 2 * along) / (length ** 2 * LENGTH_M);
      });
    return {
      index,
      value,
      eastward: windFrom(sine * Math.cos(lon), sine * Math.sin(lon), -Math.cos(lat)),
      northward: windFrom(-Math.sin(lon), Math.cos(lon), 0),
    };
  }

  const { longitudesDeg, latitudesDeg } = geometry.grid;
  const atColumns = [...longitudesDeg].flatMap((lonDeg) => [...latitudesDeg].map((latDeg) => bumpsAt(lonDeg, latDeg)));
  const responses = layers.map(responseOf);
  const probeMeans = meanAndSpread(
    Array.from({ length: vector.members }, (_, member) => vector.equivalents(member)),
  ).mean;
  let ofColumn: ReturnType<typeof columnResponses> | undefined;
  function responseAt(probe: number): [Shape, number] {
    const entry = VARIABLES[probes.variable[probe]];
    // A station's pressure changes by the same fraction as the ground's.
    if (entry.kind === 'pressure') return ['value', probeMeans[probe]];
    if (entry.balancedAs === 'column') return ['value', (ofColumn ??= columnResponses(vector))(entry.operator, probe)];
    return entry.balancedAs
      ? responseOf({ field: entry.balancedAs, height: vector.probeHeights[probe] })
      : ['value', 0];
  }

  let bumps: Bumps;
  const atProbes = Array.from(probeMeans, (_, probe) => {
    const { lonDeg, latDeg } = probes;
    if (lonDeg[probe] !== lonDeg[probe - 1] || latDeg[probe] !== latDeg[probe - 1])
      bumps = bumpsAt(lonDeg[probe], latDeg[probe]);
    const [shape, factor] = responseAt(probe);
    return { index: bumps.index, value: bumps[shape].map((bump) => factor * bump) };
  });

  return {
    columns,
    row: (element) => atProbes[element - vector.elementOf(0)],
    times(control) {
      const sum = (index: Int32Array, shape: Float64Array): number => {
        let total = 0;
        for (let k = 0; k < index.length; k++) total += shape[k] * control[index[k]];
        return total;
      };
      const state = new Float64Array(vector.length);
      let at = 0;
      for (const { index, value, eastward, northward } of atColumns) {
        const shapes = { value: sum(index, value), eastward: sum(index, eastward), northward: sum(index, northward) };
        for (const [shape, factor] of responses) state[at++] = factor * shapes[shape];
      }
      for (const { index, value } of atProbes) state[at++] = sum(index, value);
      return state;
    },
  };
}
