import { csvText, type Cell } from '../../formats/csv.ts';
import { formatTime } from '../../formats/time.ts';
import { FATE_NAMES } from '../fates.ts';
import type { Feedback } from '../feedback.ts';
import { reasonText } from '../reasons.ts';
import { OPTIONAL_COLUMNS, optionalCells, REPORT_COLUMNS, reportCells } from './report-csv.ts';

type Cycles = Iterable<{ readonly timeMs: number; readonly feedback: Feedback }>;

const COMPUTED_COLUMNS = {
  observed: 'observed',
  background: 'background',
  analysis: 'analysis',
  background_spread: 'backgroundSpread',
  error: 'error',
  model_height_m: 'modelHeightM',
  background_raw_orography: 'backgroundRawOrography',
  analysis_spread: 'analysisSpread',
  assigned_error: 'assignedError',
  bias: 'bias',
  filter_value: 'filterValue',
  crps: 'crps',
} as const;

/** Those that float64 holds exactly. */
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** To four decimals, or seven digits if that is finer: about what a model in float32 resolves. */
function rounded(x: number): number {
  const decimals = Math.max(4, 6 - Math.floor(Math.log10(Math.abs(x))));
  if (!(decimals < POWERS_OF_TEN.length)) return x;
  const scale = POWERS_OF_TEN[decimals];
  return Math.round(x * scale) / scale;
}

function* feedbackRows(cycles: Cycles): Generator<Cell[]> {
  yield [
    ...REPORT_COLUMNS,
    'cycle',
    'source',
    'fate',
    ...Object.keys(COMPUTED_COLUMNS),
    'rank',
    'reason',
    ...OPTIONAL_COLUMNS,
  ];
  for (const { timeMs, feedback } of cycles) {
    const cycle = formatTime(timeMs);
    const computed = Object.values(COMPUTED_COLUMNS).map((key) => feedback[key]);
    for (let row = 0; row < feedback.length; row++) {
      yield [
        ...reportCells(feedback, row),
        cycle,
        feedback.sources[feedback.source[row]].name,
        FATE_NAMES[feedback.fate[row]],
        ...computed.map((column) => rounded(column[row])),
        feedback.rank[row] < 0 ? NaN : feedback.rank[row],
        reasonText(feedback, row),
        ...optionalCells(feedback, row),
      ];
    }
  }
}

/** The text of one file for any number of cycles, piece by piece. Only one cycle is held at a time. */
export function feedbackCsv(cycles: Cycles): Iterable<string> {
  return csvText(feedbackRows(cycles));
}
