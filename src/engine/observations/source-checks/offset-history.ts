// Follows an offset of one variable of one source through a window, from the hour of its onset until it is mended.
import { HOUR_MS } from '../../constants.ts';
import type { Feedback } from '../feedback.ts';
import { isPressure, VARIABLES } from '../variables.ts';
import { hourOf, inOrder, median } from './areas.ts';
import { amount, type Sign } from './fault.ts';
import type { Standing } from './memory.ts';
import { AreaDepartures } from './offsets.ts';
import { fastestChangeAloft, fastestChangeHpa, FEWEST_SERIES, jumpOf, stepsOf, type Series } from './series.ts';

/** An offset that began with a jump is kept in `standing` until it ends. Any other has to show anew in each hour. */
export function offsetSigns(
  feedback: Feedback,
  rows: readonly number[],
  series: readonly Series[],
  standing: Standing,
): Sign[] {
  const { variable, error, timeMs } = feedback;
  const code = variable[rows[0]];
  const fastest = isPressure(code) ? fastestChangeHpa : fastestChangeAloft(median(rows.map((row) => error[row])));
  const allSteps = stepsOf(series);
  const hours = inOrder(rows, (row) => hourOf(timeMs[row]));
  const full = hours.filter(([, own]) => own.length >= FEWEST_SERIES);
  // Reports that come a few at a time show an offset only together.
  if (2 * full.flatMap(([, own]) => own).length < rows.length) full.push([NaN, [...rows]]);
  return full.flatMap(([hour, own]) => {
    const areas = new AreaDepartures(feedback, own);
    const steps = allSteps.filter((step) => step.hour === hour);
    const jump = steps.map((step) => jumpOf(step, fastest)).find(Boolean);
    const isMend = jump && standing.offset && jump / standing.offset < -0.5;
    const known = isMend ? 0 : (jump ?? standing.offset ?? 0);
    // While a source is held back the background drifts. So if a mend would show as a jump, less of the offset will do.
    const wouldShow = steps.some(({ changes, gapHours }) => Math.abs(known) > 2 * fastest(changes.length, gapHours));
    const remains = known && median(areas.departures) / known > (wouldShow && !jump ? 0.2 : 0.5);
    standing.offset = remains && !areas.blamesBackground(known) ? known : undefined;
    const offset = standing.offset ?? areas.offset();
    if (!offset || areas.blamesBackground(offset)) return [];
    const evidence = `is about ${amount(offset, VARIABLES[code].units)} too ${offset > 0 ? 'high' : 'low'}, at too many stations alike for it to be weather.`;
    return { kind: 'offset', fromMs: (hour || hours[0][0]) * HOUR_MS, evidence };
  });
}
