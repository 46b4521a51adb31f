// Statistics of chosen reports, pooled over a span of cycles or cycle by cycle.
import type { PooledInnovations, FitSeries } from '../../../common/plotted.ts';
import {
  BIN_CENTRES,
  innovationsOf,
  poolInnovations,
  type Innovations,
} from '../../../engine/diagnostics/innovations.ts';
import type { Role, Selection } from '../../../engine/diagnostics/selection.ts';
import type { ExperimentFolder } from '../../../engine/experiment/folder.ts';
import { CycleCache, feedbackAt, timesIn, type Span } from './store.ts';

type Choice = Selection & { readonly role: Role };

const MOST_DIGESTS_KEPT = 20_000;
const digests = new CycleCache<Innovations | undefined>(MOST_DIGESTS_KEPT);

function digestAt(folder: ExperimentFolder, timeMs: number, choice: Choice): Innovations | undefined {
  const { quantity, role, source, region, levelHpa } = choice;
  const compute = () => {
    const feedback = feedbackAt(folder, timeMs);
    return feedback && innovationsOf(feedback, choice, role);
  };
  return digests.get(folder, timeMs, compute, JSON.stringify([quantity, role, source, region, levelHpa]));
}

export function pooledInnovations(folder: ExperimentFolder, request: Choice & Span): PooledInnovations {
  const cycles = timesIn(folder, request).flatMap((timeMs) => digestAt(folder, timeMs, request) ?? []);
  return { ...poolInnovations(cycles), binCentres: BIN_CENTRES, cycles: cycles.length };
}

/** One series over the span, or one for each source or region. */
export function innovationSeries(
  folder: ExperimentFolder,
  request: Choice & Span & { by?: 'sources' | 'regions' },
): FitSeries[] {
  const { by } = request;
  const cycles = timesIn(folder, request).map((timeMs) => ({ timeMs, digest: digestAt(folder, timeMs, request) }));
  if (!by) return [{ name: 'All', cycles: cycles.map(({ timeMs, digest }) => ({ timeMs, fit: digest?.fit })) }];
  const names = new Set(cycles.flatMap(({ digest }) => digest?.[by].map(({ name }) => name) ?? []));
  return [...names].map((name) => ({
    name,
    cycles: cycles.map(({ timeMs, digest }) => ({ timeMs, fit: digest?.[by].find((one) => one.name === name)?.fit })),
  }));
}
