// Whether an analysis is possible weather, and whether its increments are of a credible size. The limits are Windlass's own.
import { areaMean, pointCount, type Grid } from '../sphere/grid.ts';
import type { SigmaGeometry } from '../sphere/sigma-fields.ts';
import type { Moments, NamedFields } from './ensemble.ts';

export interface FieldChecks {
  /** For each field that leaves the range of real weather, its worst value, as in "a temperature of 336 K at …". */
  readonly impossible: readonly string[];
  /** The increment that lies farthest beyond the spread, if any lies far beyond it, in the same form. */
  readonly farIncrement?: string;
  /** The share of the globe with such an increment at some level. */
  readonly farShare: number;
  readonly hasIncrement: boolean;
}

interface Limits {
  readonly label: string;
  readonly units: string;
  /** From the field's units to `units`, which the other entries are in. */
  readonly factor: number;
  readonly least: number;
  readonly most: (pressureHpa: number) => number;
  /** A smaller increment is never thought too large, however small the spread. */
  readonly largeIncrement: number;
}

const WIND = { units: 'm/s', factor: 1, least: -160, most: () => 160, largeIncrement: 25 };

/** They lie just outside the records for means over a cell, and so far inside those of a member that blows up. */
const LIMITS: Readonly<Record<string, Limits>> = {
  mean_sea_level_pressure: {
    label: 'sea-level pressure',
    units: 'hPa',
    factor: 0.01,
    least: 890,
    most: () => 1100,
    largeIncrement: 8,
  },
  temperature: {
    label: 'temperature',
    units: 'K',
    factor: 1,
    least: 150,
    most: (hpa) => Math.max(305, Math.min(335, 305 + (hpa - 500) / 10)),
    largeIncrement: 10,
  },
  u_component_of_wind: { label: 'eastward wind', ...WIND },
  v_component_of_wind: { label: 'northward wind', ...WIND },
  specific_humidity: {
    label: 'humidity',
    units: 'g/kg',
    factor: 1000,
    least: 0,
    most: () => 45,
    largeIncrement: Infinity,
  },
};

const FAR_SPREADS = 8;
/** In the units of the limits. Rounding alone changes a field by less. */
const LEAST_INCREMENT = 0.002;

function placeOf({ longitudesDeg, latitudesDeg }: Grid, point: number): string {
  const lonDeg = ((longitudesDeg[Math.floor(point / latitudesDeg.length)] + 180) % 360) - 180;
  const latDeg = latitudesDeg[point % latitudesDeg.length];
  return `${Math.abs(latDeg).toFixed(0)}°${latDeg < 0 ? 'S' : 'N'} ${Math.abs(lonDeg).toFixed(0)}°${lonDeg < 0 ? 'W' : 'E'}`;
}

export function checkFields({ grid, sigma }: SigmaGeometry, background: Moments, analysis: NamedFields): FieldChecks {
  const points = pointCount(grid);
  const isFar = new Float32Array(points);
  const impossible: string[] = [];
  let farthest = { spreads: FAR_SPREADS, text: undefined as string | undefined };
  let hasIncrement = false;
  for (const [name, { label, units, factor, least, most, largeIncrement }] of Object.entries(LIMITS)) {
    if (!analysis[name]) continue;
    const [after, before, spread] = [analysis[name], background.mean[name], background.spread[name]];
    const hpaAt = (at: number): number =>
      (sigma[Math.floor(at / points)] * analysis.surface_pressure[at % points]) / 100;
    const describe = (value: number, at: number): string =>
      `${value.toFixed(0)} ${units} in ${label} at ${after.length > points ? `${hpaAt(at).toFixed(0)} hPa, ` : ''}${placeOf(grid, at % points)}`;
    const mostAnywhere = most(0);
    let worst = { excess: 0, at: -1 };
    for (let at = 0; at < after.length; at++) {
      const value = factor * after[at];
      if (value < least || value > mostAnywhere) {
        const excess = Math.max(least - value, value - most(hpaAt(at)));
        if (excess > worst.excess) worst = { excess, at };
      }
      const increment = factor * (after[at] - before[at]);
      if (Math.abs(increment) > LEAST_INCREMENT) hasIncrement = true;
      if (Math.abs(increment) < largeIncrement) continue;
      const spreads = Math.abs(increment) / (factor * spread[at]);
      if (spreads > FAR_SPREADS) isFar[at % points] = 1;
      if (spreads > farthest.spreads)
        farthest = {
          spreads,
          text: `${describe(increment, at)}, where the spread is ${(factor * spread[at]).toPrecision(2)} ${units}`,
        };
    }
    if (worst.excess) impossible.push(describe(factor * after[worst.at], worst.at));
  }
  return { impossible, farIncrement: farthest.text, farShare: areaMean(grid, isFar), hasIncrement };
}
