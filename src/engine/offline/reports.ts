// Pairs each report with the way to observe a member, and gives it the fates that need no ensemble.
import { InputError } from '../errors.ts';
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { FATE, isAccepted } from '../observations/fates.ts';
import { emptyFeedback, type Feedback } from '../observations/feedback.ts';
import { pressureHeightM } from '../observations/row-pressures.ts';
import type { QualitySettings } from '../observations/quality/settings.ts';
import {
  checkLevel,
  screenReports,
  type GroundHeights,
  type ReportBatch as Batch,
} from '../observations/quality-control.ts';
import { settle } from '../observations/reasons.ts';
import {
  gatherRows,
  groupRows,
  joinTables,
  reportAt,
  rowsWhere,
  type ReportTable,
} from '../observations/report-table.ts';
import type { ReportSource } from '../observations/quality/source-settings.ts';
import { hasHeight, hasPosition, isSupported } from '../observations/validity.ts';
import {
  findVariable,
  GEOPOTENTIAL_HEIGHT,
  isPressure,
  isUpperAir,
  pressureVariable,
  UPPER_AIR_VARIABLES,
  upperAirVariable,
} from '../observations/variables.ts';
import { conversionTo, layersByElevation } from './direct-operator.ts';
import { samplerOf, readField, type Field, type MemberValues, type Sampler } from './field.ts';
import type { Shares } from './grid.ts';
import { heightOperator } from './height-operator.ts';
import type { FieldRoles } from './identify.ts';
import { levelOperator, type FileLevelOperator } from './level-operator.ts';
import { pressureOperator, type Barometer, type FilePressureOperator } from './pressure-operator.ts';

export interface ObservingSetup {
  /** The first member. */
  readonly file: OpenDataset;
  readonly fields: readonly Field[];
  readonly roles: FieldRoles;
  readonly ignoreHeights: boolean;
  readonly timeMs: number;
  readonly members: number;
  readonly quality: QualitySettings;
  /** By field name, in the units of the reports. */
  readonly errors: Readonly<Record<string, number>>;
  warn(message: string): void;
}

/** A row of feedback that has an equivalent in the members. */
export interface ObservedRow {
  readonly feedback: Feedback;
  readonly row: number;
  /** The field that it bears on most. */
  readonly field: Field;
  readonly sampler: Sampler;
}

export interface Reports {
  /** The rows that a cycle supports, and then all other rows. */
  readonly feedbacks: readonly Feedback[];
  readonly observedRows: readonly ObservedRow[];
  /** What the samplers read. */
  readonly fields: readonly Field[];
}

interface DirectOperator {
  readonly fields: readonly [Field];
  readonly layersAt: (elevationM: number) => Shares;
}

const variableNameAt = (table: ReportTable, row: number): string => table.variables[table.variable[row]].name;

/** A temperature at a level and one without are observed in different ways. */
const operatorKey = (table: ReportTable, row: number): string =>
  isUpperAir(table.variable[row]) && isSupported(table, row)
    ? `${variableNameAt(table, row)} at a level`
    : variableNameAt(table, row);

const barometerAt = (table: ReportTable, row: number): Barometer => ({
  lonDeg: table.lonDeg[row],
  latDeg: table.latDeg[row],
  heightM: pressureHeightM(table, row),
});

/** The rows that a cycle supports go through the cycle's quality control, with the ground of the members' files. */
function screenSupported(
  batches: readonly Batch[],
  operators: ReadonlyMap<string, FilePressureOperator | FileLevelOperator>,
  first: MemberValues,
  { timeMs, members, quality }: ObservingSetup,
): { feedback: Feedback; observedRows: ObservedRow[] } {
  const operatorOf = (table: ReportTable, row: number) =>
    hasPosition(table, row) && hasHeight(table, row) ? operators.get(operatorKey(table, row)) : undefined;
  const groundHeightsM: GroundHeights = (table) =>
    table.lonDeg.map((_, row) => {
      const operator = operatorOf(table, row);
      return operator && 'groundM' in operator ? operator.groundM(barometerAt(table, row)) : NaN;
    });
  // Every row here has an operator, so the files have all the fields that these rows need.
  const levelFields = UPPER_AIR_VARIABLES.flatMap(({ operator }) => operator.fields);
  const { feedback } = screenReports(
    batches,
    { analysisTimeMs: timeMs, members },
    { groundHeightsM, levelFields },
    quality,
  );

  const { lonDeg, latDeg, pressureHpa } = feedback;
  const observedRows: ObservedRow[] = [];
  for (let row = 0; row < feedback.length; row++) {
    const operator = operatorOf(feedback, row);
    if (!operator) continue;
    const observedRow = { feedback, row, field: operator.fields[0] };
    if ('forStation' in operator) {
      observedRows.push({ ...observedRow, sampler: operator.forStation(barometerAt(feedback, row)) });
      continue;
    }
    const { span, value } = operator.forLevel({
      lonDeg: lonDeg[row],
      latDeg: latDeg[row],
      pressureHpa: pressureHpa[row],
    });
    const { topHpa, groundHpa } = span(first);
    const isOffGrid = Number.isNaN(groundHpa);
    if (isOffGrid || checkLevel(feedback, row, topHpa, groundHpa))
      observedRows.push({ ...observedRow, sampler: value });
  }
  return { feedback, observedRows };
}

/**
 * Checks the reports of any other field of the files, such as a sea temperature. They have no entry, and so no limits.
 */
