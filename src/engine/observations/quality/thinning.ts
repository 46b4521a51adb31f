// Reports that lie close together share most of their error, so they must not count as independent.
// Multiplying the error of n repeats by √n follows NCEP's GSI (setupps.f90). The layers, the boxes and the error of a
// super-observation are Windlass's own.
import { EARTH_RADIUS_KM, HOUR_MS, RADIANS_PER_DEGREE } from '../../constants.ts';
import { FATE, isAccepted } from '../fates.ts';
import type { Feedback } from '../feedback.ts';
import { classOf, layerPosition } from '../quantities.ts';
import { REASON, settle, type ReasonName } from '../reasons.ts';
import { groupRows, rowsWhere } from '../report-table.ts';
import { bestRow, RowGroups, seriesOf } from '../row-groups.ts';
import { isUpperAir } from '../variables.ts';
import type { QualitySettings } from './settings.ts';
import type { ReportSource } from './source-settings.ts';

/** The part of the error variance that the sites of one box have in common, and that no averaging removes. */
const SHARED_VARIANCE = 0.5;

/** That of the boxes of `superobKm`. Most of them hold few sites, whose errors are mostly their own. */
const DENSE_SHARED_VARIANCE = 0.25;
/** Those boxes are merged separately for each span of this length, so that the pressure's tendency is kept. */
const SLOT_HOURS = 3;

const timeApartMs = ({ timeMs, analysisTimeMs }: Feedback, row: number): number =>
  Math.abs(timeMs[row] - analysisTimeMs);

function keepOnly(feedback: Feedback, kept: number, rows: Int32Array, reason: ReasonName): void {
  for (const row of rows) if (row !== kept) settle(feedback, row, 'thinned', reason);
}

/** The accepted series that have several rows, unless their errors are known to be independent. */
function repeatsOf(feedback: Feedback, upperAir: boolean): Iterable<Int32Array> {
  const { fate, source, sources, variable } = feedback;
  const counts = (row: number): boolean =>
    isAccepted(fate[row]) && isUpperAir(variable[row]) === upperAir && !sources[source[row]].exactErrors;
  return seriesOf(feedback, rowsWhere(feedback, counts)).several();
}

/** The WMO's standard levels, which every sounding reports and at which forecasts are verified. */
const STANDARD_HPA = [1000, 925, 850, 700, 500, 400, 300, 250, 200, 150, 100, 70, 50, 30, 20, 10];

/**
 * A sounding has far more levels than a model. In each layer, a site keeps one report from the ascent nearest the
 * analysis time: the one nearest the layer's standard level or, if it has none, its middle.
 */
function thinLayers(feedback: Feedback): void {
  const hoursOff = (row: number): number => Math.round(timeApartMs(feedback, row) / HOUR_MS);
  const standards = new Map(STANDARD_HPA.map(layerPosition).map((position) => [Math.round(position), position]));
  const levelOff = (row: number): number => {
    const position = layerPosition(feedback.pressureHpa[row]);
    return Math.abs(position - (standards.get(Math.round(position)) ?? Math.round(position)));
  };
  for (const rows of repeatsOf(feedback, true)) {
    const kept = bestRow(rows, (a, b) => hoursOff(a) - hoursOff(b) || levelOff(a) - levelOff(b));
    keepOnly(feedback, kept, rows, 'same_layer');
  }
}

/** Boxes of about equal area: bands of latitude, each cut into as many as fit. */
export function boxesOf({ lonDeg, latDeg }: Feedback, boxKm: number) {
  const bands = Math.round((Math.PI * EARTH_RADIUS_KM) / boxKm);
  const columns = Int32Array.from({ length: bands }, (_, band) =>
    Math.max(1, Math.round(2 * bands * Math.sin((180 * RADIANS_PER_DEGREE * (band + 0.5)) / bands))),
  );
  const y = (row: number): number => Math.min(((latDeg[row] + 90) / 180) * bands, bands - 1e-9);
  const x = (row: number): number => (((lonDeg[row] + 180) / 360) % 1) * columns[Math.floor(y(row))];
  return {
    count: 2 * bands * bands,
    boxOf: (row: number): number => Math.floor(y(row)) * 2 * bands + Math.floor(x(row)),
    fromCentre: (row: number): number => ((x(row) % 1) - 0.5) ** 2 + ((y(row) % 1) - 0.5) ** 2,
  };
}

