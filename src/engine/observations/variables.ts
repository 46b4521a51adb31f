// Looks variables up in the table of variables/table.ts.
import { simplifyName } from './spelling.ts';
import type { ObservedVariable, PressureVariable, UpperAirVariable } from './variables/entry.ts';
import { VARIABLE_TABLE } from './variables/table.ts';

function indexedByCode(entries: readonly ObservedVariable[]): ObservedVariable[] {
  const sorted = entries.toSorted((a, b) => a.code - b.code);
  const stray = sorted.find(({ code }, index) => code !== index);
  if (!stray) return sorted;
  throw new Error(`The variable ${stray.name} has the code ${stray.code}. Codes run from 0, with no gap or repeat.`);
}

/** `VARIABLES[code]` is the entry that states that code. A report table numbers any other variables after these. */
export const VARIABLES: readonly ObservedVariable[] = indexedByCode(VARIABLE_TABLE);

/** In the order of their codes. */
export const UPPER_AIR_VARIABLES = VARIABLES.filter((variable) => variable.kind === 'upperAir');

/** The code of a name in any of its spellings, or -1. */
export function findVariable(spelling: string): number {
  const simple = simplifyName(spelling);
  return VARIABLES.findIndex(({ name, synonyms }) => simplifyName(name) === simple || synonyms.includes(simple));
}

const codeOf: (name: (typeof VARIABLE_TABLE)[number]['name']) => number = findVariable;

// The codes that readers and operators need by name. A new variable needs no line here.
export const STATION_PRESSURE = codeOf('station_pressure');
export const ALTIMETER_SETTING = codeOf('altimeter_setting');
export const SEA_LEVEL_PRESSURE = codeOf('sea_level_pressure');
export const TEMPERATURE = codeOf('temperature');
export const U_WIND = codeOf('u_component_of_wind');
export const V_WIND = codeOf('v_component_of_wind');
export const SPECIFIC_HUMIDITY = codeOf('specific_humidity');
export const GEOPOTENTIAL_HEIGHT = codeOf('geopotential_height');

/** Whether a code is that of a barometer's reading. It is false for a variable that is not in the table. */
export const isPressure = (code: number): boolean => VARIABLES[code]?.kind === 'pressure';

/** Whether a code is that of a value at a level. It is false for a variable that is not in the table. */
export const isUpperAir = (code: number): boolean => VARIABLES[code]?.kind === 'upperAir';

export function pressureVariable(code: number): PressureVariable {
  const variable = VARIABLES[code];
  if (variable?.kind === 'pressure') return variable;
  throw new RangeError(`The variable with the code ${code} is not a pressure`);
}

export function upperAirVariable(code: number): UpperAirVariable {
  const variable = VARIABLES[code];
  if (variable?.kind === 'upperAir') return variable;
  throw new RangeError(`The variable with the code ${code} is not an upper-air variable`);
}

/** Whether a model with these fields on levels has all that a variable's operator reads. */
export const canObserve = ({ operator }: UpperAirVariable, levelFields: readonly string[]): boolean =>
  operator.fields.every((field) => levelFields.includes(field));
