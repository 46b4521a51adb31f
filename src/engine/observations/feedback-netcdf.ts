// Feedback as a cycle folder stores it. Codes travel with their names, so the tables of fates and variables can grow.
import { z } from 'zod';
import { InputError } from '../errors.ts';
import { valuesOf, type Attributes, type Dataset, type DatasetFile, type Values } from '../formats/netcdf/dataset.ts';
import { FATE_NAMES } from './fates.ts';
import type { Feedback } from './feedback.ts';
import { REASON_NAMES } from './reasons.ts';
import type { ReportVariable } from './variables/entry.ts';
import { VARIABLES } from './variables.ts';

const FORMAT_VERSION = 1;
const TIME_UNITS = 'milliseconds since 1970-01-01 00:00:00';

type ColumnKey = { [Key in keyof Feedback]: Feedback[Key] extends Values ? Key : never }[keyof Feedback];
type Column = readonly [name: string, type: new (length: number) => Values, longName: string, units?: string];

const COLUMNS: Record<ColumnKey, Column> = {
  timeMs: ['time', Float64Array, 'time of the report', TIME_UNITS],
  station: ['station', Int32Array, 'index into the JSON list in the attribute "table"'],
  latDeg: ['lat', Float64Array, 'latitude', 'degrees_north'],
  lonDeg: ['lon', Float64Array, 'longitude', 'degrees_east'],
  elevationM: ['elevation', Float64Array, 'elevation of the station', 'm'],
  variable: ['variable', Int32Array, 'index into the JSON list in the attribute "table"'],
  value: ['value', Float64Array, 'value as reported, in the units of its variable'],
  pressureHpa: ['pressure', Float64Array, 'level of an upper-air report', 'hPa'],
  reportedError: ['reported_error', Float64Array, 'error that came with the report'],
  reportType: ['report_type', Int16Array, 'NCEP report type, or 0'],
  source: ['source', Int16Array, 'index into the JSON list in the attribute "table"'],
  fate: ['fate', Int8Array, 'what became of the report'],
  reason: ['reason', Int8Array, 'why, where the fate does not say'],
  rank: ['rank', Int16Array, 'members below the report, with its error allowed for, or -1'],
  site: ['site', Int32Array, 'first report of the same site, or -1'],
  modelHeightM: ['model_height', Float64Array, 'orography that the dynamics feel', 'm'],
  observed: ['observed', Float64Array, 'observed value; for a pressure, at the station in hPa'],
  bias: ['bias', Float64Array, 'bias of the station'],
  filterValue: ['filter_value', Float64Array, 'value given to the filter'],
  assignedError: ['assigned_error', Float64Array, 'error of the report alone'],
  error: ['error', Float64Array, 'error given to the filter'],
  background: ['background', Float64Array, 'background mean'],
  backgroundSpread: ['background_spread', Float64Array, 'background spread'],
  backgroundRawOrography: ['background_raw_orography', Float64Array, 'background mean on the raw orography', 'hPa'],
  analysis: ['analysis', Float64Array, 'analysis mean'],
  analysisSpread: ['analysis_spread', Float64Array, 'analysis spread'],
  crps: ['crps', Float64Array, 'continuous ranked probability score of the background'],
};
const COLUMN_KEYS = Object.keys(COLUMNS) as ColumnKey[];

const flags = (names: readonly string[]): Attributes => ({
  flag_values: Int8Array.from(names.keys()),
  flag_meanings: names.join(' '),
});

/** Files of format 1 always list the variables with the codes 0 to 6, whether or not a row has them. */
const ALWAYS_LISTED = 7;

/**
 * Leaves out the variables after the last one in use, so that adding a variable to Windlass changes no byte of a file
 * that holds none of it. The rows that are not in the table of variables are numbered on from the last one listed.
 */
function withListedVariables(given: Feedback): Feedback {
  const isInTable = (code: number): boolean => code < VARIABLES.length;
  const listed = given.variable.reduce(
    (most, code) => (isInTable(code) ? Math.max(most, code + 1) : most),
    ALWAYS_LISTED,
  );
  const unlisted = VARIABLES.length - listed;
  return {
    ...given,
    variables: given.variables.toSpliced(listed, unlisted),
    variable: given.variable.map((code) => (isInTable(code) ? code : code - unlisted)),
  };
}

