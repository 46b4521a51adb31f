// A running bias for each barometer. The evidence for a bias is how the barometer's O-A differs from that of the sites
// around it, so an error that they all share, such as a cold start's or the model's, is not taken for one. A scalar
// Kalman filter adds the evidence up. The default memory of 60 days is that of the 20th Century Reanalysis, version 3
// (github.com/lslivins/20CRv3_compile). The scheme itself and all its other numbers are Windlass's own.
import { DAY_MS } from '../formats/time.ts';
import { Buddies, errorAcross, MOST_BUDDIES } from './quality/buddies.ts';
import { FATE } from './fates.ts';
import type { Feedback } from './feedback.ts';
import { pressureHeightM } from './row-pressures.ts';
import { rowsWhere } from './report-table.ts';
import { RowGroups } from './row-groups.ts';
import { squareOf, voyageKm, type PlainNames } from './quality/sites.ts';
import type { ReportSource } from './quality/source-settings.ts';
import { isPressure, VARIABLES } from './variables.ts';

export interface StationBias {
  /** The role, kind of pressure, height and plain name. With any of them changed, it is another barometer. */
  readonly key: string;
  /** The names of the sources that it last reported through. When one changes its role, the bias goes with it. */
  readonly sources: readonly string[];
  /** Where and when the barometer last gave evidence. */
  readonly lonDeg: number;
  readonly latDeg: number;
  readonly timeMs: number;
  readonly biasHpa: number;
  readonly varianceHpa2: number;
  readonly windows: number;
}

const PRIOR_VARIANCE_HPA2 = 1.5 ** 2;
/** By how much a bias may wander in the time that it is remembered. */
const DRIFT_VARIANCE_HPA2 = 1;
/** A bias is removed once it rests on this many windows and exceeds this many times its own uncertainty. */
const FEWEST_WINDOWS = 3;
const SIGNIFICANCE = 2.5;
/** One window's evidence is cut off at this many standard deviations, since it may be a gross error. */
const CLIP = 2.5;
const BUDDY_RADIUS_KM = 2000;
const FEWEST_BUDDIES = 3;
/** An entry with few windows is dropped after this long, because unnamed ships leave entries that never recur. */
const PASSING_MS = 3 * DAY_MS;

/** Rows that fail against the background count too, or a large bias could never be learned. */
const EVIDENCE = new Set(
  (['assimilated', 'monitored', 'background_check', 'buddy_check', 'thinned', 'merged', 'skipped'] as const).map(
    (name) => FATE[name],
  ),
);

