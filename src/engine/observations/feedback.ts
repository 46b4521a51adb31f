import type { ReportTable } from './report-table.ts';

export interface FeedbackSource {
  readonly name: string;
  /** As in `ReportSource`. */
  readonly exactErrors: boolean;
}

/**
 * Every row of one window and what became of it. From `observed` on, the columns are in the units of the row's
 * quantity, and NaN where they cannot be computed. Pressures are station pressures at the row's `pressureHeightM`.
 */
export interface Feedback extends ReportTable {
  readonly analysisTimeMs: number;
  readonly members: number;
  readonly sources: readonly FeedbackSource[];
  /** Places in `sources`. */
  readonly source: Int16Array;
  /** Places in `FATE_NAMES`. */
  readonly fate: Int8Array;
  /** Places in `REASON_NAMES`. `reasonText` puts them in words. */
  readonly reason: Int8Array;
  /** How many members, each with a draw of `assignedError` added, lie below `observed` less `bias`; or -1. */
  readonly rank: Int16Array;
  /** The first row of the same site and role; -1 for a row rejected before sites were sought. */
  readonly site: Int32Array;
  /** The ground that the dynamics feel, at the row's position. */
  readonly modelHeightM: Float64Array;
  /** With its bias still in it. */
  readonly observed: Float64Array;
  /** What earlier cycles have learned of the station, or 0. */
  readonly bias: Float64Array;
  /** What the filter is given: `observed` less `bias`, or a super-observation. */
  readonly filterValue: Float64Array;
  /** The standard deviation of the error of this report alone. */
  readonly assignedError: Float64Array;
  /** The standard deviation that the filter is given, which allows for repeats and for merging. */
  readonly error: Float64Array;
  readonly background: Float64Array;
  readonly backgroundSpread: Float64Array;
  /** The background if surface pressure belonged to the raw orography: a diagnostic. */
  readonly backgroundRawOrography: Float64Array;
  readonly analysis: Float64Array;
  readonly analysisSpread: Float64Array;
  /** The continuous ranked probability score of the background, against `observed` less `bias`. */
  readonly crps: Float64Array;
}

export function emptyFeedback(
  table: ReportTable,
  analysisTimeMs: number,
  sources: FeedbackSource[],
  members: number,
): Feedback {
  const { length } = table;
  const unknown = (): Float64Array => new Float64Array(length).fill(NaN);
  return {
    ...table,
    analysisTimeMs,
    members,
    sources,
    source: new Int16Array(length),
    fate: new Int8Array(length),
    reason: new Int8Array(length),
    rank: new Int16Array(length).fill(-1),
    site: new Int32Array(length).fill(-1),
    modelHeightM: unknown(),
    observed: unknown(),
    bias: new Float64Array(length),
    filterValue: unknown(),
    assignedError: unknown(),
    error: unknown(),
    background: unknown(),
    backgroundSpread: unknown(),
    backgroundRawOrography: unknown(),
    analysis: unknown(),
    analysisSpread: unknown(),
    crps: unknown(),
  };
}
