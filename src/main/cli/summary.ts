import type { Departures } from '../../engine/diagnostics/departures.ts';
import type { CycleRecord } from '../../engine/experiment/record.ts';

const hpa = (value: number): string => value.toFixed(2);
const fit = ({ rmsOmbHpa, rmsOmaHpa }: Departures): string => `O-B ${hpa(rmsOmbHpa)} O-A ${hpa(rmsOmaHpa)}`;

/** One cycle on one line. Departures, spread and error are root mean squares of pressure, in hPa. */
export function summaryLine({ time, departures, spread, trueError, run }: CycleRecord): string {
  const { reports, assimilated, monitored } = departures;
  return [
    time.replace(/:00Z$/, 'Z'),
    `${departures.fates.assimilated ?? 0} of ${reports} used`,
    assimilated && `${fit(assimilated)} spread ${hpa(assimilated.backgroundSpreadHpa)} hPa`,
    monitored && `${monitored.count} monitored: ${fit(monitored)} hPa`,
    trueError &&
      `global error ${hpa(trueError.analysis.surfacePressureHpa)} spread ${hpa(spread.analysis.surfacePressureHpa)} hPa`,
    `${run.seconds.toFixed(1)} s`,
  ]
    .filter(Boolean)
    .join(' | ');
}
