// The observation operator: what a barometer or a sonde would read in a member's atmosphere. For pressures it
// follows NOAA's psop_ncio.f90 (see pressure.ts), except that it interpolates ln ps and not ps.
import { formatTime } from '../formats/time.ts';
import { pointCount } from '../sphere/grid.ts';
import { bilinearStencils, countAtMost, interpolate, type Stencils } from '../sphere/interpolation.ts';
import type { SigmaFields, SigmaGeometry } from '../sphere/sigma-fields.ts';
import { groundTemperatureK, pressureBelowGround, TEMPERATURE_SIGMA, virtualTemperatureK } from './pressure.ts';
import type { Probes } from './probes.ts';
import { STATION_PRESSURE, upperAirVariable } from './variables.ts';
import type { ModelColumn } from './variables/level-operators.ts';

/** One member's value at each probe. `raw` has the pressures again, as if the member stood on the raw orography. */
export interface Equivalents {
  readonly dynamics: Float64Array;
  readonly raw: Float64Array;
}

export function emptyEquivalents(length: number): Equivalents {
  return { dynamics: new Float64Array(length), raw: new Float64Array(length) };
}

/** Observes a forecast while it runs, linearly in time between outputs. It holds no state, so members can share one. */
export class Observer {
  private readonly stencils: Stencils;
  /** For each output, the probes that it bears on and its weight for each. */
  private readonly shares: { probes: number[]; weights: number[] }[];
  private readonly level: number;
  private readonly geometry: SigmaGeometry;
  private readonly logSigmas: Float64Array;
  private readonly probes: Probes;

  /** The output times must ascend, and span the probes' times. */
  constructor(probes: Probes, geometry: SigmaGeometry, outputTimesMs: readonly number[]) {
    const distances = geometry.sigma.map((sigma) => Math.abs(sigma - TEMPERATURE_SIGMA));
    this.level = distances.indexOf(Math.min(...distances));
    this.geometry = geometry;
    this.logSigmas = geometry.sigma.map(Math.log);
    this.probes = probes;
    this.stencils = bilinearStencils(geometry.grid, probes.lonDeg, probes.latDeg);
    this.shares = outputTimesMs.map(() => ({ probes: [], weights: [] }));
    const share = (output: number, probe: number, weight: number): void => {
      this.shares[output].probes.push(probe);
      this.shares[output].weights.push(weight);
    };
    probes.timeMs.forEach((timeMs, probe) => {
      const before = countAtMost(outputTimesMs, timeMs) - 1;
      if (outputTimesMs[before] === timeMs) return share(before, probe, 1);
      const late = (timeMs - outputTimesMs[before]) / (outputTimesMs[before + 1] - outputTimesMs[before]);
      if (Number.isNaN(late)) throw new RangeError(`The model's outputs do not span ${formatTime(timeMs)}`);
      share(before, probe, 1 - late);
      share(before + 1, probe, late);
    });
  }

  needs(outputIndex: number): boolean {
    return this.shares[outputIndex].probes.length > 0;
  }

  /** Adds one output's share. The equivalents are whole once every needed output has been added. */
  add(outputIndex: number, fields: SigmaFields, into: Equivalents): void {
    const { stencils, level } = this;
    const { grid, sigma, orographyM } = this.geometry;
    const points = pointCount(grid);
    const atLevel = (field: Float32Array): Float32Array => field.subarray(level * points, (level + 1) * points);
    const temperature = atLevel(fields.levels.temperature);
    const humidity = 'specific_humidity' in fields.levels ? atLevel(fields.levels.specific_humidity) : undefined;
    const groundPerLevelK = groundTemperatureK(1, sigma[level]);
    const { variable, heightM } = this.probes;
    const { probes, weights } = this.shares[outputIndex];
    probes.forEach((probe, index) => {
      const at = (field: Float32Array): number => interpolate(stencils, probe, field);
      // Unlike ps, ln ps is nearly linear in height, so its interpolated value fits the interpolated ground.
      const logSurfacePa = at(fields.logSurfacePressure);
      if (variable[probe] !== STATION_PRESSURE) {
        into.dynamics[probe] += weights[index] * this.aloft(probe, fields, logSurfacePa);
        return;
      }
      const shareHpa = (weights[index] * Math.exp(logSurfacePa)) / 100;
      const groundK = virtualTemperatureK(groundPerLevelK * at(temperature), humidity ? at(humidity) : 0);
      into.dynamics[probe] += pressureBelowGround(shareHpa, groundK, at(orographyM.dynamics) - heightM[probe]);
      into.raw[probe] += pressureBelowGround(shareHpa, groundK, at(orographyM.raw) - heightM[probe]);
    });
  }

  /** Applies the operator that the probe's variable has in the table. */
  private aloft(probe: number, { levels }: SigmaFields, logSurfacePa: number): number {
    const { stencils, logSigmas, geometry } = this;
    const points = pointCount(geometry.grid);
    const column: ModelColumn = {
      logSigmas,
      logSurfacePa,
      groundM: interpolate(stencils, probe, geometry.orographyM.dynamics),
      has: (field) => field in levels,
      at: (field, level) => interpolate(stencils, probe, levels[field], level * points),
    };
    const { operator } = upperAirVariable(this.probes.variable[probe]);
    return operator.observe(column, Math.log(100 * this.probes.pressureHpa[probe]) - logSurfacePa);
  }
}
