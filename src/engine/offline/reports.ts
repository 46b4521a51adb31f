// Pairs each report with the way to observe a member, and gives it the fates that need no ensemble.
import { InputError } from '../errors.ts';
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { FATE, isAccepted } from '../observations/fates.ts';
import { emptyFeedback, type Feedback } from '../observations/feedback.ts';
import { pressureHeightM } from '../observations/pressure.ts';
import type { QualitySettings } from '../observations/quality/settings.ts';
import { checkLevel, screenReports, type ReportBatch as Batch } from '../observations/quality-control.ts';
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
import { findVariable, isPressure, isUpperAir, VARIABLES } from '../observations/variables.ts';
import { gaussianGrid } from '../sphere/grid.ts';
import { conversionTo, layersByElevation } from './direct-operator.ts';
import { probeOf, readField, type Field, type MemberValues, type Probe } from './field.ts';
import type { Shares } from './grid.ts';
import type { Roles } from './identify.ts';
import { levelOperator, type LevelOperator } from './level-operator.ts';
import { pressureOperator, type PressureOperator } from './pressure-operator.ts';

export interface ObservingSetup {
  /** The first member. */
  readonly file: OpenDataset;
  readonly fields: readonly Field[];
  readonly roles: Roles;
  readonly ignoreHeights: boolean;
  readonly timeMs: number;
  readonly members: number;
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
  /** The rows that a cycle supports, and then all other rows. */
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
const FLAT_EARTH = {
  geometry: { grid: gaussianGrid(2, 2), sigma: Float64Array.of(1), orographyM: { dynamics: FLAT, raw: FLAT } },
  levelFields: VARIABLES.map(({ name }) => name),
};

const nameAt = (table: ReportTable, row: number): string => table.variables[table.variable[row]].name;

/** A temperature at a level and one without are observed in different ways. */
const operatorKey = (table: ReportTable, row: number): string =>
  isUpperAir(table.variable[row]) && isSupported(table, row) ? `${nameAt(table, row)} at a level` : nameAt(table, row);

/** The rows that a cycle supports get a cycle's checks. */
function screenSupported(
  batches: readonly Batch[],
  operators: ReadonlyMap<string, PressureOperator | LevelOperator>,
  first: MemberValues,
  { timeMs, members, quality }: ObservingSetup,
): { feedback: Feedback; sightings: Sighting[] } {
  // The cycle's checks know only a global grid's ground, so the two that depend on the ground follow below.
  const withoutGround = { ...quality, heightErrorHpaPerM: 0, maxHeightGapM: Infinity };
  const { feedback } = screenReports(batches, { analysisTimeMs: timeMs, members }, FLAT_EARTH, withoutGround);
  const { fate, lonDeg, latDeg, pressureHpa, modelHeightM } = feedback;
  const sightings: Sighting[] = [];
  modelHeightM.fill(NaN);
  for (let row = 0; row < feedback.length; row++) {
    const operator = operators.get(operatorKey(feedback, row));
    if (!operator || !hasPosition(feedback, row) || !hasHeight(feedback, row)) continue;
    const place = { lonDeg: lonDeg[row], latDeg: latDeg[row] };
    const sighting = { feedback, row, field: operator.fields[0] };
    if ('forLevel' in operator) {
      const { span, value } = operator.forLevel({ ...place, pressureHpa: pressureHpa[row] });
      const { topHpa, groundHpa } = span(first);
      const isOffGrid = Number.isNaN(groundHpa);
      if (isOffGrid || checkLevel(feedback, row, topHpa, groundHpa)) sightings.push({ ...sighting, probe: value });
      continue;
    }
    const heightM = pressureHeightM(feedback, row);
    const station = operator.forStation({ ...place, heightM });
    modelHeightM[row] = station.groundM(first);
    const gapM = Math.abs(heightM - modelHeightM[row]);
    feedback.error[row] += quality.heightErrorHpaPerM * gapM;
    if (isAccepted(fate[row]) && gapM > quality.maxHeightGapM) fate[row] = FATE.height_gap;
    sightings.push({ ...sighting, probe: station.pressureHpa });
  }
  return { feedback, sightings };
}

function screenOthers(
  batches: readonly Batch[],
  operators: ReadonlyMap<string, DirectOperator>,
  { timeMs, members, errors }: ObservingSetup,
): { feedback: Feedback; sightings: Sighting[] } {
  const sources = batches.map(({ source }) => ({ name: source.name, exactErrors: true }));
  const feedback = emptyFeedback(joinTables(batches.map(({ table }) => table)), timeMs, sources, members);
  const sightings: Sighting[] = [];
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
  // Readers give the variables that they know their long names, so that the reports of a field "t" arrive as temperature.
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
  const supported = new Map<string, PressureOperator | LevelOperator>();
  const others = new Map<string, DirectOperator>();
  const faults = new Set<string>();
  const { file, roles, ignoreHeights } = setup;
  for (const [key, [row]] of groupRows(all.variable.keys(), (row) => operatorKey(all, row))) {
    const code = all.variable[row];
    let operator;
    if (isPressure(code)) operator = pressureOperator(file, roles, code, ignoreHeights);
    else operator = isSupported(all, row) ? levelOperator(file, roles, code) : directOperator(setup, key);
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

  const sightings: Sighting[] = [];
  let outside = 0;
  for (const sighting of parts.flatMap((screened) => screened.sightings)) {
    const { feedback, row, probe } = sighting;
    if (Number.isFinite(probe(first))) sightings.push(sighting);
    else if (isAccepted(feedback.fate[row])) {
      settle(feedback, row, 'impossible_position', 'outside_grid');
      outside++;
    }
  }
  if (outside) setup.warn(`Reports outside the grid or on masked points get the fate impossible_position: ${outside}.`);
  return { feedbacks: parts.map(({ feedback }) => feedback), sightings, fields };
}
