// Pairs each report with the way to observe a member, and gives it the fates that need no ensemble.
import { InputError } from '../../errors.ts';
import type { OpenDataset } from '../../formats/netcdf/dataset.ts';
import { FATE, isAccepted } from '../../observations/fates.ts';
import { emptyFeedback, type Feedback } from '../../observations/feedback.ts';
import { pressureHeightM } from '../../observations/pressure.ts';
import { screenReports, type QualitySettings } from '../../observations/quality-control.ts';
import { joinTables, reportAt, rowsWhere, tableOf, type ReportTable } from '../../observations/report-table.ts';
import type { Source } from '../../observations/sources.ts';
import { hasHeight, hasPosition } from '../../observations/validity.ts';
import { isPressure } from '../../observations/variables.ts';
import { gaussianGrid } from '../../sphere/grid.ts';
import { conversionTo, layersByElevation } from './direct-operator.ts';
import { probeOf, readField, type Field, type MemberValues, type Probe } from './field.ts';
import type { Shares } from './grid.ts';
import type { Roles } from './identify.ts';
import { pressureOperator, type PressureOperator } from './pressure-operator.ts';

export interface Batch {
  readonly source: Source;
  readonly table: ReportTable;
}

export interface ObservingSetup {
  /** The first member. */
  readonly file: OpenDataset;
  readonly fields: readonly Field[];
  readonly roles: Roles;
  readonly ignoreHeights: boolean;
  readonly timeMs: number;
  readonly quality: QualitySettings;
  /** By field name, in the units of the reports. */
  readonly errors: Readonly<Record<string, number>>;
  warn(message: string): void;
}

/** A row of feedback that has an equivalent in the members. */
export interface Sighting {
  readonly feedback: Feedback;
  readonly row: number;
  /** The field that it bears on most. */
  readonly field: Field;
  readonly probe: Probe;
}

export interface Reports {
  /** The pressures, and then all other rows. */
  readonly feedbacks: readonly Feedback[];
  readonly sightings: readonly Sighting[];
  /** What the probes read. */
  readonly fields: readonly Field[];
}

interface DirectOperator {
  readonly fields: readonly [Field];
  readonly layersAt: (elevationM: number) => Shares;
}

const FLAT = new Float32Array(4);
const FLAT_EARTH = { grid: gaussianGrid(2, 2), sigma: Float64Array.of(1), orographyM: { dynamics: FLAT, raw: FLAT } };

const nameAt = (table: ReportTable, row: number): string => table.variables[table.variable[row]].name;

function screenPressures(
  batches: readonly Batch[],
  operators: ReadonlyMap<string, PressureOperator>,
  first: MemberValues,
  { timeMs, quality }: ObservingSetup,
): { feedback: Feedback; sightings: Sighting[] } {
  // The cycle's checks know only a global grid's ground, so the two that depend on the ground follow below.
  const withoutGround = { ...quality, heightErrorHpaPerM: 0, maxHeightGapM: Infinity };
  const feedback = screenReports(batches, timeMs, FLAT_EARTH, withoutGround);
  const { fate, lonDeg, latDeg, modelHeightM } = feedback;
  const sightings: Sighting[] = [];
  modelHeightM.fill(NaN);
  for (let row = 0; row < feedback.length; row++) {
    const operator = operators.get(nameAt(feedback, row));
    if (!operator || !hasPosition(feedback, row) || !hasHeight(feedback, row)) continue;
    const heightM = pressureHeightM(feedback, row);
    const { groundM, pressureHpa } = operator.forStation({ lonDeg: lonDeg[row], latDeg: latDeg[row], heightM });
    modelHeightM[row] = groundM(first);
    const gapM = Math.abs(heightM - modelHeightM[row]);
    feedback.error[row] += quality.heightErrorHpaPerM * gapM;
    if (isAccepted(fate[row]) && gapM > quality.maxHeightGapM) fate[row] = FATE.height_gap;
    sightings.push({ feedback, row, field: operator.fields[0], probe: pressureHpa });
  }
  return { feedback, sightings };
}

function screenOthers(
  batches: readonly Batch[],
  operators: ReadonlyMap<string, DirectOperator>,
  { timeMs, errors }: ObservingSetup,
): { feedback: Feedback; sightings: Sighting[] } {
  const sources = batches.map(({ source }) => ({ name: source.name, exactErrors: true }));
  const feedback = emptyFeedback(joinTables(batches.map(({ table }) => table)), timeMs, sources, 0);
  const sightings: Sighting[] = [];
  const seen = new Set<string>();

  const fateOf = (row: number, { name, role }: Source): keyof typeof FATE => {
    const report = reportAt(feedback, row);
    const operator = operators.get(report.variable.name);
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
    sightings.push({ feedback, row, field, probe: probeOf(field, report, operator.layersAt(report.elevationM)) });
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
  return { feedback, sightings };
}

function directOperator({ file, fields }: ObservingSetup, name: string): DirectOperator | string {
  const field = fields.find((candidate) => candidate.name === name);
  if (!field) return `the files have no such field, only ${fields.map((other) => other.name).join(', ')}`;
  const layersAt = layersByElevation(file, field);
  return typeof layersAt === 'string' ? layersAt : { fields: [field], layersAt };
}

/** The operator of each variable that is reported. It is an error if there are reports, but no operator for any. */
function operatorsFor(all: ReportTable, setup: ObservingSetup) {
  const pressures = new Map<string, PressureOperator>();
  const others = new Map<string, DirectOperator>();
  const faults = new Set<string>();
  for (const code of new Set(all.variable)) {
    const { name } = all.variables[code];
    const operator = isPressure(code)
      ? pressureOperator(setup.file, setup.roles, code, setup.ignoreHeights)
      : directOperator(setup, name);
    if (typeof operator === 'string') faults.add(`Reports of ${name} cannot be used: ${operator}.`);
    else if ('forStation' in operator) pressures.set(name, operator);
    else others.set(name, operator);
  }
  if (faults.size && !pressures.size && !others.size)
    throw new InputError([`${setup.file.path}: nothing in it can be observed.`, ...faults].join('\n'));
  for (const fault of faults) setup.warn(fault);
  return { pressures, others };
}

export function screen(batches: readonly Batch[], setup: ObservingSetup): Reports {
  const { pressures, others } = operatorsFor(joinTables(batches.map(({ table }) => table)), setup);
  const fields = [...new Set([...pressures.values(), ...others.values()].flatMap((operator) => operator.fields))];
  const first = new Map(fields.map(({ name }) => [name, readField(setup.file, name)]));

  // Kept apart, so that a kind of pressure that cannot be observed never supersedes one that can.
  const part = (ofPressures: boolean): Batch[] =>
    batches.map(({ source, table }) => {
      const rows = rowsWhere(table, (row) => pressures.has(nameAt(table, row)) === ofPressures);
      return { source, table: tableOf(Array.from(rows, (row) => reportAt(table, row))) };
    });
  const parts = [screenPressures(part(true), pressures, first, setup), screenOthers(part(false), others, setup)];

  const sightings: Sighting[] = [];
  let outside = 0;
  for (const sighting of parts.flatMap((screened) => screened.sightings)) {
    const { feedback, row, probe } = sighting;
    if (Number.isFinite(probe(first))) sightings.push(sighting);
    else if (isAccepted(feedback.fate[row])) {
      feedback.fate[row] = FATE.impossible_position;
      outside++;
    }
  }
  if (outside) setup.warn(`Reports outside the grid or on masked points get the fate impossible_position: ${outside}.`);
  return { feedbacks: parts.map(({ feedback }) => feedback), sightings, fields };
}
