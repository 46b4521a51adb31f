// The distribution of some reports' departures, for one cycle and pooled over several.
import type { Feedback } from '../observations/feedback.ts';
import { groupRows } from '../observations/report-table.ts';
import { departuresOf, type VariableDepartures } from './departures.ts';
import { isInRegion, REGION_NAMES } from './regions.ts';
import { levelOf, selectRows, verdictOf, type Role, type Selection } from './selection.ts';

/** The histogram is in units of each report's own √(spread² + error²). Its end bins take all that lies beyond. */
const BIN_WIDTH = 0.25;
const BINS_EACH_SIDE = 20;

export const BIN_CENTRES = Array.from({ length: 2 * BINS_EACH_SIDE + 1 }, (_, n) => (n - BINS_EACH_SIDE) * BIN_WIDTH);

export interface NamedFit {
  readonly name: string;
  readonly fit: VariableDepartures;
}

export interface Innovations {
  /** Absent if no report has the role. */
  readonly fit?: VariableDepartures;
  readonly sources: NamedFit[];
  readonly regions: NamedFit[];
  /** Named by their pressures in hPa. */
  readonly levels: NamedFit[];
  /** Counts at `BIN_CENTRES`. Rejected reports are there if they have a departure. */
  readonly histogram: { readonly accepted: number[]; readonly rejected: number[] };
  /** Counts of the ranks from 0 to the number of members. */
  readonly ranks: number[];
  readonly rejected: number;
}

function histogramOf(feedback: Feedback, rows: Iterable<number>): number[] {
  const { observed, background, backgroundSpread, assignedError } = feedback;
  const counts = BIN_CENTRES.map(() => 0);
  for (const row of rows) {
    const sigmas = (observed[row] - background[row]) / Math.hypot(backgroundSpread[row], assignedError[row]);
    if (Number.isNaN(sigmas)) continue;
    counts[BINS_EACH_SIDE + Math.max(-BINS_EACH_SIDE, Math.min(BINS_EACH_SIDE, Math.round(sigmas / BIN_WIDTH)))]++;
  }
  return counts;
}

/** The selected rows that were accepted in a role, and those that were rejected from it. */
export function rowsOfRole(feedback: Feedback, selection: Selection, role: Role) {
  const byVerdict = groupRows(selectRows(feedback, selection), (row) => verdictOf(feedback, row));
  const rows = byVerdict.get(role) ?? [];
  // A source's accepted rows show its role in a cycle. Its heights can have both, and then the rejected count in both.
  const otherRole = byVerdict.get(role === 'assimilated' ? 'monitored' : 'assimilated') ?? [];
  const others = new Set(otherRole.map((row) => feedback.source[row]));
  for (const row of rows) others.delete(feedback.source[row]);
  const rejected = byVerdict.get('rejected')?.filter((row) => !others.has(feedback.source[row])) ?? [];
  return { rows, rejected };
}

export function innovationsOf(feedback: Feedback, selection: Selection, role: Role): Innovations {
  const { rows, rejected } = rowsOfRole(feedback, selection, role);
  const fits = (groups: Iterable<[string | number, number[]]>): NamedFit[] =>
    [...groups].flatMap(([name, group]) => {
      const fit = departuresOf(feedback, group);
      return fit ? [{ name: String(name), fit }] : [];
    });
  const ranks = Array.from({ length: feedback.members + 1 }, () => 0);
  for (const row of rows) if (feedback.rank[row] >= 0) ranks[feedback.rank[row]]++;
  const { latDeg, lonDeg } = feedback;
  return {
    fit: departuresOf(feedback, rows),
    sources: fits(groupRows(rows, (row) => feedback.sources[feedback.source[row]].name)),
    regions: fits(REGION_NAMES.map((name) => [name, rows.filter((row) => isInRegion(name, latDeg[row], lonDeg[row]))])),
    levels: fits(groupRows(rows, (row) => levelOf(feedback, row))),
    histogram: { accepted: histogramOf(feedback, rows), rejected: histogramOf(feedback, rejected) },
    ranks,
    rejected: rejected.length,
  };
}

/** As if their reports had been taken together. There must be at least one. */
function poolFits(fits: readonly VariableDepartures[]): VariableDepartures {
  const count = fits.reduce((sum, fit) => sum + fit.count, 0);
  const mean = (key: keyof VariableDepartures, power = 1): number =>
    (fits.reduce((sum, fit) => sum + fit.count * fit[key] ** power, 0) / count) ** (1 / power);
  return {
    count,
    meanOmb: mean('meanOmb'),
    rmsOmb: mean('rmsOmb', 2),
    meanOma: mean('meanOma'),
    rmsOma: mean('rmsOma', 2),
    backgroundSpread: mean('backgroundSpread', 2),
    analysisSpread: mean('analysisSpread', 2),
    error: mean('error', 2),
    crps: mean('crps'),
    desroziersErrorVariance: mean('desroziersErrorVariance'),
    desroziersBackgroundVariance: mean('desroziersBackgroundVariance'),
  };
}

export function poolInnovations(cycles: readonly Innovations[]): Innovations {
  const added = (of: (cycle: Innovations) => number[]): number[] =>
    cycles.reduce<number[]>((sums, cycle) => of(cycle).map((count, n) => count + (sums[n] ?? 0)), []);
  const byName = (key: 'sources' | 'regions' | 'levels'): NamedFit[] => {
    const all = cycles.flatMap((cycle) => cycle[key]);
    const groups = groupRows(all.keys(), (n) => all[n].name);
    return [...groups].map(([name, group]) => ({ name, fit: poolFits(group.map((n) => all[n].fit)) }));
  };
  const fits = cycles.flatMap(({ fit }) => fit ?? []);
  return {
    fit: fits.length ? poolFits(fits) : undefined,
    sources: byName('sources'),
    regions: byName('regions'),
    levels: byName('levels').sort((a, b) => Number(b.name) - Number(a.name)),
    histogram: {
      accepted: added(({ histogram }) => histogram.accepted),
      rejected: added(({ histogram }) => histogram.rejected),
    },
    ranks: added(({ ranks }) => ranks),
    rejected: cycles.reduce((sum, { rejected }) => sum + rejected, 0),
  };
}