/** The median of the first `count` values, which it reorders. Most lists are so short that insertion sorts quickest. */
function median(values: Float64Array, count: number): number {
  if (count > 2 * MOST_BUDDIES) values.subarray(0, count).sort();
  for (let k = 1; k < count; k++) {
    const value = values[k];
    let at = k;
    for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
  return (values[(count - 1) >> 1] + values[count >> 1]) / 2;
}

type Estimate = Pick<StationBias, 'biasHpa' | 'varianceHpa2' | 'windows'>;

const UNKNOWN: Estimate = { biasHpa: 0, varianceHpa2: PRIOR_VARIANCE_HPA2, windows: 0 };

/** `drift` is the time since the last evidence, as a share of the memory. */
function updated(
  { biasHpa, varianceHpa2, windows }: Estimate,
  evidenceHpa: number,
  noiseHpa2: number,
  drift: number,
): Estimate {
  const prior = Math.min(varianceHpa2 + drift * DRIFT_VARIANCE_HPA2, PRIOR_VARIANCE_HPA2);
  const gain = prior / (prior + noiseHpa2);
  const limit = CLIP * Math.sqrt(prior + noiseHpa2);
  const surprise = evidenceHpa - biasHpa;
  return {
    biasHpa: biasHpa + gain * Math.max(-limit, Math.min(surprise, limit)),
    // After a surprise the estimate is less sure, so one that persists is followed quickly.
    varianceHpa2: Math.abs(surprise) > limit ? Math.min(2 * prior, PRIOR_VARIANCE_HPA2) : (1 - gain) * prior,
    windows: windows + 1,
  };
}

export const roleIn = (key: string): string => key.slice(0, key.indexOf(' '));

/**
 * The two roles keep their biases apart, so that monitoring a source cannot change the analysis. This hands a bias over
 * once its source has the other role, unless that role already knows the barometer.
 */
function underPresentRoles(known: readonly StationBias[], sources: readonly ReportSource[]): readonly StationBias[] {
  const roles = new Map(sources.map(({ name, role }) => [name, role]));
  const movers = ({ key, sources }: StationBias) =>
    sources.filter((name) => roles.has(name) && roles.get(name) !== roleIn(key));
  if (!known.some((one) => movers(one).length)) return known;
  const staying = known
    .map((one) => ({ ...one, sources: one.sources.filter((name) => !movers(one).includes(name)) }))
    .filter((one, entry) => one.sources.length || !known[entry].sources.length);
  const byKey = new Map<string, StationBias[]>();
  for (const one of staying) byKey.set(one.key, [...(byKey.get(one.key) ?? []), one]);
  const moved = known.flatMap((one) => {
    const sources = movers(one);
    if (!sources.length) return [];
    const key = roles.get(sources[0]) + one.key.slice(roleIn(one.key).length);
    return byKey.get(key)?.some((other) => voyageKm(other, one) < Infinity) ? [] : { ...one, key, sources };
  });
  return [...staying, ...moved];
}

/** The barometers of one window, and what is known of them. */
export class Barometers {
  private readonly known: readonly StationBias[];
  private readonly groups: RowGroups;
  private readonly keys: string[] = [];
  /** For each group, its place in `known`, or -1. */
  private readonly entries: Int32Array;
  private readonly scratch: Float64Array;

  constructor(
    private readonly feedback: Feedback,
    private readonly sources: readonly ReportSource[],
    names: PlainNames,
    known: readonly StationBias[],
  ) {
    this.known = underPresentRoles(known, sources);
    const { site, variable, source, length } = feedback;
    const rows = rowsWhere(feedback, (row) => site[row] >= 0 && isPressure(variable[row]));
    this.groups = new RowGroups(
      rows,
      (row) => site[row] + length * (variable[row] + VARIABLES.length * names.codeOf(row)),
    );
    for (let group = 0; group < this.groups.count; group++) {
      const row = this.groups.first(group);
      const [role, kind] = [sources[source[row]].role, VARIABLES[variable[row]].name];
      this.keys.push(`${role} ${kind} ${Math.round(pressureHeightM(feedback, row))} ${names.names[names.codeOf(row)]}`);
    }
    this.entries = this.match();
    this.scratch = new Float64Array(rows.length);
  }

  /** Fills the column `bias`. */
  fillBiases(): void {
    this.entries.forEach((entry, group) => {
      if (entry < 0) return;
      const { biasHpa, varianceHpa2, windows } = this.known[entry];
      if (windows < FEWEST_WINDOWS || biasHpa ** 2 < SIGNIFICANCE ** 2 * varianceHpa2) return;
      for (const row of this.groups.at(group)) this.feedback.bias[row] = biasHpa;
    });
  }

  /** What is known after this window, whose `analysis` must be filled. */
  learn(memoryDays: number): StationBias[] {
    const { feedback, groups, known } = this;
    const { site, lonDeg, latDeg, analysisTimeMs: timeMs } = feedback;
    const { sharedHpa, sharedVariance } = this.surroundings();
    const next = [...known];
    for (let group = 0; group < groups.count; group++) {
      const { row, count, misfitHpa } = this.evidence(groups, group);
      if (!count || Number.isNaN(sharedHpa[site[row]])) continue;
      const entry = this.entries[group];
      const independent = feedback.sources[feedback.source[row]].exactErrors ? count : 1;
      const { biasHpa, varianceHpa2, windows } = updated(
        entry < 0 ? UNKNOWN : known[entry],
        misfitHpa - sharedHpa[site[row]],
        feedback.assignedError[row] ** 2 / independent + sharedVariance[site[row]],
        entry < 0 ? 0 : (timeMs - known[entry].timeMs) / (memoryDays * DAY_MS),
      );
      const key = this.keys[group];
      next[entry < 0 ? next.length : entry] = {
        key,
        sources: this.sourcesOf(group),
        lonDeg: lonDeg[row],
        latDeg: latDeg[row],
        timeMs,
        biasHpa,
        varianceHpa2,
        windows,
      };
    }
    return next.filter(
      (one) => timeMs - one.timeMs <= (one.windows < FEWEST_WINDOWS ? PASSING_MS : memoryDays * DAY_MS),
    );
  }

  private sourcesOf(group: number): string[] {
    const names: string[] = [];
    for (const row of this.groups.at(group)) {
      const { name } = this.sources[this.feedback.source[row]];
      if (!names.includes(name)) names.push(name);
    }
    return names;
  }

  /** The number of a group's rows that count as evidence, the last of them, and their median O-A. */
  private evidence({ rows, start }: RowGroups, group: number): { row: number; count: number; misfitHpa: number } {
    const { observed, analysis, fate } = this.feedback;
    let [row, count] = [-1, 0];
    for (let at = start[group]; at < start[group + 1]; at++) {
      if (!EVIDENCE.has(fate[rows[at]])) continue;
      row = rows[at];
      this.scratch[count++] = observed[row] - analysis[row];
    }
    return { row, count, misfitHpa: count ? median(this.scratch, count) : NaN };
  }

  /** By site: the median O-A of its buddies, and the variance with which that stands for the analysis's error there. */
  private surroundings(): { sharedHpa: Float64Array; sharedVariance: Float64Array } {
    const { feedback, sources } = this;
    const { site, fate, source, variable, analysisSpread, length } = feedback;
    const [sharedHpa, sharedVariance] = [new Float64Array(length).fill(NaN), new Float64Array(length)];
    const roleOf = (row: number): string => sources[source[row]].role;
    const all = rowsWhere(feedback, (row) => EVIDENCE.has(fate[row]) && isPressure(variable[row]));
    const assimilated = all.filter((row) => roleOf(row) === 'assimilate');
    const values = new Float64Array(MOST_BUDDIES);
    for (const role of assimilated.length < all.length ? ['assimilate', 'monitor'] : ['assimilate']) {
      const buddies = new Buddies(feedback, role === 'assimilate' ? assimilated : all);
      const { series, found, distanceKm } = buddies;
      const misfits = new Float64Array(series.count).map((_, one) => this.evidence(series, one).misfitHpa);
      buddies.forEach(
        (row) => (roleOf(row) === role ? BUDDY_RADIUS_KM : 0),
        (one, count) => {
          if (count < FEWEST_BUDDIES) return;
          const row = series.first(one);
          for (let k = 0; k < count; k++) values[k] = misfits[found[k]];
          const middle = median(values, count);
          for (let k = 0; k < count; k++) values[k] = Math.abs(values[k] - middle);
          sharedHpa[site[row]] = middle;
          // Buddies that disagree among themselves say little about this site.
          sharedVariance[site[row]] =
            median(values, count) ** 2 + errorAcross(analysisSpread[row], distanceKm[count >> 1]) ** 2;
        },
      );
    }
    return { sharedHpa, sharedVariance };
  }

  /**
   * Finds each group's entry in `known` by its key and position. If only one barometer has the key, both before and
   * now, it may also have moved as far as a ship can sail.
   */
  private match(): Int32Array {
    const { feedback, groups, keys, known } = this;
    const placeOf = (key: string, lonDeg: number, latDeg: number): string => `${squareOf(lonDeg, latDeg)} ${key}`;
    const soleOf = (list: readonly string[]): Map<string, number> => {
      const sole = new Map<string, number>();
      list.forEach((key, index) => sole.set(key, sole.has(key) ? -1 : index));
      return sole;
    };
    const [before, now] = [soleOf(known.map(({ key }) => key)), soleOf(keys)];
    const isSole = (key: string): boolean => before.get(key) !== -1 && now.get(key) !== -1 && !key.endsWith(' ');
    const byPlace = new Map<string, number>();
    known.forEach(({ key, lonDeg, latDeg }, entry) => isSole(key) || byPlace.set(placeOf(key, lonDeg, latDeg), entry));
    return Int32Array.from(keys, (key, group) => {
      const row = groups.first(group);
      const here = { lonDeg: feedback.lonDeg[row], latDeg: feedback.latDeg[row], timeMs: feedback.analysisTimeMs };
      if (!isSole(key)) return byPlace.get(placeOf(key, here.lonDeg, here.latDeg)) ?? -1;
      const entry = before.get(key) ?? -1;
      return entry >= 0 && voyageKm(known[entry], here) < Infinity ? entry : -1;
    });
  }
}
