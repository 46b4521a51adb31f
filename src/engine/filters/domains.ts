// The loop over domains: search, ask the method for weights, apply them. It runs on any thread.
import { rowsOf, type Floats } from '../compute/blocks.ts';
import {
  identity,
  linearAlgebra,
  relaxSpread,
  scaleAndShift,
  type LocalObservations,
} from '../compute/linear-algebra/index.ts';
import { InputError } from '../errors.ts';
import { centre } from './departures.ts';
import { createLayeredSelection } from './layers.ts';
import { createWhitener, isRegulated } from './local-observations.ts';
import { Localiser, type Geometry } from './localisation.ts';
import { EXTRA_DIAGNOSTICS, type CommonSettings, type Domain, type Transform } from './method.ts';
import { methodNamed } from './methods.ts';
import { adaptiveForgettingFactor, type ObservedEnsemble } from './observed.ts';
import type { Ensemble } from './problem.ts';
import { blendPerturbations } from './weights.ts';

/** One number for each domain. Under a global method they are all the same. */
export interface DomainDiagnostics {
  /** The observations within the cutoff. */
  readonly observationCount: Int32Array;
  /** The factor that was used, which differs from the setting under adaptive inflation. */
  readonly forgettingFactor: Float64Array;
  /** 1/Σw² of the particle weights that were used, from 1 to N, for the methods that have such weights. */
  readonly effectiveSize?: Float64Array;
  /** The LKNETF's γ: 1 is the LETKF and 0 the LNETF. */
  readonly hybridWeight?: Float64Array;
}

/** What is applied to a domain's elements, and to those of earlier ensembles. */
interface Weights {
  readonly analysis?: Float64Array;
  readonly smoother?: Float64Array;
}

