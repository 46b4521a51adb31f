// The three kinds of pressure come from one barometer, so a report gives the analysis one of them.
import { FATE } from './fates.ts';
import type { Feedback } from './feedback.ts';
import { reducedPressureHpa } from './pressure.ts';
import { groupRows } from './report-table.ts';
import { Partition } from './sites.ts';
import { SEA_LEVEL_PRESSURE } from './variables.ts';

/** Above this, a station's own reduction to sea level says more about its temperature than about its barometer. */
const LOW_STATION_M = 300;
/** What air 45 K from the standard atmosphere's temperature does to a reduction. */
const REDUCTION_SLACK_HPA_PER_M = 0.02;

/** Marks the duplicates among the rows of one site and time, and returns the rest, report by report. */
function separateReports(feedback: Feedback, rows: number[]): Iterable<number[]> {
  const { station, variable, value, fate } = feedback;
  // Two names at one place are two barometers, unless a value in common shows them to be aliases.
  const aliases = new Partition();
  const originals: number[] = [];
  for (const [first, ...copies] of groupRows(rows, (row) => `${variable[row]} ${value[row].toFixed(2)}`).values()) {
    originals.push(first);
    for (const copy of copies) {
      fate[copy] = FATE.duplicate;
      aliases.join(station[first], station[copy]);
    }
  }
  return groupRows(originals, (row) => aliases.find(station[row])).values();
}

/** The rows that no other row of the report bears out. Of two that disagree either may be wrong, so both are named. */
function contradictedRows(feedback: Feedback, report: number[], toleranceHpa: number): Set<number> {
  const { variable, elevationM } = feedback;
  // The highest counts, as some archives put every sea-level pressure at elevation 0.
  const heightM = report.reduce((highest, row) => Math.max(highest, Math.abs(elevationM[row] || 0)), 0);
  const comparable = report
    .filter((row) => heightM <= LOW_STATION_M || variable[row] !== SEA_LEVEL_PRESSURE)
    .map((row) => ({ row, hpa: reducedPressureHpa(feedback, row), reduced: variable[row] === SEA_LEVEL_PRESSURE }))
    .sort((a, b) => a.hpa - b.hpa);
  if (comparable.length < 2) return new Set();
  const agree = (i: number, j: number): boolean => {
    if (j < 0 || j >= comparable.length) return false;
    const slackHpa = comparable[i].reduced === comparable[j].reduced ? 0 : REDUCTION_SLACK_HPA_PER_M * heightM;
    return Math.abs(comparable[i].hpa - comparable[j].hpa) <= toleranceHpa + slackHpa;
  };
  return new Set(comparable.filter((_, i) => !agree(i, i - 1) && !agree(i, i + 1)).map(({ row }) => row));
}

/** Gives a fate to all but one pressure of each report among the rows, whose sites must be known. */
export function keepOnePerReport(feedback: Feedback, rows: Int32Array, toleranceHpa: number): void {
  const { site, timeMs, variable, fate } = feedback;
  for (const simultaneous of groupRows(rows, (row) => `${site[row]} ${timeMs[row]}`).values()) {
    if (simultaneous.length === 1) continue;
    for (const report of separateReports(feedback, simultaneous)) {
      const contradicted = contradictedRows(feedback, report, toleranceHpa);
      for (const row of contradicted) fate[row] = FATE.inconsistent;
      // Within a kind the last comes first: a correction follows what it corrects.
      const ranked = report.filter((row) => !contradicted.has(row)).sort((a, b) => variable[a] - variable[b] || b - a);
      for (const row of ranked.slice(1)) fate[row] = FATE.superseded;
    }
  }
}
