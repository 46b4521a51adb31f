// Gives every row of a window exactly one fate: first what can be judged before the forecast, then the rest.
// The checks of a pressure's range and of its height gap, with their default limits, are those of NOAA's filter for
// NeuralGCM (github.com/NOAA-PSL/neuralgcm_enkf_psonly). The blocklist and the check of levels are Windlass's own.
import { bilinearStencils, interpolate } from '../sphere/interpolation.ts';
import type { SigmaGeometry } from '../sphere/sigma-fields.ts';
import { checkDepartures } from './quality/departure-checks.ts';
import { heightsBesideTemperatures } from './quality/dependent-heights.ts';
import { FATE, isAccepted, type FateName } from './fates.ts';
import { emptyFeedback, type Feedback } from './feedback.ts';
import { keepOnePerReport } from './quality/one-per-report.ts';
import { heightGapM, observedValue, reducedPressureHpa, reductionOf } from './row-pressures.ts';
import type { QualitySettings } from './quality/settings.ts';
import { settle } from './reasons.ts';
import { reportError } from './quality/report-errors.ts';
import { joinTables, rowsWhere, type ReportTable } from './report-table.ts';
import { findSites, plainName, PlainNames } from './quality/sites.ts';
import type { ReportSource } from './quality/source-settings.ts';
import { thinReports } from './quality/thinning.ts';
import { blockedStations } from './station-blocks.ts';
import { hasHeight, hasPosition, isInModel, placeFault, valueFault } from './validity.ts';
import { isPressure, isUpperAir } from './variables.ts';

export interface ReportBatch {
  readonly source: ReportSource;
  readonly table: ReportTable;
}

/** The height of a model's ground beneath each row of a table. It is NaN where the model has none. */
export type GroundHeights = (table: ReportTable) => Float64Array;

/** What the checks need to know of the model. */
export interface ScreeningModel {
  readonly groundHeightsM: GroundHeights;
  readonly levelFields: readonly string[];
}

/** What a cycle knows of its model, for observing it. */
export interface ObservedModel {
  readonly geometry: SigmaGeometry;
  readonly levelFields: readonly string[];
}

/** The reports of a cycle are checked against the ground that the model's dynamics feel. */
export function screeningModelOf({ geometry: { grid, orographyM }, levelFields }: ObservedModel): ScreeningModel {
  const groundHeightsM: GroundHeights = (table) => {
    // A row without a position gets a stencil too, which is not used.
    const stencils = bilinearStencils(grid, table.lonDeg, table.latDeg);
    return table.lonDeg.map((_, row) =>
      hasPosition(table, row) ? interpolate(stencils, row, orographyM.dynamics) : NaN,
    );
  };
  return { groundHeightsM, levelFields };
}

function rangeFault(table: ReportTable, row: number, settings: QualitySettings): FateName | undefined {
  if (!isPressure(table.variable[row])) return undefined;
  const hpa = reducedPressureHpa(table, row);
  return hpa >= settings.minPressureHpa && hpa <= settings.maxPressureHpa ? undefined : 'out_of_range';
}

/** Makes the checks that look at one row alone, and gives a row that has a place its error. */
function screenRow(
  feedback: Feedback,
  row: number,
  source: ReportSource,
  model: ScreeningModel,
  settings: QualitySettings,
): void {
  const variable = feedback.variable[row];
  const badValue = valueFault(feedback, row);
  const badPlace = placeFault(feedback, row);
  if (badValue)
    return settle(
      feedback,
      row,
      badValue,
      badValue === 'unsupported_variable' && isUpperAir(variable) ? 'no_level' : 'plain',
    );
  // An altimeter setting cannot be turned into a station pressure without an elevation.
  if (reductionOf(feedback, row) !== 'standard' || hasHeight(feedback, row))
    feedback.observed[row] = observedValue(feedback, row);
  if (!isInModel(feedback, row, model.levelFields))
    return settle(feedback, row, 'unsupported_variable', 'not_in_model');
  if (badPlace)
    return settle(
      feedback,
      row,
      badPlace,
      isUpperAir(variable) && hasPosition(feedback, row) ? 'impossible_level' : 'plain',
    );
  feedback.error[row] = reportError(feedback, row, source, settings);
  settle(
    feedback,
    row,
    rangeFault(feedback, row, settings) ?? (source.role === 'monitor' ? 'monitored' : 'assimilated'),
  );
}

/** Blocks a source's rows that have a name on its blocklist, and its other rows from a site that also has that name. */
function block(feedback: Feedback, rows: Int32Array, sources: readonly ReportSource[], names: PlainNames): void {
  const { site, source } = feedback;
  sources.forEach((settings, index) => {
    const listed = new Set(blockedStations(settings, feedback.analysisTimeMs).map(plainName));
    if (!listed.size) return;
    const isListed = names.names.map((name) => listed.has(name));
    const sites = new Set(rows.filter((row) => isListed[names.codeOf(row)]).map((row) => site[row]));
    for (const row of rows) {
      if (source[row] !== index || !sites.has(site[row])) continue;
      settle(feedback, row, 'blocked', isListed[names.codeOf(row)] ? 'plain' : 'blocked_alias');
    }
  });
}