/** One pass over all domains. It survives structured cloning; across threads its arrays are in shared memory. */
export interface Sweep {
  readonly settings: CommonSettings;
  readonly members: number;
  readonly domainStart: Int32Array;
  /** A local method has a geometry. A global one has found its weights already, and they are only applied. */
  readonly geometry?: Geometry;
  readonly globalWeights?: Weights;
  readonly observed: ObservedEnsemble;
  readonly plan: unknown;
  /** The setting, or the global estimate that replaces it. */
  readonly forgettingFactor: number;
  readonly rotation?: Float64Array;
  /** The sweep writes to these three. Only one job writes each domain's part. */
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

/** Part of a search of the ensemble for numbers that are not finite. */
export interface ScanJob {
  readonly values: Floats;
  /** As in a `DomainJob`, so that the caller can deal both kinds to its threads alike. */
  readonly part: number;
  readonly parts: number;
}

export interface DomainJobResult {
  readonly notFinite?: boolean;
  /** The message of an InputError. It travels as text because an error loses its class between threads. */
  readonly refusal?: string;
}

/**
 * Domains are dealt to the jobs in blocks, like cards. So every job gets its share of the densely observed regions,
 * while the domains of a block find their observations in the cache.
 */
export const BLOCK_DOMAINS = 32;

export function transformOf({ settings, members, rotation, observed, plan }: Sweep): Transform {
  const algebra = linearAlgebra();
  const weight = settings.localisation?.weight ?? 'uniform';
  const whitenerOf = (ensemble: ObservedEnsemble) => createWhitener(ensemble, members, weight, algebra);
  return methodNamed(settings.method).createTransform(
    { members, algebra, rotation, observed, plan, whitenerOf },
    { ...settings },
  );
}

function domainOf(sweep: Sweep, selection: Domain['selection'], count: number, layered?: LocalObservations): Domain {
  const { settings, observed, members } = sweep;
  const forgettingFactor =
    settings.inflation === 'adaptiveLocal'
      ? adaptiveForgettingFactor(observed, members, selection.selected, count, sweep.forgettingFactor)
      : sweep.forgettingFactor;
  return { count, selection, layered, forgettingFactor, effectiveSize: members, hybridWeight: 1 };
}

function report(diagnostics: DomainDiagnostics, domain: Domain, from: number, to: number): void {
  diagnostics.observationCount.fill(domain.count, from, to);
  diagnostics.forgettingFactor.fill(domain.forgettingFactor, from, to);
  for (const name of EXTRA_DIAGNOSTICS) diagnostics[name]?.fill(domain[name], from, to);
}

/** Gives a function from a method's T to what is applied. */
function createWeigher(sweep: Sweep, transform: Transform): (domain: Domain, weights?: Float64Array) => Weights {
  const { members, settings } = sweep;
  const [relaxed, deflated] = [new Float64Array(members * members), new Float64Array(members * members)];
  // A rotation gives the members new identities, so it is the rotated forecast that they are relaxed to.
  const prior = sweep.rotation ?? identity(members);
  return (domain, weights) => {
    if (!weights) return {};
    let analysis = weights;
    if (settings.relaxToPriorPerturbations > 0) {
      relaxed.set(weights);
      analysis = blendPerturbations(members, members, relaxed, prior, settings.relaxToPriorPerturbations);
    }
    if (sweep.laggedEnsembles.length === 0) return { analysis };
    if (transform.smootherWeights) return { analysis, smoother: transform.smootherWeights(domain) };
    // The smoother reuses the filter's weights (Nerger et al. 2014, Q. J. R. Meteorol. Soc., doi:10.1002/qj.2293). The
    // factor ρ takes the inflation out again, because it stands for model error that earlier states do not share.
    scaleAndShift(members, weights, domain.forgettingFactor, 0, deflated);
    return { analysis, smoother: deflated };
  };
}

/** The weights of a global method, which are found once. Their diagnostics are copied to every domain. */
export function globalWeightsOf(sweep: Sweep): Weights {
  const count = sweep.observed.innovation.length;
  const ones = new Float64Array(count).fill(1);
  const selected = Int32Array.from(ones.keys());
  const domain = domainOf(sweep, { selected, horizontalWeight: ones, verticalWeight: ones, weightOf: () => 1 }, count);
  const transform = transformOf(sweep);
  const weights = createWeigher(sweep, transform)(domain, transform.weights(domain));
  report(sweep.diagnostics, domain, 0, Infinity);
  return weights;
}

function applyWeights(sweep: Sweep, index: number, { analysis, smoother }: Weights): void {
  const { members, domainStart, settings } = sweep;
  const algebra = linearAlgebra();
  const first = domainStart[index];
  const size = domainStart[index + 1] - first;
  if (analysis) algebra.transformEnsemble(members, sweep.ensemble, first, size, analysis, settings.relaxToPriorSpread);
  if (!smoother) return;
  for (const lagged of sweep.laggedEnsembles) algebra.transformEnsemble(members, lagged, first, size, smoother, 0);
}

/** Gives the counterpart of `applyWeights` for a method that updates a few elements' perturbations itself. */
function createRowUpdate({ members, ensemble, settings }: Sweep, transform: Transform) {
  const rows = rowsOf(ensemble, members);
  const [old, next] = [new Float64Array(members * members), new Float64Array(members * members)];
  const means = new Float64Array(members);
  return (domain: Domain, first: number, size: number): void => {
    for (let e = 0; e < size; e++) {
      for (let m = 0; m < members; m++) old[e * members + m] = rows[m][first + e];
      means[e] = centre(old, e * members, members);
    }
    next.set(old.subarray(0, size * members));
    transform.updateRows?.(domain, next, size);
    blendPerturbations(members, size, next, old, settings.relaxToPriorPerturbations);
    for (let e = 0, row = 0; e < size; e++, row += members) {
      relaxSpread(members, 1, 0, old.subarray(row), next.subarray(row), settings.relaxToPriorSpread);
      for (let m = 0; m < members; m++) rows[m][first + e] = means[e] + next[row + m];
    }
  };
}

/** Gives a function that finds a domain's observations. */
export function createSearch(sweep: Sweep, takesSums = false): (index: number) => Domain {
  const { settings, observed, members, geometry } = sweep;
  const { localisation } = settings;
  if (!geometry || !localisation) throw new RangeError(`${settings.method} has no localisation.`);
  const localiser = new Localiser(geometry, localisation);
  const needsEach =
    isRegulated(localisation.weight) || observed.errorCovariance || settings.inflation === 'adaptiveLocal';
  if (!localisation.vertical || !takesSums || needsEach)
    return (index) => domainOf(sweep, localiser, localiser.select(index));
  const select = createLayeredSelection(localiser, geometry, localisation.vertical, observed, members);
  return (index) => {
    const { count, layered } = select(index);
    return domainOf(sweep, localiser, count, layered);
  };
}

/** Gives a function that applies a method's T to a domain, and reports on the domain. */
export function createApplier(sweep: Sweep, transform: Transform) {
  const weigh = createWeigher(sweep, transform);
  return (index: number, domain: Domain, weights?: Float64Array): void => {
    applyWeights(sweep, index, weigh(domain, weights));
    report(sweep.diagnostics, domain, index, index + 1);
  };
}

function createDomainAnalysis(sweep: Sweep): (index: number) => void {
  const { settings, members, domainStart, ensemble, globalWeights } = sweep;
  if (globalWeights) return (index) => applyWeights(sweep, index, globalWeights);
  const transform = transformOf(sweep);
  const [search, apply] = [createSearch(sweep, transform.takesSums), createApplier(sweep, transform)];
  const updateRows = transform.updateRows && createRowUpdate(sweep, transform);
  const { relaxToPriorSpread, relaxToPriorPerturbations } = settings;
  const needsWeights = sweep.rotation || relaxToPriorPerturbations > 0 || sweep.laggedEnsembles.length > 0;
  const update = needsWeights ? undefined : transform.update;

  return (index) => {
    const first = domainStart[index];
    const count = domainStart[index + 1] - first;
    const domain = search(index);
    if (update && domain.count > 0) update(domain, { ensemble, first, count, relaxToPriorSpread });
    else if (updateRows && count < members && domain.count > 0) updateRows(domain, first, count);
    else return apply(index, domain, transform.weights(domain));
    report(sweep.diagnostics, domain, index, index + 1);
  };
}

/** The job's domains, without those that have no elements. */
export function domainsOfJob({ sweep: { domainStart }, part, parts }: DomainJob): number[] {
  const [domains, own] = [domainStart.length - 1, [] as number[]];
  for (let first = part * BLOCK_DOMAINS; first < domains; first += parts * BLOCK_DOMAINS)
    for (let domain = first; domain < Math.min(first + BLOCK_DOMAINS, domains); domain++)
      if (domainStart[domain + 1] > domainStart[domain]) own.push(domain);
  return own;
}

export function withRefusal<Result extends object>(work: () => Result): Result | DomainJobResult {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

/** Whether device/job.ts can run the sweep. It gathers each domain's observations from the one Y′. */
export const suitsDevice = (sweep: Sweep): boolean =>
  !sweep.globalWeights && !sweep.observed.errorCovariance && transformOf(sweep).polarForm !== undefined;

export const runDomainJob = (job: DomainJob | ScanJob): DomainJobResult =>
  withRefusal(() => {
    if ('values' in job) return { notFinite: linearAlgebra().firstNotFinite(job.values) >= 0 };
    const analyseDomain = createDomainAnalysis(job.sweep);
    for (const index of domainsOfJob(job)) analyseDomain(index);
    return {};
  });
