// Reports one by one: those on a cycle's map, the table of stations, and one station's history.
import { MARK_KINDS, PACKED_VALUES, type MarkKind, type PackedMarks } from '../../../common/map/marks.ts';
import type { ReportRow, HeightGaps } from '../../../common/plotted.ts';
import { gapClasses } from '../../../engine/diagnostics/height-gaps.ts';
import { rowsOfRole } from '../../../engine/diagnostics/innovations.ts';
import { selectRows, verdictOf, type Selection } from '../../../engine/diagnostics/selection.ts';
import { heightGapM, reductionOf } from '../../../engine/observations/row-pressures.ts';
import { representativeRows, stationSummaries } from '../../../engine/diagnostics/stations.ts';
import type { ExperimentFolder } from '../../../engine/experiment/folder.ts';
import { FATE_NAMES } from '../../../engine/observations/fates.ts';
import type { Feedback } from '../../../engine/observations/feedback.ts';
import { QUANTITIES, quantityOf } from '../../../engine/observations/quantities.ts';
import { reasonText } from '../../../engine/observations/reasons.ts';
import { rowsWhere } from '../../../engine/observations/report-table.ts';
import type { RequestOf } from '../requests.ts';
import { CycleCache, feedbackAt, feedbacksIn, rounded, timesIn, type Span } from './store.ts';

function reportOf(feedback: Feedback, row: number): ReportRow {
  const at = (column: Float64Array): number | null => rounded(column[row]);
  return {
    timeMs: feedback.timeMs[row],
    cycleMs: feedback.analysisTimeMs,
    source: feedback.sources[feedback.source[row]].name,
    station: feedback.stationNames[feedback.station[row]],
    variable: feedback.variables[feedback.variable[row]].name,
    quantity: QUANTITIES[Math.max(0, quantityOf(feedback, row))].name,
    isAtSeaLevel: reductionOf(feedback, row) === 'own',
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

/** By their rows in a cycle's feedback. */
export function reportsAt(folder: ExperimentFolder, { timeMs, rows }: { timeMs: number; rows: number[] }): ReportRow[] {
  const feedback = feedbackAt(folder, timeMs);
  if (!feedback) return [];
  return rows
    .filter((row) => row < feedback.length && quantityOf(feedback, row) >= 0)
    .map((row) => reportOf(feedback, row));
}

const PAGE_ROWS = 200;

/** They include the rows that no map shows, such as those without a position or of an unsupported variable. */
export function fateReports(folder: ExperimentFolder, { timeMs, fate, search, from }: RequestOf<'fateReports'>) {
  const feedback = feedbackAt(folder, timeMs);
  if (!feedback) return null;
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const names = (row: number): string =>
    `${feedback.stationNames[feedback.station[row]]} ${feedback.sources[feedback.source[row]].name}`.toLowerCase();
  const rows = rowsWhere(
    feedback,
    (row) => FATE_NAMES[feedback.fate[row]] === fate && words.every((word) => names(row).includes(word)),
  );
  const reports = Array.from(rows.subarray(from, from + PAGE_ROWS), (row) => ({
    ...reportOf(feedback, row),
    isSupported: quantityOf(feedback, row) >= 0,
    /** As its file gave it. */
    value: Number(feedback.value[row].toPrecision(7)),
    units: feedback.variables[feedback.variable[row]].units,
  }));
  return { total: rows.length, pageRows: PAGE_ROWS, reports };
}

/** Only what a map needs of each report. `reportsAt` has the rest of the one under the pointer. Null, here and below, if the cycle's feedback was not kept. */
export function packedMarks(folder: ExperimentFolder, request: RequestOf<'marks'>): PackedMarks | null {
  const feedback = feedbackAt(folder, request.timeMs);
  if (!feedback) return null;
  const { latDeg, lonDeg, observed, background, analysis } = feedback;
  const ofRole = request.role && rowsOfRole(feedback, request, request.role);
  const selected = ofRole ? [...ofRole.rows, ...ofRole.rejected] : selectRows(feedback, request);
  const rows = representativeRows(feedback, selected, request.levelHpa);
  const values = new Float32Array(PACKED_VALUES * rows.length);
  rows.forEach((row, n) => {
    const kind = MARK_KINDS.indexOf(verdictOf(feedback, row) as MarkKind);
    values.set(
      [row, kind, latDeg[row], lonDeg[row], observed[row] - background[row], observed[row] - analysis[row]],
      PACKED_VALUES * n,
    );
  });
  return Buffer.from(values.buffer).toString('base64');
}

export function heightGaps(folder: ExperimentFolder, { timeMs }: { timeMs: number }): HeightGaps | null {
  const feedback = feedbackAt(folder, timeMs);
  if (!feedback) return null;
  const rows = representativeRows(feedback, selectRows(feedback, { quantity: 'pressure' }));
  return {
    timeMs,
    row: rows,
    station: rows.map((row) => feedback.stationNames[feedback.station[row]]),
    latDeg: rows.map((row) => rounded(feedback.latDeg[row]) ?? 0),
    lonDeg: rows.map((row) => rounded(feedback.lonDeg[row]) ?? 0),
    kind: rows.map((row) => verdictOf(feedback, row) as MarkKind),
    omb: rows.map((row) => rounded(feedback.observed[row] - feedback.background[row])),
    gapM: rows.map((row) => rounded(heightGapM(feedback, row))),
    ombRaw: rows.map((row) => rounded(feedback.observed[row] - feedback.backgroundRawOrography[row])),
    classes: gapClasses(feedback),
  };
}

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
