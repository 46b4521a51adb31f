// Finds where and when the values of a NetCDF variable lie, by the CF conventions or else by the usual names.
import { InputError } from '../../errors.ts';
import type { DatasetFile, Variable } from '../../formats/netcdf/dataset.ts';
import { millisecondsOf } from '../../formats/netcdf/times.ts';

type Test = (name: string, variable: Variable) => boolean;

const HPA_PER_UNIT: [RegExp, number][] = [
  [/^(hpa|hectopascals?|mb|mbar|millibars?)$/i, 1],
  [/^(pa|pascals?)$/i, 0.01],
];
const LEVEL_NAME = /^(level|lev|plev|pressure_level|pressure|isobaric\w*)$/i;

/** The first variable to pass a test among those that vary only along dimensions of `field`. */
function coordinate({ variables }: DatasetFile, field: string, test: Test): string | undefined {
  const own = variables[field].dimensions;
  return Object.keys(variables).find(
    (name) => test(name, variables[name]) && variables[name].dimensions.every((dimension) => own.includes(dimension)),
  );
}

export interface CoordinateAxis {
  /** Absent for a single value that holds for the whole variable. */
  readonly dimension?: string;
  readonly nodes: number[];
}

export function horizontalAxis(
  file: DatasetFile,
  field: string,
  which: 'longitude' | 'latitude',
): Required<CoordinateAxis> {
  const units = which === 'longitude' ? /^degrees?_?e(ast)?$/i : /^degrees?_?n(orth)?$/i;
  const found = coordinate(
    file,
    field,
    (name, { dimensions, attributes }) =>
      dimensions.length === 1 &&
      ([which, which.slice(0, 3)].includes(name.toLowerCase()) ||
        attributes.standard_name === which ||
        units.test(String(attributes.units))),
  );
  if (found) return { dimension: file.variables[found].dimensions[0], nodes: Array.from(file.variables[found].values) };
  throw new InputError(`${file.path}: "${field}" has no ${which} axis. Regrid it to a latitude-longitude grid.`);
}

/** The pressure levels in hPa, unless the variable lies at the surface or on levels of another kind. */
export function levelAxis(file: DatasetFile, field: string): CoordinateAxis | undefined {
  const unitOf = ({ attributes }: Variable) => HPA_PER_UNIT.find(([unit]) => unit.test(String(attributes.units)))?.[1];
  const isLevel: Test = (name, variable) =>
    LEVEL_NAME.test(name)
      ? unitOf(variable) !== undefined || !(variable.attributes.units || variable.attributes.formula_terms)
      : unitOf(variable) !== undefined && variable.dimensions[0] === name;
  const found =
    coordinate(file, field, (name, variable) => variable.dimensions.length === 1 && isLevel(name, variable)) ??
    coordinate(file, field, (name, variable) => variable.dimensions.length === 0 && isLevel(name, variable));
  if (!found) return undefined;
  const variable = file.variables[found];
  const stored = Array.from(variable.values);
  // Model levels are numbered 1, 2, 3, 4 and so on; no set of pressure levels is.
  const numbered = stored.length > 3 && stored.every((value, k) => !k || Math.abs(value - stored[k - 1]) === 1);
  if (unitOf(variable) === undefined && numbered) return undefined;
  // Without units the values tell: in hPa none exceeds 1100, and in Pa those of the troposphere all do.
  const scale = unitOf(variable) ?? (Math.max(...stored) > 1100 ? 0.01 : 1);
  const nodes = stored.map((value) => Number((value * scale).toPrecision(6)));
  if (!nodes.every((hpa) => hpa > 0 && hpa <= 1100)) {
    throw new InputError(`${file.path}: "${found}" has levels outside 0 to 1100 hPa. Correct its "units" attribute.`);
  }
  return { dimension: variable.dimensions.at(0), nodes };
}

export interface TimedRecord {
  readonly timeMs: number;
  /** The index along each dimension of time. */
  readonly held: Record<string, number>;
}

/** The records of a variable with their valid times, which for a forecast are its start plus its lead. */
export function timedRecords(file: DatasetFile, field: string): TimedRecord[] | undefined {
  const isTime = ({ attributes }: Variable): boolean => /\ssince\s/i.test(String(attributes.units));
  const isStart = ({ attributes }: Variable): boolean => attributes.standard_name === 'forecast_reference_time';
  const isLead: Test = (name, variable) =>
    !isTime(variable) &&
    (variable.attributes.standard_name === 'forecast_period' || ['step', 'prediction_timedelta'].includes(name));
  const valid = coordinate(file, field, (name, variable) => name === 'valid_time' && isTime(variable));
  const time =
    valid ??
    coordinate(file, field, (name, variable) => name === 'time' && isTime(variable) && !isStart(variable)) ??
    coordinate(file, field, (_, variable) => isTime(variable) && !isStart(variable)) ??
    coordinate(file, field, (_, variable) => isTime(variable));
  if (!time) return undefined;
  const isValid = valid !== undefined || file.variables[time].attributes.standard_name === 'time';
  const lead = isValid ? undefined : coordinate(file, field, isLead);

  const terms = (lead ? [time, lead] : [time]).map((name) => ({
    dimensions: file.variables[name].dimensions,
    valuesMs: millisecondsOf(file, name),
  }));
  let records: Record<string, number>[] = [{}];
  for (const dimension of new Set(terms.flatMap(({ dimensions }) => dimensions))) {
    const length = file.dimensions[dimension];
    records = records.flatMap((held) => Array.from({ length }, (_, at) => ({ ...held, [dimension]: at })));
  }
  return records.map((held) => ({
    held,
    timeMs: terms.reduce(
      (sum, { dimensions, valuesMs }) =>
        sum + valuesMs[dimensions.reduce((at, name) => at * file.dimensions[name] + held[name], 0)],
      0,
    ),
  }));
}