/** Of the rows that have the fate `role`, leaves one for each report, and none that lies far from the model's ground. */
function chooseAtSites(feedback: Feedback, role: number, names: PlainNames, settings: QualitySettings): void {
  const passing = (): Int32Array => rowsWhere(feedback, (row) => feedback.fate[row] === role);
  keepOnePerReport(feedback, passing(), names, settings.maxContradictionHpa);
  for (const row of passing()) {
    if (isPressure(feedback.variable[row]) && Math.abs(heightGapM(feedback, row)) > settings.maxHeightGapM)
      settle(feedback, row, 'height_gap');
  }
}

/** The checks that need no forecast. Rows that pass are `assimilated` or `monitored` until `checkBackground`. */
export function screenReports(
  batches: readonly ReportBatch[],
  { analysisTimeMs, members }: Pick<Feedback, 'analysisTimeMs' | 'members'>,
  model: ScreeningModel,
  settings: QualitySettings,
): { feedback: Feedback; sources: ReportSource[]; names: PlainNames } {
  const used = batches.filter(({ source }) => source.role !== 'off');
  const sources = used.map(({ source }) => source);
  const feedback = emptyFeedback(
    joinTables(used.map(({ table }) => table)),
    analysisTimeMs,
    sources.map(({ name, exactErrors = false }) => ({ name, exactErrors })),
    members,
  );
  const { fate } = feedback;
  feedback.modelHeightM.set(model.groundHeightsM(feedback));

  let row = 0;
  used.forEach(({ source, table }, index) => {
    feedback.source.fill(index, row, row + table.length);
    for (const end = row + table.length; row < end; row++) screenRow(feedback, row, source, model, settings);
  });

  const names = new PlainNames(feedback);
  // Assimilated and monitored rows are checked apart, so that monitoring a source cannot change the analysis.
  for (const role of [FATE.assimilated, FATE.monitored]) {
    const rows = rowsWhere(feedback, (row) => fate[row] === role);
    if (!rows.length) continue;
    const sites = findSites(feedback, rows, names);
    for (const row of rows) feedback.site[row] = sites.find(row);
    block(feedback, rows, sources, names);
    chooseAtSites(feedback, role, names, settings);
  }
  return { feedback, sources, names };
}

/** Rejects an upper-air row that lies outside the model's levels, and gives whether it lies within them. */
export function checkLevel(feedback: Feedback, row: number, topHpa: number, groundHpa: number): boolean {
  const hpa = feedback.pressureHpa[row];
  if (hpa >= topHpa && hpa <= groundHpa) return true;
  if (isAccepted(feedback.fate[row])) settle(feedback, row, hpa < topHpa ? 'above_top' : 'below_ground');
  return false;
}

/** The fates that depend on the other rows of a report. */
const CONTESTED = [FATE.assimilated, FATE.monitored, FATE.duplicate, FATE.inconsistent, FATE.superseded];

/** Takes rows out before `checkBackground`. A row that had lost to one of them, or been contradicted by it, comes back. */
export function holdBack(
  feedback: Feedback,
  isHeldBack: (row: number) => boolean,
  sources: readonly ReportSource[],
  settings: QualitySettings,
): void {
  const { fate, source, background } = feedback;
  for (const row of rowsWhere(feedback, (row) => CONTESTED.includes(fate[row]) && !Number.isNaN(background[row]))) {
    const role = sources[source[row]].role === 'monitor' ? 'monitored' : 'assimilated';
    settle(feedback, row, isHeldBack(row) ? 'held_back' : role);
  }
  const names = new PlainNames(feedback);
  for (const role of [FATE.assimilated, FATE.monitored]) chooseAtSites(feedback, role, names, settings);
}

/** Settles the fates and errors. Call it once, with `background`, `backgroundSpread` and any `bias` filled. */
export function checkBackground(feedback: Feedback, sources: readonly ReportSource[], settings: QualitySettings): void {
  const { observed, bias, filterValue } = feedback;
  for (let row = 0; row < feedback.length; row++) filterValue[row] = observed[row] - bias[row];
  feedback.assignedError.set(feedback.error);
  checkDepartures(feedback, settings);
  // They are found before thinning, so that a temperature counts even if another report comes to stand for it.
  const dependent = heightsBesideTemperatures(feedback, sources);
  thinReports(feedback, sources, settings);
  for (const row of dependent)
    if (feedback.fate[row] === FATE.assimilated) settle(feedback, row, 'monitored', 'beside_temperatures');
  const { leastErrorOverSpread: share } = settings;
  if (!share) return;
  // A few dozen members cannot describe an error as large as a cold start's, so the analysis must not fit it closely.
  for (const row of assimilatedRows(feedback))
    feedback.error[row] = Math.max(feedback.error[row], share * feedback.backgroundSpread[row]);
}

export function assimilatedRows(feedback: Feedback): Int32Array {
  return rowsWhere(feedback, (row) => feedback.fate[row] === FATE.assimilated);
}
