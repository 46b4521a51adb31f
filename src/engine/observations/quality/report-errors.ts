// The standard deviation of a report's error.
import { countAtMost } from '../../sphere/interpolation.ts';
import type { Feedback } from '../feedback.ts';
import { QUANTITIES, quantityOf } from '../quantities.ts';
import { heightGapM } from '../row-pressures.ts';
import { UPPER_AIR_VARIABLES, VARIABLES } from '../variables.ts';
import type { QualitySettings } from './settings.ts';
import type { ReportSource } from './source-settings.ts';

/**
 * NCEP's report types whose error is not that of their kind of pressure. NCEP's files give 1.6 hPa for marine reports
 * (180) and METARs (187), and those of the International Surface Pressure Databank for sea level only (183).
 */
const ERROR_HPA_BY_TYPE: Partial<Record<number, number>> = { 180: 1.6, 183: 1.6, 187: 1.6 };

/** Each upper-air variable's default errors from the top down, by the variable's code. */
const ERROR_PROFILES = new Map(
  UPPER_AIR_VARIABLES.map(({ code, defaultErrors }) => {
    const levelsHpa = Float64Array.from(Object.keys(defaultErrors), Number).sort();
    return [code, { levelsHpa, errors: levelsHpa.map((hpa) => defaultErrors[hpa]) }];
  }),
);

/** A variable's default error. It is linear in ln p between the levels of its entry, and constant beyond them. */
export function upperAirError(code: number, pressureHpa: number): number {
  const profile = ERROR_PROFILES.get(code);
  if (!profile?.errors.length) throw new RangeError(`The variable with the code ${code} has no errors by level`);
  const { levelsHpa, errors } = profile;
  const below = countAtMost(levelsHpa, pressureHpa);
  if (below === 0 || below === levelsHpa.length) return errors[Math.max(below - 1, 0)];
  const share = Math.log(pressureHpa / levelsHpa[below - 1]) / Math.log(levelsHpa[below] / levelsHpa[below - 1]);
  return errors[below - 1] + share * (errors[below] - errors[below - 1]);
}

/**
 * The error of a supported row is its own, or else its source's, or else the default. A pressure's error then grows
 * with the height gap, s = s0 + 0.001 |zs - zm|, as in github.com/NOAA-PSL/neuralgcm_enkf_psonly.
 */
export function reportError(feedback: Feedback, row: number, source: ReportSource, settings: QualitySettings): number {
  const variable = VARIABLES[feedback.variable[row]];
  const reported = feedback.reportedError[row];
  const { sourceError } = QUANTITIES[quantityOf(feedback, row)];
  const given = reported > 0 && reported < Infinity ? reported : source[sourceError.key];
  if (variable.kind === 'upperAir') return given ?? upperAirError(variable.code, feedback.pressureHpa[row]);
  const baseHpa = given ?? ERROR_HPA_BY_TYPE[feedback.reportType[row]] ?? settings[variable.defaultErrorKey];
  return source.exactErrors ? baseHpa : baseHpa + settings.heightErrorHpaPerM * Math.abs(heightGapM(feedback, row));
}
