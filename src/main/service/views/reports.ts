// Reports one by one: those on a cycle's map, the table of stations, and one station's history.
import type { MarkKind } from '../../../common/map/marks.ts';
import { gapClasses } from '../../../engine/diagnostics/height-gaps.ts';
import { selectRows, verdictOf, type Selection } from '../../../engine/diagnostics/selection.ts';
import { heightGapM, representativeRows, stationSummaries } from '../../../engine/diagnostics/stations.ts';
import type { ExperimentFolder } from '../../../engine/experiment/folder.ts';
import { FATE_NAMES } from '../../../engine/observations/fates.ts';
import type { Feedback } from '../../../engine/observations/feedback.ts';
import { QUANTITIES, quantityOf } from '../../../engine/observations/quantities.ts';
import { reasonText } from '../../../engine/observations/reasons.ts';
import { rowsWhere } from '../../../engine/observations/report-table.ts';
import { CycleCache, feedbackAt, feedbacksIn, rounded, timesIn, type Span } from './store.ts';

function reportOf(feedback: Feedback, row: number) {
  const at = (column: Float64Array): number | null => rounded(column[row]);
  return {
    cycleMs: feedback.analysisTimeMs,
    timeMs: feedback.timeMs[row],
    source: feedback.sources[feedback.source[row]].name,
    station: feedback.stationNames[feedback.station[row]],
    variable: feedback.variables[feedback.variable[row]].name,
    quantity: QUANTITIES[quantityOf(feedback, row)].name,
    latDeg: at(feedback.latDeg),
    lonDeg: at(feedback.lonDeg),
    elevationM: at(feedback.elevationM),
    heightGapM: rounded(heightGapM(feedback, row)),
    pressureHpa: at(feedback.pressureHpa),
    observed: at(feedback.observed),
    background: at(feedback.background),
    analysis: at(feedback.analysis),
    spread: at(feedback.backgroundSpread),
    error: at(feedback.assignedError),
    bias: at(feedback.bias),
    fate: FATE_NAMES[feedback.fate[row]],
    verdict: verdictOf(feedback, row),
    reason: reasonText(feedback, row),
  };
}

export type ReportRow = ReturnType<typeof reportOf>;

export function reportAt(folder: ExperimentFolder, { timeMs, row }: { timeMs: number; row: number }): ReportRow | null {
  const feedback = feedbackAt(folder, timeMs);
  return feedback && row < feedback.length && quantityOf(feedback, row) >= 0 ? reportOf(feedback, row) : null;
}

/** Only what a map needs of every report. `reportAt` has the rest of the one under the pointer. */
function marksOf(feedback: Feedback, rows: number[]) {
  const { observed, background, analysis, latDeg, lonDeg } = feedback;
  return {
    timeMs: feedback.analysisTimeMs,
    row: rows,
    station: rows.map((row) => feedback.stationNames[feedback.station[row]]),
    latDeg: rows.map((row) => rounded(latDeg[row]) ?? 0),
    lonDeg: rows.map((row) => rounded(lonDeg[row]) ?? 0),
    kind: rows.map((row) => verdictOf(feedback, row) as MarkKind),
    omb: rows.map((row) => rounded(observed[row] - background[row])),
    oma: rows.map((row) => rounded(observed[row] - analysis[row])),
  };
}

export type ReportMarks = ReturnType<typeof marksOf>;

/** Null, here and below, if the cycle's feedback was not kept. */
export function reportMarks(folder: ExperimentFolder, request: Selection & { timeMs: number }): ReportMarks | null {
  const feedback = feedbackAt(folder, request.timeMs);
  return feedback
    ? marksOf(feedback, representativeRows(feedback, selectRows(feedback, request), request.levelHpa))
    : null;
}

export function heightGaps(folder: ExperimentFolder, { timeMs }: { timeMs: number }) {
  const feedback = feedbackAt(folder, timeMs);
  if (!feedback) return null;
  const rows = representativeRows(feedback, selectRows(feedback, { quantity: 'pressure' }));
  return {
    ...marksOf(feedback, rows),
    gapM: rows.map((row) => rounded(heightGapM(feedback, row))),
    ombRaw: rows.map((row) => rounded(feedback.observed[row] - feedback.backgroundRawOrography[row])),
    classes: gapClasses(feedback),
  };
}

export type HeightGaps = NonNullable<ReturnType<typeof heightGaps>>;

export const stationTable = (folder: ExperimentFolder, request: Selection & Span) =>
  stationSummaries(feedbacksIn(folder, request), request);

const MOST_HISTORY_ROWS_KEPT = 100_000;
const histories = new CycleCache<ReportRow[]>(MOST_HISTORY_ROWS_KEPT, ({ length }) => 1 + length);

/** In order of time. */
export function stationHistory(folder: ExperimentFolder, request: Span & { source: string; station: string }) {
  const { source, station } = request;
  const reportsIn = (timeMs: number): ReportRow[] => {
    const feedback = feedbackAt(folder, timeMs);
    if (!feedback) return [];
    const wanted = [feedback.sources.findIndex(({ name }) => name === source), feedback.stationNames.indexOf(station)];
    const isWanted = (row: number): boolean =>
      feedback.source[row] === wanted[0] && feedback.station[row] === wanted[1] && quantityOf(feedback, row) >= 0;
    return Array.from(rowsWhere(feedback, isWanted), (row) => reportOf(feedback, row));
  };
  return timesIn(folder, request)
    .flatMap((timeMs) => histories.get(folder, timeMs, () => reportsIn(timeMs), JSON.stringify([source, station])))
    .sort((a, b) => a.timeMs - b.timeMs);
}
