// A reader's access to stored cycles. What it has decoded or computed is kept until that cycle is made again.
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { ExperimentFolder } from '../../../engine/experiment/folder.ts';
import type { Feedback } from '../../../engine/observations/feedback.ts';
import { QUANTITIES, quantityOf } from '../../../engine/observations/quantities.ts';
import { QUANTITY_LABELS } from '../../../common/quantities.ts';

/** Drops what was used longest ago, once the weights add up to more than its capacity. */
export class CycleCache<Value> {
  private readonly entries = new Map<string, Value>();
  private weight = 0;

  constructor(
    private readonly capacity: number,
    private readonly weightOf: (value: Value) => number = () => 1,
  ) {}

  get(folder: ExperimentFolder, timeMs: number, compute: () => Value, variant = ''): Value {
    const path = dirname(folder.cycleFile(timeMs, 'analysis'));
    const key = `${path} ${statSync(path, { throwIfNoEntry: false })?.mtimeMs} ${variant}`;
    const isKept = this.entries.has(key);
    const value = isKept ? (this.entries.get(key) as Value) : compute();
    this.entries.delete(key);
    if (!isKept) this.weight += this.weightOf(value);
    for (const [oldest, other] of this.entries) {
      if (this.weight <= this.capacity) break;
      this.entries.delete(oldest);
      this.weight -= this.weightOf(other);
    }
    this.entries.set(key, value);
    return value;
  }
}

const MOST_ROWS_KEPT = 500_000;
const IN_QUANTITY_UNITS = [
  ...(['observed', 'bias', 'filterValue', 'assignedError', 'error', 'crps'] as const),
  ...(['background', 'backgroundSpread', 'analysis', 'analysisSpread'] as const),
];

function inShownUnits(feedback: Feedback): Feedback {
  const factors = QUANTITIES.map(({ name }) => QUANTITY_LABELS[name].factor);
  for (let row = 0; row < feedback.length; row++) {
    const factor = factors[quantityOf(feedback, row)] ?? 1;
    if (factor !== 1) for (const column of IN_QUANTITY_UNITS) feedback[column][row] *= factor;
  }
  return feedback;
}

const feedbacks = new CycleCache<Feedback | undefined>(MOST_ROWS_KEPT, (feedback) => 100 + (feedback?.length ?? 0));

/** In the units that the console shows. Undefined if the file was not kept. */
export function feedbackAt(folder: ExperimentFolder, timeMs: number): Feedback | undefined {
  return feedbacks.get(folder, timeMs, () =>
    folder.has(timeMs, 'feedback') ? inShownUnits(folder.feedback(timeMs)) : undefined,
  );
}

/** The last `cycles` cycles up to a time. */
export interface Span {
  readonly timeMs: number;
  readonly cycles: number;
}

export const timesIn = (folder: ExperimentFolder, { timeMs, cycles }: Span): number[] =>
  folder
    .cycleTimes()
    .filter((ms) => ms <= timeMs)
    .slice(-cycles);

export function* feedbacksIn(folder: ExperimentFolder, span: Span): Generator<Feedback> {
  for (const timeMs of timesIn(folder, span)) {
    const feedback = feedbackAt(folder, timeMs);
    if (feedback) yield feedback;
  }
}

/** To a ten-thousandth, as in the exported feedback, which halves the length of a long list. JSON has no NaN. */
export const rounded = (value: number): number | null =>
  Number.isFinite(value) ? Math.round(value * 1e4) / 1e4 : null;
