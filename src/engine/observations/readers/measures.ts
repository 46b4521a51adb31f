// What files call the things that they measure: the variables of the table, and those that are converted into them.
import { simplifyName } from '../spelling.ts';
import { UPPER_AIR_VARIABLES, VARIABLES } from '../variables.ts';
import type { NamedMeasure, ObservedVariable } from '../variables/entry.ts';
import {
  conversionWithin,
  DIRECTION_UNITS,
  MASS_FRACTION_UNITS,
  RELATIVE_HUMIDITY_UNITS,
  SPEED_UNITS,
  TEMPERATURE_DIFFERENCE_UNITS,
  TEMPERATURE_UNITS,
  type Conversion,
  type UnitFamily,
} from '../variables/units.ts';

/** It is not assimilated itself. If it has a level, upper-air.ts converts it into a variable that is. */
interface ConvertedMeasure extends NamedMeasure {
  readonly kind: 'converted';
}

export type Measure = ObservedVariable | ConvertedMeasure;

const converted = (name: string, units: string, unitFamily: UnitFamily, synonyms: string): Measure => ({
  kind: 'converted',
  name,
  units,
  unitFamily,
  synonyms: synonyms.split(' '),
});

export const WIND_SPEED = converted('wind_speed', 'm/s', SPEED_UNITS, 'speed wspd spd ws ff');
export const WIND_DIRECTION = converted(
  'wind_direction',
  'degrees',
  DIRECTION_UNITS,
  'windfromdirection winddir direction wdir drct dir wd dd',
);
export const DEW_POINT = converted('dew_point', 'K', TEMPERATURE_UNITS, 'dewpointtemperature dewpt dwpt dpt dwp td');
export const DEPRESSION = converted('dew_point_depression', 'K', TEMPERATURE_DIFFERENCE_UNITS, 'depression dpdp dpd');
export const RELATIVE_HUMIDITY = converted('relative_humidity', '%', RELATIVE_HUMIDITY_UNITS, 'relh rhum rh');
export const MIXING_RATIO = converted('mixing_ratio', 'kg/kg', MASS_FRACTION_UNITS, 'humiditymixingratio mixr');

/** The variables of the table in the order of their codes, and then the converted measures. */
export const MEASURES: readonly Measure[] = [
  ...VARIABLES,
  WIND_SPEED,
  WIND_DIRECTION,
  DEW_POINT,
  DEPRESSION,
  RELATIVE_HUMIDITY,
  MIXING_RATIO,
];

const BY_SPELLING = new Map<string, Measure>([
  ...MEASURES.flatMap((entry) => [simplifyName(entry.name), ...entry.synonyms].map((name) => [name, entry] as const)),
  ...UPPER_AIR_VARIABLES.map((entry) => [simplifyName(entry.ioda.name), entry] as const),
]);
const LONGEST_NAME = 60;

/** Keeps a per cent sign, which `simplifyName` would drop. */
const simplify = (text: string): string => simplifyName(text.replace('%', 'percent'));

export const findMeasure = (spelling: string): Measure | undefined => BY_SPELLING.get(simplifyName(spelling));

/** The conversion to a measure's own unit. It is undefined for a unit of another family. */
export const conversionOf = ({ unitFamily }: Measure, units: string): Conversion | undefined =>
  conversionWithin(unitFamily, simplify(units));

export const unitAdvice = ({ unitFamily }: Measure): string => unitFamily.advice;

/** A column's name such as "altim_in_hg" or "Temperature (°C)". The conversion is undefined if it names no unit. */
export function measureInName(name: string): { measure: Measure; conversion: Conversion | undefined } | undefined {
  const simple = simplify(name);
  // One letter and a unit make too many other words, as "tc" and "qc" do, unless they are written apart.
  const shortest = /^.[^\p{L}\p{N}]/u.test(name) ? 1 : Math.min(2, simple.length);
  for (let end = simple.length; end >= shortest && simple.length <= LONGEST_NAME; end--) {
    const found = BY_SPELLING.get(simple.slice(0, end));
    const conversion = found && conversionOf(found, simple.slice(end));
    if (found && (conversion || end === simple.length)) return { measure: found, conversion };
  }
  return undefined;
}

/** Rounded, so that 101697 Pa gives the very number that 1016.97 hPa does. */
export const scaled = (x: number, scale = 1, offset = 0): number =>
  scale === 1 && !offset ? x : Math.round((x * scale + offset) * 1e10) / 1e10;
