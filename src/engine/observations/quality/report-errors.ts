// The standard deviation of a report's error.
import { countAtMost } from '../../sphere/interpolation.ts';
import type { Feedback } from '../feedback.ts';
import { pressureHeightM } from '../pressure.ts';
import type { QualitySettings } from './settings.ts';
import type { ReportSource } from './source-settings.ts';
import { ALTIMETER_SETTING, isPressure, SPECIFIC_HUMIDITY, STATION_PRESSURE, TEMPERATURE } from '../variables.ts';

/** NCEP's report types whose error is not that of their kind of pressure: marine, sea level only, METAR. */
const ERROR_HPA_BY_TYPE: Partial<Record<number, number>> = { 180: 1.6, 183: 1.6, 187: 1.6 };

/** Mostly what a coarse model cannot represent, which is largest in the boundary layer and near the jet. */
const LEVELS_HPA = [10, 50, 100, 200, 300, 500, 700, 850, 1000];
const TEMPERATURE_ERRORS_K = [2, 1.5, 1.3, 1.2, 1, 0.9, 1, 1.2, 1.5];
const WIND_ERRORS_M_PER_S = [3, 2.5, 2.5, 3, 3, 2.3, 1.9, 1.8, 1.8];
const HUMIDITY_ERRORS_KG_PER_KG = [5e-6, 5e-6, 5e-6, 3e-5, 1.5e-4, 6e-4, 1.2e-3, 1.6e-3, 1.6e-3];

/** Linear in ln p between the table's levels, and constant beyond them. */
export function upperAirError(variable: number, pressureHpa: number): number {
  const errors =
    variable === TEMPERATURE
      ? TEMPERATURE_ERRORS_K
      : variable === SPECIFIC_HUMIDITY
        ? HUMIDITY_ERRORS_KG_PER_KG
        : WIND_ERRORS_M_PER_S;
  const below = countAtMost(LEVELS_HPA, pressureHpa);
  if (below === 0 || below === LEVELS_HPA.length) return errors[Math.max(below - 1, 0)];
  const share = Math.log(pressureHpa / LEVELS_HPA[below - 1]) / Math.log(LEVELS_HPA[below] / LEVELS_HPA[below - 1]);
  return errors[below - 1] + share * (errors[below] - errors[below - 1]);
}

export const heightGapM = (feedback: Feedback, row: number): number =>
  Math.abs(pressureHeightM(feedback, row) - feedback.modelHeightM[row]);

function sourceError(variable: number, source: ReportSource): number | undefined {
  if (isPressure(variable)) return source.errorHpa;
  if (variable === TEMPERATURE) return source.temperatureErrorK;
  return variable === SPECIFIC_HUMIDITY ? source.humidityErrorKgPerKg : source.windErrorMPerS;
}

function kindErrorHpa(variable: number, settings: QualitySettings): number {
  if (variable === STATION_PRESSURE) return settings.stationPressureErrorHpa;
  return variable === ALTIMETER_SETTING ? settings.altimeterErrorHpa : settings.seaLevelErrorHpa;
}

/** s0 comes from the most specific place that has one. A pressure has s = s0 + 0.001 |zs - zm|. */
export function reportError(feedback: Feedback, row: number, source: ReportSource, settings: QualitySettings): number {
  const variable = feedback.variable[row];
  const reported = feedback.reportedError[row];
  const given = reported > 0 && reported < Infinity ? reported : sourceError(variable, source);
  if (!isPressure(variable)) return given ?? upperAirError(variable, feedback.pressureHpa[row]);
  const baseHpa = given ?? ERROR_HPA_BY_TYPE[feedback.reportType[row]] ?? kindErrorHpa(variable, settings);
  return source.exactErrors ? baseHpa : baseHpa + settings.heightErrorHpaPerM * heightGapM(feedback, row);
}
