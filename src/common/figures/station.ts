// One station's reports of one kind, against time or against pressure.
import { group, sort } from 'd3-array';
import type { Verdict } from '../../engine/diagnostics/selection.ts';
import type { QuantityName } from '../../engine/observations/quantities.ts';
import { spaced, type Maybe } from '../format.ts';
import type { ReportRow } from '../plotted.ts';
import { QUANTITY_LABELS } from '../quantities.ts';
import { overTime, type Axis, type Datum, type Figure } from './figure.ts';

const TIME: Axis = { label: 'Time of the report', units: 'UTC', time: true };
const PRESSURE: Axis = { label: 'Pressure', units: 'hPa', downward: true, min: 0, max: 1000, step: 200 };

const minus = (a: number | null, b: number | null): number => (a ?? NaN) - (b ?? NaN);
const omb = ({ observed, background }: ReportRow): number => minus(observed, background);

/** A report that was thinned or merged was compared like any other. A copy would only repeat its original. */
export const wasCompared = ({ fate, background }: ReportRow): boolean => background !== null && fate !== 'duplicate';

/** The reports are of one kind and one level or, for a `profile`, of one ascent. */
export function stationFigures(
  reports: readonly ReportRow[],
  { label, units }: { label: string; units: string },
  profile = false,
): [Figure, Figure] {
  const compared = reports.filter(wasCompared);
  if (profile) compared.sort((a, b) => minus(a.pressureHpa, b.pressureHpa));
  const having = (...verdicts: Verdict[]) => compared.filter(({ verdict }) => verdicts.includes(verdict));
  const data = (rows: readonly ReportRow[], of: (report: ReportRow) => Maybe): Datum[] =>
    overTime(rows, of).map(([timeMs, value], n) => [profile ? (rows[n].pressureHpa ?? 0) : timeMs, value]);
  const observed = (...verdicts: Verdict[]): Datum[] => data(having(...verdicts), (report) => report.observed);
  const fates = [...new Set(reports.map(({ fate }) => spaced(fate)))].join(', ');
  const common = {
    x: profile ? PRESSURE : TIME,
    upright: profile,
    whenEmpty: fates ? `These reports were not compared with the ensemble (${fates}).` : 'It has no such report.',
  };
  return [
    {
      ...common,
      title: 'Observed, background and analysis',
      y: { label, units, tight: true },
      series: [
        { name: 'Background', colour: 'background', data: data(compared, (report) => report.background) },
        { name: 'Analysis', colour: 'analysis', data: data(compared, (report) => report.analysis) },
        { name: 'Observed', colour: 'text', style: 'dots', data: observed('assimilated', 'monitored') },
        { name: 'Set aside', colour: 'coast', style: 'dots', data: observed('set aside') },
        { name: 'Rejected', colour: 'danger', style: 'crosses', data: observed('rejected') },
      ],
    },
    {
      ...common,
      title: 'Departures, spread and bias',
      y: { label: 'Departure', units },
      series: [
        { name: 'O−B', colour: 'background', data: data(compared, omb) },
        { name: 'O−A', colour: 'analysis', data: data(compared, (report) => minus(report.observed, report.analysis)) },
        { name: 'Spread', colour: 'spread', style: 'dashed', data: data(compared, (report) => report.spread) },
        { name: 'Bias', colour: 'purple', style: 'rule', data: data(compared, (report) => report.bias) },
        { name: 'Rejected', colour: 'danger', style: 'crosses', data: data(having('rejected'), omb) },
      ],
    },
  ];
}

/** A sea-level pressure is a series apart from the pressure at the station, which may be 150 hPa lower. */
export type SeriesKind = QuantityName | 'seaLevel';

export const kindOf = ({ quantity, isAtSeaLevel }: ReportRow): SeriesKind => (isAtSeaLevel ? 'seaLevel' : quantity);

export const aboutKind = (kind: SeriesKind): { label: string; units: string } =>
  kind === 'seaLevel' ? { ...QUANTITY_LABELS.pressure, label: 'Sea-level pressure' } : QUANTITY_LABELS[kind];

/** The kinds that a station reports. The first is the one to show: of `wanted` if that was compared, and the most used. */
export function kindsIn(reports: readonly ReportRow[], wanted: QuantityName): SeriesKind[] {
  const groups = sort(
    group(reports, kindOf),
    ([, rows]) => -Number(rows[0].quantity === wanted && rows.some(wasCompared)),
    ([, rows]) => -rows.filter(({ verdict }) => verdict === 'assimilated' || verdict === 'monitored').length,
    ([, rows]) => -rows.filter((row) => wasCompared(row) && row.fate !== 'superseded').length,
  );
  return groups.map(([kind]) => kind);
}

/** The levels of the latest ascent up to a time, or else of the first. A balloon's levels may each have a time. */
export function ascentAt(reports: readonly ReportRow[], cycleMs: number): ReportRow[] {
  const cycles = [...new Set(reports.filter(wasCompared).map((report) => report.cycleMs))];
  const chosenMs = cycles.findLast((ms) => ms <= cycleMs) ?? cycles[0];
  return reports.filter((report) => chosenMs === undefined || report.cycleMs === chosenMs);
}