/** They always list this many reasons too. A later one is listed only up to the last in use, as a variable is. */
const REASONS_ALWAYS_LISTED = 17;

const listedReasons = ({ reason }: Feedback): readonly string[] =>
  REASON_NAMES.slice(
    0,
    reason.reduce((most, code) => Math.max(most, code + 1), REASONS_ALWAYS_LISTED),
  );

export function feedbackToDataset(given: Feedback): Dataset {
  const feedback = withListedVariables(given);
  const meanings: Partial<Record<ColumnKey, Attributes>> = {
    station: { table: JSON.stringify(feedback.stationNames) },
    variable: { table: JSON.stringify(feedback.variables) },
    source: { table: JSON.stringify(feedback.sources) },
    fate: flags(FATE_NAMES),
    reason: flags(listedReasons(feedback)),
  };
  const variables = COLUMN_KEYS.map((key) => {
    const [name, , longName, units] = COLUMNS[key];
    const attributes = { long_name: longName, ...(units && { units }), ...meanings[key] };
    return [name, { dimensions: ['report'], attributes, values: feedback[key] }] as const;
  });
  return {
    dimensions: { report: feedback.length },
    // NetCDF lets only the unlimited dimension be empty.
    unlimited: feedback.length ? undefined : 'report',
    attributes: {
      title: 'Windlass observation feedback',
      format_version: FORMAT_VERSION,
      analysis_time_ms: feedback.analysisTimeMs,
      members: feedback.members,
    },
    variables: Object.fromEntries(variables),
  };
}

const damaged = (file: DatasetFile, name: string): InputError =>
  new InputError(`${file.path}: the codes of "${name}" do not match their names. Use the file as it was written.`);

/** The list that a column's codes point into. */
function readTable<Item>(file: DatasetFile, name: string, item: z.ZodType<Item>): Item[] {
  const { attributes, values } = file.variables[name];
  let table: Item[];
  try {
    table = z.array(item).parse(JSON.parse(String(attributes.table)));
  } catch {
    throw damaged(file, name);
  }
  if (values.some((code) => code < 0 || code >= table.length)) throw damaged(file, name);
  return table;
}

function currentCodes(file: DatasetFile, column: string, stored: Int8Array, known: readonly string[]): Int8Array {
  const names = String(file.variables[column].attributes.flag_meanings).split(' ');
  const codes = names.map((name) => known.indexOf(name));
  return stored.map((code) => {
    if (names[code] === undefined) throw damaged(file, column);
    if (codes[code] >= 0) return codes[code];
    throw new InputError(`${file.path}: the ${column} "${names[code]}" is unknown. Update Windlass.`);
  });
}

/** Puts the variables that this version supports first, as every report table has them. */
function currentVariables(file: DatasetFile, stored: Int32Array): Pick<Feedback, 'variable' | 'variables'> {
  const variables: ReportVariable[] = VARIABLES.map(({ name, units }) => ({ name, units }));
  const codes = readTable(file, 'variable', z.object({ name: z.string(), units: z.string() })).map((entry) => {
    const code = VARIABLES.findIndex(({ name, units }) => name === entry.name && units === entry.units);
    return code < 0 ? variables.push(entry) - 1 : code;
  });
  return { variables, variable: stored.map((code) => codes[code]) };
}

export function feedbackFromDataset(file: DatasetFile): Feedback {
  const { format_version: version, analysis_time_ms: analysisTimeMs, members } = file.attributes;
  if (version !== FORMAT_VERSION || typeof analysisTimeMs !== 'number' || typeof members !== 'number') {
    throw new InputError(
      `${file.path}: this is not feedback of format ${FORMAT_VERSION}. Check the file, or update Windlass.`,
    );
  }
  const length = file.dimensions.report;
  const columns = Object.fromEntries(
    COLUMN_KEYS.map((key) => [key, valuesOf(file, COLUMNS[key][0], COLUMNS[key][1], length)]),
  ) as Pick<Feedback, ColumnKey>;
  return {
    length,
    analysisTimeMs,
    members,
    ...columns,
    ...currentVariables(file, columns.variable),
    fate: currentCodes(file, 'fate', columns.fate, FATE_NAMES),
    reason: currentCodes(file, 'reason', columns.reason, REASON_NAMES),
    stationNames: readTable(file, 'station', z.string()),
    sources: readTable(file, 'source', z.object({ name: z.string(), exactErrors: z.boolean() })),
  };
}
