// How far the reports of one window lie from the background (O-B) and the analysis (O-A).
import { FATE, FATE_NAMES } from '../observations/fates.ts';
import type { Feedback } from '../observations/feedback.ts';
import { groupRows } from '../observations/report-table.ts';

/** Spreads and errors are root mean squares too, so that they compare with the departures. */
export interface Departures {
  readonly count: number;
  readonly meanOmbHpa: number;
  readonly rmsOmbHpa: number;
  readonly meanOmaHpa: number;
  readonly rmsOmaHpa: number;
  readonly rmsOmbRawOrographyHpa: number;
  readonly backgroundSpreadHpa: number;
  readonly analysisSpreadHpa: number;
  readonly errorHpa: number;
}

export interface ReportStatistics {
  readonly reports: number;
  /** The fates that occur. Their counts add up to `reports`. */
  readonly fates: Record<string, number>;
  readonly assimilated: Departures | null;
  readonly monitored: Departures | null;
}

export interface DepartureStatistics extends ReportStatistics {
  readonly sources: (ReportStatistics & { readonly name: string })[];
}

function departures(feedback: Feedback, rows: number[] | undefined): Departures | null {
  if (!rows) return null;
  const { observed, background, analysis } = feedback;
  const mean = (term: (row: number) => number): number => rows.reduce((sum, row) => sum + term(row), 0) / rows.length;
  const rms = (term: (row: number) => number): number => Math.sqrt(mean((row) => term(row) ** 2));
  const omb = (row: number): number => observed[row] - background[row];
  const oma = (row: number): number => observed[row] - analysis[row];
  return {
    count: rows.length,
    meanOmbHpa: mean(omb),
    rmsOmbHpa: rms(omb),
    meanOmaHpa: mean(oma),
    rmsOmaHpa: rms(oma),
    rmsOmbRawOrographyHpa: rms((row) => observed[row] - feedback.backgroundRawOrography[row]),
    backgroundSpreadHpa: rms((row) => feedback.backgroundSpread[row]),
    analysisSpreadHpa: rms((row) => feedback.analysisSpread[row]),
    errorHpa: rms((row) => feedback.error[row]),
  };
}

function statistics(feedback: Feedback, rows: number[]): ReportStatistics {
  const byFate = groupRows(rows, (row) => feedback.fate[row]);
  return {
    reports: rows.length,
    fates: Object.fromEntries(
      [...byFate].sort(([a], [b]) => a - b).map(([fate, group]) => [FATE_NAMES[fate], group.length]),
    ),
    assimilated: departures(feedback, byFate.get(FATE.assimilated)),
    monitored: departures(feedback, byFate.get(FATE.monitored)),
  };
}

export function departureStatistics(feedback: Feedback): DepartureStatistics {
  const rows = [...feedback.fate.keys()];
  const bySource = groupRows(rows, (row) => feedback.source[row]);
  return {
    ...statistics(feedback, rows),
    sources: feedback.sources.map(({ name }, index) => ({ name, ...statistics(feedback, bySource.get(index) ?? []) })),
  };
}
