// Gives every row of a window exactly one fate: first what can be judged before the forecast, then the rest.
import { bilinearStencils, interpolate } from '../sphere/interpolation.ts';
import type { SigmaGeometry } from '../sphere/sigma-fields.ts';
import { FATE, isAccepted, type FateName } from './fates.ts';
import { emptyFeedback, type Feedback } from './feedback.ts';
import { keepOnePerReport } from './one-per-report.ts';
import { pressureHeightM, reducedPressureHpa, stationPressureHpa } from './pressure.ts';
import type { QualitySettings } from './quality-settings.ts';
import { groupRows, joinTables, rowsWhere, type ReportTable } from './report-table.ts';
import { findSites } from './sites.ts';
import type { Source } from './sources.ts';
import { hasHeight, hasPosition, placeFault, valueFault } from './validity.ts';
import { ALTIMETER_SETTING, STATION_PRESSURE } from './variables.ts';

export { qualitySchema, type QualitySettings } from './quality-settings.ts';

/** NCEP's report types whose error is not that of their kind of pressure: marine, sea level only, METAR. */
const ERROR_HPA_BY_TYPE: Partial<Record<number, number>> = { 180: 1.6, 183: 1.6, 187: 1.6 };

const heightGapM = (feedback: Feedback, row: number): number =>
  Math.abs(pressureHeightM(feedback, row) - feedback.modelHeightM[row]);

function kindErrorHpa(variable: number, settings: QualitySettings): number {
  if (variable === STATION_PRESSURE) return settings.stationPressureErrorHpa;
  return variable === ALTIMETER_SETTING ? settings.altimeterErrorHpa : settings.seaLevelErrorHpa;
}

/** s = s0 + 0.001 |zs - zm|, with s0 from the most specific place that has one. */
function errorHpa(feedback: Feedback, row: number, source: Source, settings: QualitySettings): number {
  const baseHpa =
    feedback.reportedError[row] > 0
      ? feedback.reportedError[row]
      : (source.errorHpa ??
        ERROR_HPA_BY_TYPE[feedback.reportType[row]] ??
        kindErrorHpa(feedback.variable[row], settings));
  return source.exactErrors ? baseHpa : baseHpa + settings.heightErrorHpaPerM * heightGapM(feedback, row);
}

function rangeFault(table: ReportTable, row: number, settings: QualitySettings): FateName | undefined {
  const hpa = reducedPressureHpa(table, row);
  return hpa >= settings.minPressureHpa && hpa <= settings.maxPressureHpa ? undefined : 'out_of_range';
}

function fillModelHeights(feedback: Feedback, { grid, orographyM }: SigmaGeometry): void {
  const rows = rowsWhere(feedback, (row) => hasPosition(feedback, row));
  const pick = (column: Float64Array): Float64Array => Float64Array.from(rows, (row) => column[row]);
  const stencils = bilinearStencils(grid, pick(feedback.lonDeg), pick(feedback.latDeg));
  rows.forEach((row, position) => (feedback.modelHeightM[row] = interpolate(stencils, position, orographyM.dynamics)));
}

/** The checks that need no forecast. Rows that pass are `assimilated` or `monitored` until `checkBackground`. */
export function screenReports(
  batches: readonly { source: Source; table: ReportTable }[],
  analysisTimeMs: number,
  geometry: SigmaGeometry,
  settings: QualitySettings,
  members = 0,
): Feedback {
  const used = batches.filter(({ source }) => source.role !== 'off');
  const feedback = emptyFeedback(
    joinTables(used.map(({ table }) => table)),
    analysisTimeMs,
    used.map(({ source }) => ({ name: source.name, exactErrors: source.exactErrors ?? false })),
    members,
  );
  const { fate } = feedback;
  fillModelHeights(feedback, geometry);

  let row = 0;
  used.forEach(({ source, table }, index) => {
    for (const end = row + table.length; row < end; row++) {
      const badValue = valueFault(feedback, row);
      const badPlace = placeFault(feedback, row);
      const passed = source.role === 'monitor' ? 'monitored' : 'assimilated';
      feedback.source[row] = index;
      fate[row] = FATE[badValue ?? badPlace ?? rangeFault(feedback, row, settings) ?? passed];
      if (badValue) continue;
      if (hasHeight(feedback, row) || feedback.variable[row] !== ALTIMETER_SETTING) {
        feedback.observed[row] = stationPressureHpa(feedback, row);
      }
      if (!badPlace) feedback.error[row] = errorHpa(feedback, row, source, settings);
    }
  });

  // The two roles never meet, so that monitoring a source cannot change the analysis.
  for (const role of [FATE.assimilated, FATE.monitored]) {
    const rows = rowsWhere(feedback, (row) => fate[row] === role);
    const sites = findSites(feedback, rows);
    for (const row of rows) feedback.site[row] = sites.find(row);
    keepOnePerReport(feedback, rows, settings.maxContradictionHpa);
    for (const row of rows) {
      if (fate[row] === role && heightGapM(feedback, row) > settings.maxHeightGapM) fate[row] = FATE.height_gap;
    }
  }
  return feedback;
}

/** A site's reports share most of their error, so together they get the weight of one. */
function weighRepeats(feedback: Feedback, repeats: QualitySettings['repeats']): void {
  const { fate, error, site, source, sources, timeMs, analysisTimeMs } = feedback;
  const rows = rowsWhere(feedback, (row) => isAccepted(fate[row]) && !sources[source[row]].exactErrors);
  const offsetMs = (row: number): number => Math.abs(timeMs[row] - analysisTimeMs);
  for (const group of groupRows(rows, (row) => site[row]).values()) {
    if (repeats === 'inflate') {
      for (const row of group) error[row] *= Math.sqrt(group.length);
    } else {
      group.sort((a, b) => offsetMs(a) - offsetMs(b) || timeMs[a] - timeMs[b]);
      for (const row of group.slice(1)) fate[row] = FATE.thinned;
    }
  }
}

/**
 * Settles the fates and errors; call it once, with `background` and `backgroundSpread` filled. The limit on |O - B|
 * grows with the spread, so an ensemble that knows nothing yet rejects next to nothing.
 */
export function checkBackground(feedback: Feedback, settings: QualitySettings): void {
  const { fate, observed, background, backgroundSpread, error } = feedback;
  for (const row of rowsWhere(feedback, (row) => isAccepted(fate[row]))) {
    const sigmas = Math.abs(observed[row] - background[row]) / Math.hypot(backgroundSpread[row], error[row]);
    if (!Number.isFinite(sigmas)) {
      throw new Error(`The background at station ${feedback.stationNames[feedback.station[row]]} is not a number.`);
    }
    if (sigmas > settings.backgroundCheckSigmas) fate[row] = FATE.background_check;
  }
  feedback.assignedError.set(error);
  feedback.filterValue.set(observed);
  weighRepeats(feedback, settings.repeats);
}

export function assimilatedRows(feedback: Feedback): Int32Array {
  return rowsWhere(feedback, (row) => feedback.fate[row] === FATE.assimilated);
}
