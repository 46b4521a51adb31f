// Two experiments on the same charts.
import { DAY_MS } from '../../engine/constants.ts';
import type { CycleSummary } from '../../engine/diagnostics/cycle-summary.ts';
import type { GlobalSizes } from '../../engine/diagnostics/ensemble.ts';
import type { Role } from '../../engine/diagnostics/selection.ts';
import type { QuantityName } from '../../engine/observations/quantities.ts';
import { isNumber, type Maybe } from '../format.ts';
import { unitsOf } from '../quantities.ts';
import { overTime, TIME_AXIS, type Datum, type Figure } from './figure.ts';
import { GLOBAL_SIZES, storedOma } from './operations.ts';

export interface NamedRun {
  readonly name: string;
  readonly cycles: readonly CycleSummary[];
}

export interface Score {
  readonly title: string;
  readonly label: string;
  readonly units: string;
  readonly tight?: boolean;
  of(cycle: CycleSummary): Maybe;
}

/** A twin's true error takes the place of the global mean pressure. */
export function scoresOf(quantity: QuantityName, role: Role, size: keyof GlobalSizes, isTwin: boolean): Score[] {
  const atReports = (title: string, label: string, key: 'rmsOmb' | 'rmsOma' | 'crps'): Score => ({
    title,
    label,
    units: unitsOf(quantity),
    of: ({ fits }) => fits[quantity]?.[role]?.[key],
  });
  const global = { label: 'RMS', units: GLOBAL_SIZES[size].units };
  return [
    atReports('RMS O−B', 'O−B', 'rmsOmb'),
    atReports("Filter's O−A", 'O−A', 'rmsOma'),
    { title: 'Stored O−A', label: 'O−A', units: unitsOf(quantity), of: (cycle) => storedOma(cycle, quantity, role) },
    atReports('CRPS', 'CRPS', 'crps'),
    { title: 'Global spread', ...global, of: ({ spread }) => spread.analysis[size] },
    isTwin
      ? { title: 'True error', ...global, of: ({ trueError }) => trueError?.analysis[size] }
      : {
          title: 'Mean pressure',
          label: 'Global mean',
          units: 'hPa',
          tight: true,
          of: (cycle) => cycle.meanSurfacePressureHpa,
        },
    { title: 'Assimilated', label: 'Reports', units: '', of: ({ verdicts }) => verdicts.assimilated },
  ];
}

/** On one axis of time, runs of different seasons or years would be two specks at its ends. */
function areFarApart(...runs: NamedRun[]): boolean {
  const [firsts, lasts] = [0, -1].map((end) => runs.map(({ cycles }) => cycles.at(end)?.timeMs ?? NaN));
  const gapMs = Math.max(...firsts) - Math.min(...lasts);
  return gapMs > DAY_MS + lasts[0] - firsts[0] + lasts[1] - firsts[1];
}

export function comparisonFigure(
  { title, label, units, tight, of }: Score,
  [open, other]: readonly NamedRun[],
): Figure {
  const byNumber = areFarApart(open, other);
  const line = ({ cycles }: NamedRun): Datum[] =>
    overTime(cycles, of).map(([timeMs, value], n) => [byNumber ? n + 1 : timeMs, value]);
  return {
    title,
    whenEmpty: 'Neither experiment has such a value yet.',
    x: byNumber ? { label: 'Cycle', units: '' } : TIME_AXIS,
    y: { label, units, tight },
    series: [
      { name: other.name, colour: 'background', style: 'dashed', data: line(other) },
      { name: open.name, colour: 'analysis', data: line(open) },
    ],
  };
}

/** Each run's mean over the analysis times at which both have the score. */
export function sharedMeans({ of }: Score, [open, other]: readonly NamedRun[]): { cycles: number; means: number[] } {
  const others = new Map(overTime(other.cycles, of));
  const pairs = overTime(open.cycles, of)
    .map(([timeMs, value]) => [value, others.get(timeMs)].filter(isNumber))
    .filter(({ length }) => length === 2);
  const mean = (run: number): number => pairs.reduce((sum, pair) => sum + pair[run], 0) / pairs.length;
  return { cycles: pairs.length, means: [mean(0), mean(1)] };
}