/** Departures are averaged, not values, because the stations of a box stand at different heights. */
function merge(
  feedback: Feedback,
  kept: number,
  rows: Int32Array,
  exactErrors: boolean,
  shared = SHARED_VARIANCE,
): void {
  const { filterValue, background, assignedError, site } = feedback;
  const mean = (term: (row: number) => number): number => rows.reduce((sum, row) => sum + term(row), 0) / rows.length;
  const sites = new Set(rows.map((row) => site[row])).size;
  const left = exactErrors ? 1 / rows.length : shared + (1 - shared) / sites;
  filterValue[kept] = background[kept] + mean((row) => filterValue[row] - background[row]);
  feedback.error[kept] = Math.sqrt(left * mean((row) => assignedError[row] ** 2));
  feedback.reason[kept] = REASON.superob;
  for (const row of rows) if (row !== kept) settle(feedback, row, 'merged');
}

/** The row nearest a box's centre, among those nearest in time to the hour. */
function centralRow(rows: Int32Array, fromCentre: (row: number) => number, offMs: (row: number) => number): number {
  const hoursOff = (row: number): number => Math.round(offMs(row) / HOUR_MS);
  return bestRow(rows, (a, b) => hoursOff(a) - hoursOff(b) || fromCentre(a) - fromCentre(b) || offMs(a) - offMs(b));
}

/** Merges the reports of all sources that have no thinning of their own, and gives the rows that it dealt with. */
function mergeDense(feedback: Feedback, sources: readonly ReportSource[], boxKm: number): Set<number> {
  const { fate, source, timeMs, analysisTimeMs, error } = feedback;
  const { count, boxOf, fromCentre } = boxesOf(feedback, boxKm);
  const own = rowsWhere(feedback, (row) => {
    const { thinning, exactErrors } = sources[source[row]];
    return fate[row] === FATE.assimilated && !thinning && !exactErrors;
  });
  const slotOf = (row: number): number => Math.floor((timeMs[row] - analysisTimeMs) / HOUR_MS / SLOT_HOURS + 0.5);
  for (const box of new RowGroups(own, (row) => boxOf(row) + count * classOf(feedback, row)).several()) {
    const slots = groupRows(Array.from(box), slotOf);
    for (const rows of slots.values()) {
      const meanMs = rows.reduce((sum, row) => sum + timeMs[row] - analysisTimeMs, 0) / rows.length + analysisTimeMs;
      const kept = centralRow(Int32Array.from(rows), fromCentre, (row) => Math.abs(timeMs[row] - meanMs));
      if (rows.length > 1) merge(feedback, kept, Int32Array.from(rows), false, DENSE_SHARED_VARIANCE);
      error[kept] *= Math.sqrt(slots.size);
    }
  }
  return new Set(own);
}

function thinSource(feedback: Feedback, index: number, { thinning, exactErrors = false }: ReportSource): void {
  if (!thinning) return;
  const { count, boxOf, fromCentre } = boxesOf(feedback, thinning.boxKm);
  const own = rowsWhere(feedback, (row) => feedback.source[row] === index && isAccepted(feedback.fate[row]));
  for (const rows of new RowGroups(own, (row) => boxOf(row) + count * classOf(feedback, row)).several()) {
    const kept = centralRow(rows, fromCentre, (row) => timeApartMs(feedback, row));
    if (thinning.method === 'thin') keepOnly(feedback, kept, rows, 'same_box');
    else merge(feedback, kept, rows, exactErrors);
  }
}

/** Thins layers, then each source's boxes. The pressures that remain of one site share the weight of one report. */
export function thinReports(
  feedback: Feedback,
  sources: readonly ReportSource[],
  { repeats, superobKm }: QualitySettings,
): void {
  thinLayers(feedback);
  sources.forEach((source, index) => thinSource(feedback, index, source));
  const boxed = superobKm ? mergeDense(feedback, sources, superobKm) : undefined;
  for (const rows of repeatsOf(feedback, false)) {
    if (boxed && rows.every((row) => boxed.has(row))) continue;
    if (repeats === 'inflate') for (const row of rows) feedback.error[row] *= Math.sqrt(rows.length);
    else
      keepOnly(
        feedback,
        bestRow(rows, (a, b) => timeApartMs(feedback, a) - timeApartMs(feedback, b)),
        rows,
        'same_site',
      );
  }
}
