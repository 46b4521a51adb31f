// What the checks of whole sources find. The checks and all their numbers are Windlass's own.

/** A sign that a source is wrong on a large scale. */
export interface Sign {
  readonly kind: 'unit' | 'offset' | 'clock' | 'stale' | 'disagreement';
  /** The first hour of the window in which it shows. */
  readonly fromMs: number;
  /** What was seen, as a sentence that follows the variable's name: "is 25 hPa too high in 240 areas." */
  readonly evidence: string;
  /** The sign is not clear enough for the source to be held back. */
  readonly isDoubtful?: boolean;
}

/** As a cycle's record holds it. */
export interface SourceFault {
  readonly source: string;
  readonly kind: Sign['kind'];
  /** In whole sentences. */
  readonly text: string;
  readonly isHeldBack: boolean;
}

/** As in "25.1 hPa". */
export const amount = (size: number, units: string): string => `${Number(Math.abs(size).toPrecision(3))} ${units}`;
