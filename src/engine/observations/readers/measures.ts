// What files call the things that they measure, and the units that they give them in.
import { hpaPerUnit, simplifyName, VARIABLES, type ReportVariable } from '../variables.ts';

export const [ZERO_CELSIUS_K, METRES_PER_FOOT, HPA_PER_INHG] = [273.15, 0.3048, 33.8639];

/** standard = scale × given + offset */
export interface Conversion {
  readonly scale: number;
  readonly offset: number;
}

type Units = readonly (readonly [RegExp, number, number?])[];

/** Spellings as `simplifyName` leaves them. */
const KELVIN = /^(deg(rees?)?)?(k|kelvins?)$/;
const CELSIUS = /^(deg(rees?)?|o)?(c|celsius|centigrade)$/;
const FAHRENHEIT = /^(deg(rees?)?|o)?(f|fahrenheit)$/;
const KINDS = {
  pressure: { advice: 'hPa, mb, Pa, kPa, inHg or mmHg', units: [] },
  temperature: {
    advice: 'K, C or F',
    units: [
      [KELVIN, 1],
      [CELSIUS, 1, ZERO_CELSIUS_K],
      [FAHRENHEIT, 5 / 9, ZERO_CELSIUS_K - 160 / 9],
    ],
  },
  'temperature difference': {
    advice: 'K, C or F',
    units: [
      [KELVIN, 1],
      [CELSIUS, 1],
      [FAHRENHEIT, 5 / 9],
    ],
  },
  speed: {
    advice: 'm/s, kt, km/h or mph',
    units: [
      [/^(ms1?|mps|msec|met(er|re)s?(per)?sec(ond)?1?)$/, 1],
      [/^(kts?|kn|knots?)$/, 1852 / 3600],
      [/^(kmh1?|kmhr|kph)$/, 1 / 3.6],
      [/^mph$/, 0.44704],
    ],
  },
  direction: { advice: 'degrees', units: [[/^(|deg|degrees?(true|t)?)$/, 1]] },
  'mass fraction': {
    advice: 'kg/kg or g/kg',
    units: [
      [/^(kgkg1?|gg1?|1)$/, 1],
      [/^gkg1?$/, 1e-3],
      [/^mgkg1?$/, 1e-6],
    ],
  },
  'relative humidity': {
    advice: '% or 1',
    units: [
      [/^(percent|pct)$/, 1],
      [/^(1|01|fraction)$/, 100],
    ],
  },
} satisfies Record<string, { advice: string; units: Units }>;

export interface Measure extends ReportVariable {
  readonly kind: keyof typeof KINDS;
  readonly synonyms: readonly string[];
}

const measure = (name: string, units: string, kind: Measure['kind'], synonyms: string): Measure => ({
  name,
  units,
  kind,
  synonyms: synonyms.split(' '),
});

// With a level, these are turned into supported variables.
export const WIND_SPEED = measure('wind_speed', 'm/s', 'speed', 'speed wspd spd ws ff');
export const WIND_DIRECTION = measure(
  'wind_direction',
  'degrees',
  'direction',
  'windfromdirection winddir direction wdir drct dir wd dd',
);
export const DEW_POINT = measure('dew_point', 'K', 'temperature', 'dewpointtemperature dewpt dwpt dpt dwp td');
export const DEPRESSION = measure('dew_point_depression', 'K', 'temperature difference', 'depression dpdp dpd');
export const RELATIVE_HUMIDITY = measure('relative_humidity', '%', 'relative humidity', 'relh rhum rh');
export const MIXING_RATIO = measure('mixing_ratio', 'kg/kg', 'mass fraction', 'humiditymixingratio mixr');

const KIND_BY_UNITS: Record<string, Measure['kind']> = {
  hPa: 'pressure',
  K: 'temperature',
  'm/s': 'speed',
  'kg/kg': 'mass fraction',
};

/** The first are `VARIABLES`, in their places. */
export const MEASURES: readonly Measure[] = [
  ...VARIABLES.map(({ name, units, synonyms }) => ({ name, units, synonyms, kind: KIND_BY_UNITS[units] })),
  WIND_SPEED,
  WIND_DIRECTION,
  DEW_POINT,
  DEPRESSION,
  RELATIVE_HUMIDITY,
  MIXING_RATIO,
];

const BY_SPELLING = new Map(
  MEASURES.flatMap((entry) => [simplifyName(entry.name), ...entry.synonyms].map((name) => [name, entry] as const)),
);
const LONGEST_NAME = 60;

/** Keeps a per cent sign, which `simplifyName` would drop. */
const simplify = (text: string): string => simplifyName(text.replace('%', 'percent'));

export const findMeasure = (spelling: string): Measure | undefined => BY_SPELLING.get(simplifyName(spelling));

/** Undefined for a unit that is not one of the measure's kind. */
export function conversionOf({ kind }: Measure, units: string): Conversion | undefined {
  const simple = simplify(units);
  const known: Units = KINDS[kind].units;
  const [, scale = kind === 'pressure' ? hpaPerUnit(units) : undefined, offset = 0] =
    known.find(([pattern]) => pattern.test(simple)) ?? [];
  return scale === undefined ? undefined : { scale, offset };
}

export const unitAdvice = ({ kind }: Measure): string => KINDS[kind].advice;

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
