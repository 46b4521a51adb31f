// Units written as text, such as "meter / second" or "m**2 s**-2", in terms of the model's own.
import { DAY_S, HOUR_S, JULIAN_YEAR_DAYS } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import type { Component } from '../../formats/gin.ts';
import { LENGTH_M, PRESSURE_PA, TIME_S } from '../dynamics/units.ts';

const METRE = 1 / LENGTH_M;
const SECOND = 1 / TIME_S;
const PASCAL = 1 / PRESSURE_PA;
const KILOGRAM = PASCAL * METRE * SECOND ** 2;

const spelt = (names: string, size: number): [string, number][] => names.split(' ').map((name) => [name, size]);
const LENGTHS = new Map([...spelt('m meter meters metre metres', METRE), ...spelt('km kilometer', 1000 * METRE)]);
const DURATIONS = new Map([
  ...spelt('s second seconds', SECOND),
  ...spelt('min minute minutes', 60 * SECOND),
  ...spelt('h hour hours', HOUR_S * SECOND),
  ...spelt('day days', DAY_S * SECOND),
  ...spelt('year years', JULIAN_YEAR_DAYS * DAY_S * SECOND),
]);
const UNITS = new Map([
  ...LENGTHS,
  ...DURATIONS,
  ...spelt('1 dimensionless K kelvin', 1),
  ...spelt('kg kilogram', KILOGRAM),
  ...spelt('g gram', KILOGRAM / 1000),
  ...spelt('Pa pascal', PASCAL),
  ...spelt('hPa millibar', 100 * PASCAL),
  ...spelt('J joule', PASCAL * METRE ** 3),
  ...spelt('W watt', (PASCAL * METRE ** 3) / SECOND),
]);

/** The non-dimensional value of one of these units. A slash divides by the one factor that follows it. */
export function nondimensionalSize(units: string): number {
  const factors = units.replace(/\s*(\*\*|\^)\s*/g, '^').replace(/\/\s*/g, ' /');
  let size = 1;
  for (const factor of factors.trim().split(/[\s*]+/)) {
    const [, slash, name, power] = /^(\/?)([A-Za-z]+|1)(?:\^?(-?\d+))?$/.exec(factor) ?? [];
    const unit = UNITS.get(name);
    if (!unit) throw new InputError(`The units "${units}" are not known. Write SI units, as in "m**2 s**-2".`);
    size *= unit ** (Number(power ?? 1) * (slash ? -1 : 1));
  }
  return size;
}

function quantity(owner: Component, text: string, units: ReadonlyMap<string, number>, kind: string): number {
  const [number, unit, ...rest] = text.trim().split(/\s+/);
  const value = Number(number) * (units.get(unit) ?? NaN);
  if (!(value > 0 && value < Infinity) || rest.length) throw owner.fault(`has "${text}" where it needs ${kind}`);
  return value;
}

/** Of a text such as "4 minutes" in a component's configuration. */
export const durationMs = (owner: Component, text: string): number =>
  Math.round((1000 * quantity(owner, text, DURATIONS, 'a duration')) / SECOND);

/** Of a text such as "84 km" in a component's configuration. */
export const lengthInRadii = (owner: Component, text: string): number => quantity(owner, text, LENGTHS, 'a length');
