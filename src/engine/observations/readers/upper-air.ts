// Turns winds and humidities as they are reported into the components and the specific humidity that are assimilated.
import { MOLAR_MASS_RATIO, RADIANS_PER_DEGREE, ZERO_CELSIUS_K } from '../../constants.ts';
import { gatherRows, groupRows, rowsWhere, type ReportTable, type Sighting } from '../report-table.ts';
import { SPECIFIC_HUMIDITY, TEMPERATURE, U_WIND, V_WIND, VARIABLES } from '../variables.ts';
import {
  DEPRESSION,
  DEW_POINT,
  MEASURES,
  MIXING_RATIO,
  RELATIVE_HUMIDITY,
  WIND_DIRECTION,
  WIND_SPEED,
  type Measure,
} from './measures.ts';
import type { ReaderOutput } from './reader.ts';

/** Over water at any temperature, as soundings are reported: Bolton (1980), equation 10. */
const saturationHpa = (kelvin: number): number =>
  6.112 * Math.exp((17.67 * (kelvin - ZERO_CELSIUS_K)) / (kelvin - ZERO_CELSIUS_K + 243.5));

const specificHumidity = (vapourHpa: number, hpa: number): number =>
  (MOLAR_MASS_RATIO * vapourHpa) / (hpa - (1 - MOLAR_MASS_RATIO) * vapourHpa);

type Humidity = (value: number, hpa: number, temperatureK: number) => number;

/** Of several at one level, the first that can be converted is used. */
const HUMIDITIES = new Map<Measure, Humidity>([
  [MIXING_RATIO, (ratio) => ratio / (1 + ratio)],
  [DEW_POINT, (dewK, hpa) => specificHumidity(saturationHpa(dewK), hpa)],
  [DEPRESSION, (depressionK, hpa, kelvin) => specificHumidity(saturationHpa(kelvin - depressionK), hpa)],
  [RELATIVE_HUMIDITY, (percent, hpa, kelvin) => specificHumidity((percent / 100) * saturationHpa(kelvin), hpa)],
]);

/** To the digits that any instrument gives. Adding 0 turns -0 into 0. */
const roundedWind = (x: number): number => Math.round(x * 1e4) / 1e4 + 0;
const roundedHumidity = (x: number): number => Number(x.toPrecision(6));

/** The direction is where the wind comes from. A calm needs none. */
function windComponents(speed: number, fromDeg: number): [u: number, v: number] | undefined {
  if (speed === 0) return [0, 0];
  if (!(speed > 0 && fromDeg >= 0 && fromDeg <= 360)) return undefined;
  const radians = fromDeg * RADIANS_PER_DEGREE;
  return [roundedWind(-speed * Math.sin(radians)), roundedWind(-speed * Math.cos(radians))];
}

/**
 * An ascent that measures only wind, such as a pilot balloon's, cannot know the height of a pressure level, and gives a
 * nominal one. Readers of ascents count those heights under this name.
 */
export const HEIGHT_WITHOUT_TEMPERATURES = 'geopotential_height_without_temperatures';

/** What one level of a sounding reports, in the units of each measure. */
export type Level = Map<Measure, number>;

function convertLevel(level: Level, pressureHpa: number): void {
  const valueOf = (measure: Measure): number => level.get(measure) ?? NaN;
  const wind = windComponents(valueOf(WIND_SPEED), valueOf(WIND_DIRECTION));
  if (wind && !level.has(VARIABLES[U_WIND])) {
    level.set(VARIABLES[U_WIND], wind[0]).set(VARIABLES[V_WIND], wind[1]);
    for (const used of [WIND_SPEED, WIND_DIRECTION]) level.delete(used);
  }
  for (const [measure, convert] of HUMIDITIES) {
    const humidity = convert(valueOf(measure), pressureHpa, valueOf(VARIABLES[TEMPERATURE]));
    if (!Number.isFinite(humidity) || level.has(VARIABLES[SPECIFIC_HUMIDITY])) continue;
    level.set(VARIABLES[SPECIFIC_HUMIDITY], roundedHumidity(humidity)).delete(measure);
  }
}

/** Adds the rows of one level, and counts what cannot be converted or has no pressure. */
export function addLevel(output: ReaderOutput, sighting: Sighting, pressureHpa: number, level: Level): void {
  for (const [measure, value] of level) if (Number.isNaN(value)) level.delete(measure);
  if (!(pressureHpa > 0)) {
    for (const { name } of level.keys()) output.passOver(`${name}_without_level`);
    return;
  }
  convertLevel(level, pressureHpa);
  for (const measure of MEASURES) {
    const value = level.get(measure);
    if (value === undefined) continue;
    if (measure.kind === 'converted') output.passOver(measure.name);
    else output.add(sighting, measure, value, { pressureHpa });
  }
}

/** Converts, in place, the rows of one station, time and level. */
function convertRows(table: ReportTable, rows: number[], measures: readonly (Measure | undefined)[]): void {
  const { variable, value, reportedError, pressureHpa } = table;
  const byMeasure = groupRows(rows, (row) => measures[variable[row]]);
  const rowsOf = (measure: Measure): number[] => byMeasure.get(measure) ?? [];
  if (!rowsOf(VARIABLES[U_WIND]).length) {
    rowsOf(WIND_SPEED).forEach((speed, index) => {
      const direction = rowsOf(WIND_DIRECTION).at(index);
      const wind = direction === undefined ? undefined : windComponents(value[speed], value[direction]);
      if (!wind || direction === undefined) return;
      [variable[speed], variable[direction]] = [U_WIND, V_WIND];
      [value[speed], value[direction]] = wind;
      reportedError[direction] = reportedError[speed];
    });
  }
  const temperatureK = value[rowsOf(VARIABLES[TEMPERATURE])[0]] ?? NaN;
  for (const [measure, convert] of HUMIDITIES) {
    if (rows.some((row) => variable[row] === SPECIFIC_HUMIDITY)) return;
    for (const row of rowsOf(measure)) {
      const at = (shift: number): number => convert(value[row] + shift, pressureHpa[row], temperatureK);
      if (!Number.isFinite(at(0))) continue;
      reportedError[row] = roundedHumidity(Math.abs(at(reportedError[row]) - at(-reportedError[row])) / 2);
      [variable[row], value[row]] = [SPECIFIC_HUMIDITY, roundedHumidity(at(0))];
    }
  }
}

/** For formats with one value to a record. Every row stays one row: a speed becomes u, and its direction v. */
export function deriveUpperAir(table: ReportTable): ReportTable {
  const { variable, value, pressureHpa, timeMs, station, latDeg, lonDeg } = table;
  const measures = table.variables.map(({ name, units }) => MEASURES.find((m) => m.name === name && m.units === units));
  if (!measures.some((measure) => measure?.kind === 'converted')) return table;
  const aloft = rowsWhere(
    table,
    (row) => pressureHpa[row] > 0 && !Number.isNaN(value[row]) && !!measures[variable[row]],
  );
  if (!aloft.length) return table;
  for (const simultaneous of groupRows(aloft, (row) => timeMs[row]).values()) {
    const levels = groupRows(
      simultaneous,
      (row) => `${station[row]} ${latDeg[row]} ${lonDeg[row]} ${pressureHpa[row]}`,
    );
    for (const rows of levels.values()) convertRows(table, rows, measures);
  }
  // Drops the names of variables that no row has any longer.
  return gatherRows([{ table, rows: rowsWhere(table, () => true) }]);
}
