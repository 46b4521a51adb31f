// The loop over local domains: search, whiten, ask the method for weights, apply them. It runs on any thread.
import { linearAlgebra, scaleAndShift } from '../compute/linear-algebra/index.ts';
import { InputError } from '../errors.ts';
import { createWhitener } from './local-observations.ts';
import { Localiser, type Geometry } from './localisation.ts';
import { methodNamed, type FilterSettings } from './methods.ts';
import { adaptiveForgettingFactor, type ObservedEnsemble } from './observed.ts';
import type { Ensemble } from './problem.ts';

/** One number for each domain. */
export interface DomainDiagnostics {
  /** The observations within the cutoff. */
  readonly observationCount: Int32Array;
  /** The factor that was used, which differs from the setting under adaptive inflation. */
  readonly forgettingFactor: Float64Array;
}

/** One pass over all domains. It survives structured cloning; across threads its arrays are in shared memory. */
export interface Sweep {
  readonly settings: FilterSettings;
  readonly members: number;
  readonly domainStart: Int32Array;
  readonly geometry: Geometry;
  readonly observed: ObservedEnsemble;
  /** The setting, or the global estimate that replaces it. */
  readonly forgettingFactor: number;
  readonly rotation?: Float64Array;
  /** These three are written, each domain's share by one job alone. */
  readonly ensemble: Ensemble;
  readonly laggedEnsembles: readonly Ensemble[];
  readonly diagnostics: DomainDiagnostics;
}

/** Part `part` of `parts` of a sweep. */
export interface DomainJob {
  readonly sweep: Sweep;
  readonly part: number;
  readonly parts: number;
}

export interface DomainJobResult {
  /** The message of an InputError. It travels as text because an error loses its class between threads. */
  readonly refusal?: string;
}

/**
 * Domains are dealt to the jobs in blocks, like cards. So every job gets its share of the densely observed regions,
 * while the domains of a block find their observations in the cache.
 */
export const BLOCK_DOMAINS = 32;

function createDomainAnalysis(sweep: Sweep): (domain: number) => void {
  const { settings, members, domainStart, observed, rotation, diagnostics } = sweep;
  const algebra = linearAlgebra();
  const localiser = new Localiser(sweep.geometry, settings.localisation);
  const whiten = createWhitener(observed, members, settings.localisation.weight, algebra);
  const transform = methodNamed(settings.method).createTransform({ members, algebra, rotation }, settings);
  const smootherWeights = new Float64Array(members * members);

  return (domain) => {
    const count = localiser.select(domain);
    const forgettingFactor =
      settings.inflation === 'adaptiveLocal'
        ? adaptiveForgettingFactor(observed, members, localiser.selected, count, sweep.forgettingFactor)
        : sweep.forgettingFactor;
    diagnostics.observationCount[domain] = count;
    diagnostics.forgettingFactor[domain] = forgettingFactor;

    const weights = transform(whiten(localiser, count), forgettingFactor);
    if (!weights) return;
    const first = domainStart[domain];
    const size = domainStart[domain + 1] - first;
    algebra.transformEnsemble(members, sweep.ensemble, first, size, weights, settings.relaxToPriorSpread);
    if (sweep.laggedEnsembles.length === 0) return;
    // The factor ρ takes the inflation out again: it stands for model error, which earlier states do not share.
    scaleAndShift(members, weights, forgettingFactor, 0, smootherWeights);
    for (const lagged of sweep.laggedEnsembles)
      algebra.transformEnsemble(members, lagged, first, size, smootherWeights, 0);
  };
}

export function runDomainJob({ sweep, part, parts }: DomainJob): DomainJobResult {
  const domains = sweep.domainStart.length - 1;
  try {
    const analyseDomain = createDomainAnalysis(sweep);
    for (let first = part * BLOCK_DOMAINS; first < domains; first += parts * BLOCK_DOMAINS)
      for (let domain = first; domain < Math.min(first + BLOCK_DOMAINS, domains); domain++) analyseDomain(domain);
    return {};
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}
