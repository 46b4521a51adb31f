// How pressures fit the background on each orography, by the size of their stations' height gaps.
import { isAccepted } from '../observations/fates.ts';
import type { Feedback } from '../observations/feedback.ts';
import { selectRows } from './selection.ts';
import { heightGapM } from '../observations/row-pressures.ts';

const EDGES_M = [0, 50, 200, 500, Infinity];

export interface GapClass {
  readonly label: string;
  readonly count: number;
  /** O−B in hPa, and NaN without reports. */
  readonly dynamics: { readonly mean: number; readonly rms: number };
  readonly raw: { readonly mean: number; readonly rms: number };
}

/** Of the accepted reports. The last class is all of them. */
export function gapClasses(feedback: Feedback): GapClass[] {
  const accepted = selectRows(feedback, { quantity: 'pressure' }).filter((row) => isAccepted(feedback.fate[row]));
  const gapClass = (label: string, fromM: number, toM: number): GapClass => {
    const gapSizeM = (row: number): number => Math.abs(heightGapM(feedback, row));
    const rows = accepted.filter((row) => gapSizeM(row) >= fromM && gapSizeM(row) < toM);
    const fit = (background: Float64Array) => {
      const mean = (power: number): number =>
        rows.reduce((sum, row) => sum + (feedback.observed[row] - background[row]) ** power, 0) / rows.length;
      return { mean: mean(1), rms: Math.sqrt(mean(2)) };
    };
    return { label, count: rows.length, dynamics: fit(feedback.background), raw: fit(feedback.backgroundRawOrography) };
  };
  const classes = EDGES_M.slice(1).map((toM, n) =>
    gapClass(toM === Infinity ? `over ${EDGES_M[n]}` : `${EDGES_M[n]} to ${toM}`, EDGES_M[n], toM),
  );
  return [...classes, gapClass('all', 0, Infinity)];
}
