// A sounding's geopotential heights are integrated from its surface pressure, temperatures and humidities, so to
// assimilate them beside those temperatures would count one measurement twice. The rule here is Windlass's own.
import { FATE } from '../fates.ts';
import type { Feedback } from '../feedback.ts';
import { rowsWhere } from '../report-table.ts';
import { GEOPOTENTIAL_HEIGHT, TEMPERATURE } from '../variables.ts';
import { PlainNames } from './sites.ts';
import type { ReportSource } from './source-settings.ts';

/** The heights to be assimilated so far whose sounding has a temperature that is too, from whichever source. */
export function heightsBesideTemperatures(feedback: Feedback, sources: readonly ReportSource[]): Int32Array {
  const { variable, fate, source, site, timeMs } = feedback;
  const assimilated = (code: number): Int32Array =>
    rowsWhere(feedback, (row) => variable[row] === code && fate[row] === FATE.assimilated && site[row] >= 0);
  const heights = assimilated(GEOPOTENTIAL_HEIGHT).filter(
    (row) => sources[source[row]].heightsBesideTemperatures !== 'assimilate',
  );
  if (!heights.length) return heights;

  // A drifting balloon passes through several sites, but its levels keep the station's name and the launch time.
  const names = new PlainNames(feedback);
  const keysOf = (row: number): (number | string)[] =>
    names.names[names.codeOf(row)] ? [site[row], `${names.codeOf(row)} ${timeMs[row]}`] : [site[row]];
  const withTemperature = new Set([...assimilated(TEMPERATURE)].flatMap(keysOf));
  return heights.filter((row) => keysOf(row).some((key) => withTemperature.has(key)));
}
