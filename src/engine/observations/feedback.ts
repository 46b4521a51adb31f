import type { ReportTable } from './report-table.ts';

export { feedbackCsv } from './feedback-csv.ts';
export { feedbackFromDataset, feedbackToDataset } from './feedback-netcdf.ts';

export interface FeedbackSource {
  readonly name: string;
  /** As in `Source`. */
  readonly exactErrors: boolean;
}

/**
 * Every row of one window and what became of it. From `observed` on, the columns are station pressures in hPa at the
 * row's `pressureHeightM`, and NaN where they cannot be computed.
 */
export interface Feedback extends ReportTable {
  readonly analysisTimeMs: number;
  readonly sources: readonly FeedbackSource[];
  /** Places in `sources`. */
  readonly source: Int16Array;
  /** Places in `FATE_NAMES`. */
  readonly fate: Int8Array;
  /** The first row of the same site and role; -1 for a row rejected before sites were sought. */
  readonly site: Int32Array;
  /** The ground that the dynamics feel, at the row's position. */
  readonly modelHeightM: Float64Array;
  readonly observed: Float64Array;
  /** The standard deviation that the filter is given. */
  readonly error: Float64Array;
  readonly background: Float64Array;
  readonly backgroundSpread: Float64Array;
  /** The background if surface pressure belonged to the raw orography: a diagnostic. */
  readonly backgroundRawOrography: Float64Array;
  readonly analysis: Float64Array;
  readonly analysisSpread: Float64Array;
}

export function emptyFeedback(table: ReportTable, analysisTimeMs: number, sources: FeedbackSource[]): Feedback {
  const { length } = table;
  const unknown = (): Float64Array => new Float64Array(length).fill(NaN);
  return {
    ...table,
    analysisTimeMs,
    sources,
    source: new Int16Array(length),
    fate: new Int8Array(length),
    site: new Int32Array(length).fill(-1),
    modelHeightM: unknown(),
    observed: unknown(),
    error: unknown(),
    background: unknown(),
    backgroundSpread: unknown(),
    backgroundRawOrography: unknown(),
    analysis: unknown(),
    analysisSpread: unknown(),
  };
}
