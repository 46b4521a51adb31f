// Leaves one value of each report for the analysis. Copies are dropped, and of the kinds of pressure that one barometer
// reports only the best is kept. These checks and their limits are Windlass's own.
import type { Feedback } from '../feedback.ts';
import { reducedPressureHpa, reductionOf } from '../row-pressures.ts';
import { settle, type ReasonName } from '../reasons.ts';
import { groupRows } from '../report-table.ts';
import { seriesOf } from '../row-groups.ts';
import { Partition, type PlainNames } from './sites.ts';
import { isPressure, pressureVariable, VARIABLES } from '../variables.ts';

/** Above this, a station's own reduction to sea level says more about its temperature than about its barometer. */
const LOW_STATION_M = 300;
/** A reduction to sea level changes by this much if the air is 45 K warmer or colder than the standard atmosphere. */
const REDUCTION_SLACK_HPA_PER_M = 0.02;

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
    const highest = value[lowest] + VARIABLES[variable[lowest]].copyTolerance;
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

/** The pressures of a report that agree with no other. If two disagree, either may be wrong, so both are returned. */
function contradictedRows(feedback: Feedback, report: number[], toleranceHpa: number): number[] {
  const { elevationM } = feedback;
  const isOwnReduction = (row: number): boolean => reductionOf(feedback, row) === 'own';
  // The highest elevation is used, because some archives put every sea-level pressure at elevation 0.
  const heightM = report.reduce((highest, row) => Math.max(highest, Math.abs(elevationM[row] || 0)), 0);
  const comparable = report
    .filter((row) => heightM <= LOW_STATION_M || !isOwnReduction(row))
    .map((row) => ({ row, hpa: reducedPressureHpa(feedback, row), isOwn: isOwnReduction(row) }))
    .sort((a, b) => a.hpa - b.hpa);
  if (comparable.length < 2) return [];
  const agree = (i: number, j: number): boolean => {
    if (j < 0 || j >= comparable.length) return false;
    const slackHpa = comparable[i].isOwn === comparable[j].isOwn ? 0 : REDUCTION_SLACK_HPA_PER_M * heightM;
    return Math.abs(comparable[i].hpa - comparable[j].hpa) <= toleranceHpa + slackHpa;
  };
  return comparable.filter((_, i) => !agree(i, i - 1) && !agree(i, i + 1)).map(({ row }) => row);
}

function keepOne(feedback: Feedback, report: number[], toleranceHpa: number): void {
  const { variable } = feedback;
  const isBarometer = isPressure(variable[report[0]]);
  const contradicted = new Set(isBarometer ? contradictedRows(feedback, report, toleranceHpa) : []);
  for (const row of contradicted) settle(feedback, row, 'inconsistent');
  const preference = (row: number): number => (isBarometer ? pressureVariable(variable[row]).preference : 0);
  // Among rows of one variable the last is the best, because a correction follows what it corrects.
  const [best, ...rest] = report
    .filter((row) => !contradicted.has(row))
    .sort((a, b) => preference(a) - preference(b) || b - a);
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
