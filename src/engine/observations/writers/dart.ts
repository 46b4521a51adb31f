// Feedback as DART's obs_seq.final, in text.
import { DAY_S, RADIANS_PER_DEGREE } from '../../constants.ts';
import { PRESSURE, QUANTITIES } from '../quantities.ts';
import { DART_EPOCH_MS, DART_MISSING, VERTICAL } from '../readers/dart.ts';
import { outcomeOf, type FeedbackRow, type Outcome } from './rows.ts';

/** The header numbers these from 1. */
const TYPES = QUANTITIES.map(({ dart }) => `${dart.platform}_${dart.quantity}`);
const COPIES = {
  observation: 'observed',
  'prior ensemble mean': 'background',
  'posterior ensemble mean': 'analysis',
  'prior ensemble spread': 'backgroundSpread',
  'posterior ensemble spread': 'analysisSpread',
} as const;
/** DART's outgoing flags, as the documentation of its quality_control_mod lists them. */
const QUALITY_CONTROL: Record<Outcome, number> = {
  assimilated: 0,
  monitored: 1,
  noEquivalent: 4,
  thinned: 5,
  rejected: 6,
  outlier: 7,
};
/**
 * The incoming flag, on NCEP's scale, is the only one that DART's filter reads. By default it uses all up to 3. A sound
 * report that was left out has a lower flag than a rejected one, so a higher input_qc_threshold can take it in.
 */
const DATA_QC: Record<Outcome, number> = {
  assimilated: 0,
  monitored: 9,
  thinned: 9,
  noEquivalent: 15,
  rejected: 15,
  outlier: 15,
};
const RECORDS_PER_PIECE = 4096;

const whole = (x: number): string => String(x).padStart(12);
const real = (x: number): string =>
  (Number.isFinite(x) ? x : DART_MISSING).toExponential(15).toUpperCase().padStart(25);

function recordOf(entry: FeedbackRow, key: number, count: number): string {
  const { feedback, row, quantity, siPerUnit, heightM } = entry;
  const seconds = Math.round((feedback.timeMs[row] - DART_EPOCH_MS) / 1000);
  const [height, vertical] =
    quantity === PRESSURE ? [heightM, VERTICAL.surface] : [100 * feedback.pressureHpa[row], VERTICAL.pressure];
  const radians = [(feedback.lonDeg[row] + 360) % 360, feedback.latDeg[row]].map((x) => x * RADIANS_PER_DEGREE);
  const lines = [
    ` OBS ${whole(key)}`,
    ...Object.values(COPIES).map((column) => real(siPerUnit * feedback[column][row])),
    ...[DATA_QC, QUALITY_CONTROL].map((flags) => real(flags[outcomeOf(entry)])),
    // The previous and the next in time, and a group of covariances that DART does not use.
    [key > 1 ? key - 1 : -1, key < count ? key + 1 : -1, -1].map(whole).join(''),
    'obdef',
    'loc3d',
    [...radians, height].map(real).join(' ') + whole(vertical),
    'kind',
    whole(quantity + 1),
    whole(seconds % DAY_S) + whole(Math.floor(seconds / DAY_S)),
    real((siPerUnit * feedback.error[row]) ** 2),
  ];
  return `${lines.join('\n')}\n`;
}

/** The text of the file, piece by piece. The rows must be in order of time. */
export function* dartText(rows: readonly FeedbackRow[]): Generator<string> {
  const count = rows.length;
  const header = [
    ' obs_sequence',
    'obs_type_definitions',
    whole(TYPES.length),
    ...TYPES.map((type, index) => `${whole(index + 1)} ${type}`),
    `  num_copies: ${whole(Object.keys(COPIES).length)}  num_qc: ${whole(2)}`,
    `  num_obs: ${whole(count)}  max_num_obs: ${whole(count)}`,
    ...Object.keys(COPIES),
    'Data QC',
    'DART quality control',
    `  first: ${whole(count ? 1 : -1)}  last: ${whole(count || -1)}`,
  ];
  yield `${header.join('\n')}\n`;
  for (let start = 0; start < count; start += RECORDS_PER_PIECE) {
    const piece = rows.slice(start, start + RECORDS_PER_PIECE);
    yield piece.map((entry, index) => recordOf(entry, start + index + 1, count)).join('');
  }
}
