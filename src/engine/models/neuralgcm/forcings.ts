import { InputError } from '../../errors.ts';
import { DAY_MS, formatTime } from '../../formats/time.ts';
import { pointCount } from '../../sphere/grid.ts';
import type { Architecture } from './architecture.ts';
import type { ForcingLookup } from './scene.ts';
import { requireField, type GridData } from './variables.ts';

/** The record nearest in time, of a series in order of time. Of two as near, the one with the even index. */
export function nearestRecord(series: readonly GridData[], timeMs: number): GridData {
  if (series.length === 0) throw new InputError('The series of forcings is empty. Give at least one record.');
  const distance = (n: number): number => Math.abs(series[n].timeMs - timeMs);
  let best = 0;
  for (let n = 1; n < series.length; n++)
    if (distance(n) < distance(best) || (distance(n) === distance(best) && n % 2 === 0)) best = n;
  return series[best];
}

/** Checks each forcing when a network reads it, so that a part that reads none accepts any. */
export function forcingAt(
  { air, forcingToleranceMs }: Architecture,
  forcings: GridData,
  timeMs: number,
): ForcingLookup {
  return (name) => {
    const values = requireField(forcings, name, pointCount(air.sphere.grid));
    if (Math.abs(forcings.timeMs - timeMs) < forcingToleranceMs) return values;
    throw new InputError(
      `"${name}" is of ${formatTime(forcings.timeMs)}, too far from the model's time ${formatTime(timeMs)}. ` +
        `Give forcings from within ${forcingToleranceMs / DAY_MS} days.`,
    );
  };
}