function screenOthers(
  batches: readonly Batch[],
  operators: ReadonlyMap<string, DirectOperator>,
  { timeMs, members, errors }: ObservingSetup,
): { feedback: Feedback; observedRows: ObservedRow[] } {
  const sources = batches.map(({ source }) => ({ name: source.name, exactErrors: true }));
  const feedback = emptyFeedback(joinTables(batches.map(({ table }) => table)), timeMs, sources, members);
  const observedRows: ObservedRow[] = [];
  const seen = new Set<string>();

  const fateOf = (row: number, { name, role }: ReportSource): keyof typeof FATE => {
    const report = reportAt(feedback, row);
    const operator = operators.get(operatorKey(feedback, row));
    if (!operator) return 'unsupported_variable';
    const [field] = operator.fields;
    const { scale, offset } = conversionTo(field, report.variable.units);
    feedback.observed[row] = report.value * scale + offset;
    feedback.error[row] = scale * (report.reportedError || errors[field.name]);
    if (!Number.isFinite(report.value)) return 'missing_value';
    if (Number.isNaN(feedback.error[row])) {
      throw new InputError(
        `${name}: the report of "${field.name}" from station "${report.station}" has no error. Give its standard ` +
          `deviation with "--error ${field.name}=SD", or in the column reported_error, in the report's own units.`,
      );
    }
    if (Number.isNaN(report.lonDeg + report.latDeg)) return 'missing_position';
    if (!hasPosition(feedback, row)) return 'impossible_position';
    if (field.layers.length > 1 && Number.isNaN(report.elevationM)) return 'missing_elevation';
    observedRows.push({
      feedback,
      row,
      field,
      sampler: samplerOf(field, report, operator.layersAt(report.elevationM)),
    });
    const key = [role, field.name, report.timeMs, report.lonDeg, report.latDeg, report.elevationM, report.value].join();
    if (seen.has(key)) return 'duplicate';
    seen.add(key);
    return role === 'monitor' ? 'monitored' : 'assimilated';
  };

  let row = 0;
  batches.forEach(({ source, table }, index) => {
    for (const end = row + table.length; row < end; row++) {
      feedback.source[row] = index;
      feedback.fate[row] = FATE[fateOf(row, source)];
    }
  });
  return { feedback, observedRows };
}

function directOperator({ file, fields }: ObservingSetup, name: string): DirectOperator | string {
  // Readers give the variables that they know their long names, so that the reports of a field "t" arrive as
  // temperature.
  const code = findVariable(name);
  const synonyms = fields.filter((candidate) => isUpperAir(code) && findVariable(candidate.name) === code);
  const field =
    fields.find((candidate) => candidate.name === name) ?? (synonyms.length === 1 ? synonyms[0] : undefined);
  if (!field) return `the files have no such field, only ${fields.map((other) => other.name).join(', ')}`;
  const layersAt = layersByElevation(file, field);
  if (typeof layersAt !== 'string') return { fields: [field], layersAt };
  return isUpperAir(code)
    ? `${layersAt}. To place it by pressure, give its level in the column pressure_hpa`
    : layersAt;
}

/** The operator of each variable that is reported. It is an error if there are reports, but no operator for any. */
function operatorsFor(all: ReportTable, setup: ObservingSetup) {
  const supported = new Map<string, FilePressureOperator | FileLevelOperator>();
  const others = new Map<string, DirectOperator>();
  const faults = new Set<string>();
  const { file, roles, ignoreHeights } = setup;
  for (const [key, [row]] of groupRows(all.variable.keys(), (row) => operatorKey(all, row))) {
    const code = all.variable[row];
    let operator;
    if (isPressure(code)) operator = pressureOperator(file, roles, pressureVariable(code), ignoreHeights);
    else if (!isSupported(all, row)) operator = directOperator(setup, key);
    else if (code === GEOPOTENTIAL_HEIGHT) operator = heightOperator(file, setup.fields, roles);
    else operator = levelOperator(file, roles, upperAirVariable(code));
    if (typeof operator === 'string') faults.add(`Reports of ${key} cannot be used: ${operator}.`);
    else if ('layersAt' in operator) others.set(key, operator);
    else supported.set(key, operator);
  }
  if (faults.size && !supported.size && !others.size)
    throw new InputError([`${file.path}: nothing in it can be observed.`, ...faults].join('\n'));
  for (const fault of faults) setup.warn(fault);
  return { supported, others };
}

export function screen(batches: readonly Batch[], setup: ObservingSetup): Reports {
  const { supported, others } = operatorsFor(joinTables(batches.map(({ table }) => table)), setup);
  const fields = [...new Set([...supported.values(), ...others.values()].flatMap((operator) => operator.fields))];
  const first = new Map(fields.map(({ name }) => [name, readField(setup.file, name)]));

  // Kept apart, so that a kind of pressure that cannot be observed never supersedes one that can.
  const part = (ofSupported: boolean): Batch[] =>
    batches.map(({ source, table }) => {
      const rows = rowsWhere(table, (row) => supported.has(operatorKey(table, row)) === ofSupported);
      return { source, table: gatherRows([{ table, rows }]) };
    });
  const parts = [screenSupported(part(true), supported, first, setup), screenOthers(part(false), others, setup)];

  const observedRows: ObservedRow[] = [];
  let outside = 0;
  for (const observedRow of parts.flatMap((screened) => screened.observedRows)) {
    const { feedback, row, sampler } = observedRow;
    if (Number.isFinite(sampler(first))) observedRows.push(observedRow);
    else if (isAccepted(feedback.fate[row])) {
      settle(feedback, row, 'impossible_position', 'outside_grid');
      outside++;
    }
  }
  if (outside) setup.warn(`Reports outside the grid or on masked points get the fate impossible_position: ${outside}.`);
  return { feedbacks: parts.map(({ feedback }) => feedback), observedRows, fields };
}
