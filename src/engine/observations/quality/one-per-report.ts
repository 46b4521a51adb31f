// A report gives the analysis one value: its copies none, and its three kinds of pressure, from one barometer, one.
import type { Feedback } from '../feedback.ts';
import { reducedPressureHpa } from '../pressure.ts';
import { settle, type ReasonName } from '../reasons.ts';
import { groupRows } from '../report-table.ts';
import { seriesOf } from '../row-groups.ts';
import { Partition, type PlainNames } from './sites.ts';
import { isPressure, SEA_LEVEL_PRESSURE, SPECIFIC_HUMIDITY } from '../variables.ts';

/** Above this, a station's own reduction to sea level says more about its temperature than about its barometer. */
const LOW_STATION_M = 300;
/** What air 45 K from the standard atmosphere's temperature does to a reduction. */
const REDUCTION_SLACK_HPA_PER_M = 0.02;
/** Formats round to a tenth of a hPa, K or m/s, so a copy may differ by half of that. */
const ROUNDING = 0.051;

function copyReason({ source, station }: Feedback, original: number, copy: number): ReasonName {
  if (source[original] !== source[copy]) return 'copy_of_other_source';
  return station[original] === station[copy] ? 'plain' : 'copy_under_alias';
}

/** Marks the duplicates among the rows of one site, time and level, and returns the rest, report by report. */
function separateReports(feedback: Feedback, rows: number[], names: PlainNames): Iterable<number[]> {
  const { variable, value } = feedback;
  const originals: number[] = [];
  const copies: [original: number, copy: number][] = [];
  rows.sort((a, b) => variable[a] - variable[b] || value[a] - value[b]);
  for (let from = 0, to = 0; from < rows.length; from = to) {
    const lowest = rows[from];
    const highest = value[lowest] + (variable[lowest] === SPECIFIC_HUMIDITY ? 0 : ROUNDING);
    let original = lowest;
    for (; variable[rows[to]] === variable[lowest] && value[rows[to]] <= highest; to++)
      original = Math.min(original, rows[to]);
    originals.push(original);
    for (let at = from; at < to; at++) if (rows[at] !== original) copies.push([original, rows[at]]);
  }
  for (const [original, copy] of copies) settle(feedback, copy, 'duplicate', copyReason(feedback, original, copy));
  if (rows.every((row) => names.codeOf(row) === names.codeOf(rows[0]))) return [originals];

  // Two names at one place are two instruments, unless a value in common shows them to be aliases.
  const numbers = new Map([...new Set(rows.map((row) => names.codeOf(row)))].map((code, number) => [code, number]));
  const numberOf = (row: number): number => numbers.get(names.codeOf(row)) ?? 0;
  const aliases = new Partition(numbers.size);
  for (const [original, copy] of copies) aliases.join(numberOf(original), numberOf(copy));
  return groupRows(originals, (row) => aliases.find(numberOf(row))).values();
}

/** The rows that no other row of the report bears out. Of two that disagree either may be wrong, so both are named. */
function contradictedRows(feedback: Feedback, report: number[], toleranceHpa: number): number[] {
  const { variable, elevationM } = feedback;
  // The highest counts, as some archives put every sea-level pressure at elevation 0.
  const heightM = report.reduce((highest, row) => Math.max(highest, Math.abs(elevationM[row] || 0)), 0);
  const comparable = report
    .filter((row) => heightM <= LOW_STATION_M || variable[row] !== SEA_LEVEL_PRESSURE)
    .map((row) => ({ row, hpa: reducedPressureHpa(feedback, row), reduced: variable[row] === SEA_LEVEL_PRESSURE }))
    .sort((a, b) => a.hpa - b.hpa);
  if (comparable.length < 2) return [];
  const agree = (i: number, j: number): boolean => {
    if (j < 0 || j >= comparable.length) return false;
    const slackHpa = comparable[i].reduced === comparable[j].reduced ? 0 : REDUCTION_SLACK_HPA_PER_M * heightM;
    return Math.abs(comparable[i].hpa - comparable[j].hpa) <= toleranceHpa + slackHpa;
  };
  return comparable.filter((_, i) => !agree(i, i - 1) && !agree(i, i + 1)).map(({ row }) => row);
}

function keepOne(feedback: Feedback, report: number[], toleranceHpa: number): void {
  const { variable } = feedback;
  const contradicted = new Set(isPressure(variable[report[0]]) ? contradictedRows(feedback, report, toleranceHpa) : []);
  for (const row of contradicted) settle(feedback, row, 'inconsistent');
  // Within a kind the last comes first: a correction follows what it corrects.
  const [best, ...rest] = report
    .filter((row) => !contradicted.has(row))
    .sort((a, b) => variable[a] - variable[b] || b - a);
  for (const row of rest)
    settle(feedback, row, 'superseded', variable[row] === variable[best] ? 'corrected' : 'better_kind');
}

/** Gives a fate to all but one value of each report among the rows, whose sites must be known. */
export function keepOnePerReport(feedback: Feedback, given: Int32Array, names: PlainNames, toleranceHpa: number): void {
  const { timeMs, pressureHpa, variable } = feedback;
  const together = (a: number, b: number): boolean =>
    timeMs[a] === timeMs[b] && (isPressure(variable[a]) || Math.abs(pressureHpa[a] - pressureHpa[b]) < 1e-3);
  for (const rows of seriesOf(feedback, given).several()) {
    for (let from = 0, to = 0; from < rows.length; from = to) {
      const simultaneous: number[] = [];
      while (to < rows.length && together(rows[from], rows[to])) simultaneous.push(rows[to++]);
      if (simultaneous.length === 1) continue;
      for (const report of separateReports(feedback, simultaneous, names)) {
        if (report.length > 1) keepOne(feedback, report, toleranceHpa);
      }
    }
  }
}
