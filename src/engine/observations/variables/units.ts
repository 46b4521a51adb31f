// The units that files give their values in, and how each converts to the unit that Windlass works in.
import {
  GRAVITY_M_PER_S2,
  HPA_PER_INHG,
  HPA_PER_MMHG,
  METRES_PER_FOOT,
  M_PER_S_PER_KNOT,
  M_PER_S_PER_MPH,
  ZERO_CELSIUS_K,
} from '../../constants.ts';
import { simplifyName } from '../spelling.ts';

/** standard = scale × given + offset */
export interface Conversion {
  readonly scale: number;
  readonly offset: number;
}

/** The units in which one kind of thing, such as a speed, may be written. */
export interface UnitFamily {
  /** For messages, as in: "x" is not a unit of speed. */
  readonly name: string;
  /** The units that a message suggests. */
  readonly advice: string;
  /** Each unit's spellings as `simplifyName` leaves them, and its conversion. */
  readonly units: readonly (readonly [spellings: RegExp, scale: number, offset?: number])[];
  /** In a table, a number such as 999 or -99 is a real value within this range, and a fill value outside it. */
  readonly neverFill: readonly [number, number];
}

const BETWEEN_FILLS = [-98, 998] as const;
const KELVIN = /^(deg(rees?)?)?(k|kelvins?)$/;
const CELSIUS = /^(deg(rees?)?|o)?(c|celsius|centigrade)$/;
const FAHRENHEIT = /^(deg(rees?)?|o)?(f|fahrenheit)$/;

export const PRESSURE_UNITS: UnitFamily = {
  name: 'pressure',
  advice: 'hPa, mb, Pa, kPa, inHg or mmHg',
  units: [
    [/^(hpa|hectopascals?|mb|mbars?|millibars?)$/, 1],
    [/^(pa|pascals?)$/, 0.01],
    [/^(kpa|kilopascals?)$/, 10],
    [/^(inhg|inch(es)?(hg|ofmercury))$/, HPA_PER_INHG],
    [/^(mmhg|torr)$/, HPA_PER_MMHG],
  ],
  neverFill: [0, 1e9],
};

export const TEMPERATURE_UNITS: UnitFamily = {
  name: 'temperature',
  advice: 'K, C or F',
  units: [
    [KELVIN, 1],
    [CELSIUS, 1, ZERO_CELSIUS_K],
    [FAHRENHEIT, 5 / 9, ZERO_CELSIUS_K - 160 / 9],
  ],
  neverFill: BETWEEN_FILLS,
};

export const TEMPERATURE_DIFFERENCE_UNITS: UnitFamily = {
  name: 'temperature difference',
  advice: 'K, C or F',
  units: [
    [KELVIN, 1],
    [CELSIUS, 1],
    [FAHRENHEIT, 5 / 9],
  ],
  neverFill: BETWEEN_FILLS,
};

export const SPEED_UNITS: UnitFamily = {
  name: 'speed',
  advice: 'm/s, kt, km/h or mph',
  units: [
    [/^(ms1?|mps|msec|met(er|re)s?(per)?sec(ond)?1?)$/, 1],
    [/^(kts?|kn|knots?)$/, M_PER_S_PER_KNOT],
    [/^(kmh1?|kmhr|kph)$/, 1 / 3.6],
    [/^mph$/, M_PER_S_PER_MPH],
  ],
  neverFill: BETWEEN_FILLS,
};

/** A geopotential becomes a height through the standard gravity, which is how the geopotential metre is defined. */
export const GEOPOTENTIAL_HEIGHT_UNITS: UnitFamily = {
  name: 'geopotential height',
  advice: 'm, gpm, dam, ft or m2/s2',
  units: [
    [/^(m|gpm|mgp|(geopotential)?met(er|re)s?)$/, 1],
    [/^(dam|gpdm|gpdam|de[ck]amet(er|re)s?)$/, 10],
    [/^km$/, 1000],
    [/^(ft|feet)$/, METRES_PER_FOOT],
    [/^(m2s2|jkg1?)$/, 1 / GRAVITY_M_PER_S2],
  ],
  // 9999 m is a usual height of 250 hPa, and in a deep low 1000 hPa lies at -99 m.
  neverFill: [-998, 99_998],
};

export const DIRECTION_UNITS: UnitFamily = {
  name: 'direction',
  advice: 'degrees',
  units: [[/^(|deg|degrees?(true|t)?)$/, 1]],
  neverFill: BETWEEN_FILLS,
};

export const MASS_FRACTION_UNITS: UnitFamily = {
  name: 'mass fraction',
  advice: 'kg/kg or g/kg',
  units: [
    [/^(kgkg1?|gg1?|1)$/, 1],
    [/^gkg1?$/, 1e-3],
    [/^mgkg1?$/, 1e-6],
  ],
  neverFill: BETWEEN_FILLS,
};

export const RELATIVE_HUMIDITY_UNITS: UnitFamily = {
  name: 'relative humidity',
  advice: '% or 1',
  units: [
    [/^(percent|pct)$/, 1],
    [/^(1|01|fraction)$/, 100],
  ],
  neverFill: BETWEEN_FILLS,
};

/** The conversion of a unit, spelled as `simplifyName` leaves it. It is undefined if the family has no such unit. */
export function conversionWithin({ units }: UnitFamily, simpleName: string): Conversion | undefined {
  const unit = units.find(([spellings]) => spellings.test(simpleName));
  return unit && { scale: unit[1], offset: unit[2] ?? 0 };
}

/** Undefined for anything but a unit of pressure. */
export const hpaPerUnit = (units: string): number | undefined =>
  conversionWithin(PRESSURE_UNITS, simplifyName(units))?.scale;
