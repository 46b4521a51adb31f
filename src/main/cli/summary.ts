import type { Departures } from '../../engine/diagnostics/departures.ts';
import type { CycleRecord } from '../../engine/experiment/record.ts';

const hpa = (value: number): string => value.toFixed(2);

/** O-A is the filter's own estimate, and "stored" that of the stored fields, which earlier releases did not record. */
const fit = ({ rmsOmbHpa, rmsOmaHpa }: Departures, storedHpa?: number): string =>
  `O-B ${hpa(rmsOmbHpa)} O-A ${hpa(rmsOmaHpa)}${storedHpa === undefined ? '' : ` stored ${hpa(storedHpa)}`}`;

/** One cycle on one line. Departures, spread and error are root mean squares of pressure, in hPa. */
export function summaryLine({ time, departures, spread, trueError, storedFit, run }: CycleRecord): string {
  const { reports, assimilated, monitored } = departures;
  const stored = storedFit?.analysis.pressure;
  return [
    time.replace(/:00Z$/, 'Z'),
    `${departures.fates.assimilated ?? 0} of ${reports} used`,
    assimilated && `${fit(assimilated, stored?.assimilated)} spread ${hpa(assimilated.backgroundSpreadHpa)} hPa`,
    monitored && `${monitored.count} monitored: ${fit(monitored, stored?.monitored)} hPa`,
    trueError &&
      `global error ${hpa(trueError.analysis.surfacePressureHpa)} spread ${hpa(spread.analysis.surfacePressureHpa)} hPa`,
    `${run.seconds.toFixed(1)} s`,
  ]
    .filter(Boolean)
    .join(' | ');
}
