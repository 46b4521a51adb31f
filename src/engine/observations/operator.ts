// The observation operator: what a barometer would read in a member's atmosphere.
import { formatTime } from '../formats/time.ts';
import { pointCount } from '../sphere/grid.ts';
import { bilinearStencils, countAtMost, interpolate, type Stencils } from '../sphere/interpolation.ts';
import type { SigmaFields, SigmaGeometry } from '../sphere/sigma-fields.ts';
import { groundTemperatureK, pressureBelowGround, pressureHeightM } from './pressure.ts';
import { rowsWhere, type ReportTable } from './report-table.ts';
import { hasHeight, hasPosition, isSupported } from './validity.ts';

/** The temperature is taken above the boundary layer, to keep the daily cycle out. */
const TEMPERATURE_SIGMA = 0.8;
/** Rv / Rd - 1, in Tv = T (1 + 0.608 q). */
const VAPOUR_FACTOR = 0.608;

/** The distinct places, heights and times at which the model is observed. Those of one position are adjacent. */
export interface Probes {
  readonly length: number;
  readonly lonDeg: Float64Array;
  readonly latDeg: Float64Array;
  readonly timeMs: Float64Array;
  readonly heightM: Float64Array;
}

/** One member's pressure at each probe in hPa, from the orography that its dynamics feel and from the raw one. */
export interface Equivalents {
  readonly dynamics: Float64Array;
  readonly raw: Float64Array;
}

export function emptyEquivalents(length: number): Equivalents {
  return { dynamics: new Float64Array(length), raw: new Float64Array(length) };
}

/** The probes of a report table or of feedback, whatever the rows' fates. A row that can have none gets -1. */
export function probesOf(table: ReportTable): { probes: Probes; probeOfRow: Int32Array } {
  const { lonDeg, latDeg, timeMs } = table;
  const heightM = Float64Array.from({ length: table.length }, (_, row) => pressureHeightM(table, row));
  const compare = (a: number, b: number): number =>
    latDeg[a] - latDeg[b] || lonDeg[a] - lonDeg[b] || heightM[a] - heightM[b] || timeMs[a] - timeMs[b];
  const rows = rowsWhere(table, (row) => isSupported(table, row) && hasPosition(table, row) && hasHeight(table, row));
  const probeOfRow = new Int32Array(table.length).fill(-1);
  const distinct: number[] = [];
  for (const row of rows.sort(compare)) {
    if (!distinct.length || compare(distinct[distinct.length - 1], row)) distinct.push(row);
    probeOfRow[row] = distinct.length - 1;
  }
  const pick = (column: Float64Array): Float64Array => Float64Array.from(distinct, (row) => column[row]);
  return {
    probes: {
      length: distinct.length,
      lonDeg: pick(lonDeg),
      latDeg: pick(latDeg),
      timeMs: pick(timeMs),
      heightM: pick(heightM),
    },
    probeOfRow,
  };
}

/** Observes a forecast while it runs, linearly in time between outputs. It holds no state, so members can share one. */
export class Observer {
  private readonly stencils: Stencils;
  /** For each output, the probes that it bears on and its weight for each. */
  private readonly shares: { probes: number[]; weights: number[] }[];
  private readonly level: number;
  private readonly geometry: SigmaGeometry;
  private readonly heightM: Float64Array;

  /** The output times must ascend, and span the probes' times. */
  constructor(probes: Probes, geometry: SigmaGeometry, outputTimesMs: readonly number[]) {
    const distances = geometry.sigma.map((sigma) => Math.abs(sigma - TEMPERATURE_SIGMA));
    this.level = distances.indexOf(Math.min(...distances));
    this.geometry = geometry;
    this.heightM = probes.heightM;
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
    const { probes, weights } = this.shares[outputIndex];
    probes.forEach((probe, index) => {
      const at = (field: Float32Array): number => interpolate(stencils, probe, field);
      // ln ps is nearly linear in height, so its interpolate belongs to the interpolated ground; that of ps does not.
      const shareHpa = (weights[index] * Math.exp(at(fields.logSurfacePressure))) / 100;
      const groundK = groundPerLevelK * at(temperature) * (humidity ? 1 + VAPOUR_FACTOR * at(humidity) : 1);
      into.dynamics[probe] += pressureBelowGround(shareHpa, groundK, at(orographyM.dynamics) - this.heightM[probe]);
      into.raw[probe] += pressureBelowGround(shareHpa, groundK, at(orographyM.raw) - this.heightM[probe]);
    });
  }
}
