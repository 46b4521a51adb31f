import { rowsOf } from '../compute/blocks.ts';
import { InputError } from '../errors.ts';
import { globalWeightsOf, type DomainDiagnostics, type Sweep } from './domains.ts';
import { Randomness, type Draws } from './draws.ts';
import { errorModelOf, type ErrorModel } from './error-model.ts';
import { geometryOf } from './localisation.ts';
import type { AnalysisSetup, CommonSettings, FilterMethod } from './method.ts';
import { methodNamed, parseFilterSettings, type FilterInput } from './methods.ts';
import { adaptiveForgettingFactor, observe, type ObservedEnsemble } from './observed.ts';
import { checkProblem, type Problem } from './problem.ts';
import { runSweep, scanOnThreads, type Threads } from './threads.ts';

export type { Draws, Threads };

export interface AnalysisContext {
  /** Without threads the analysis runs in the caller's. With them, an ensemble in shared memory saves a copy. */
  threads?: Threads;
  /** Equal keys give equal random numbers. The default is seed 0. */
  random?: { seed: number; timeMs?: number };
  draws?: Draws;
  onProgress?(fraction: number): void;
}

export interface AnalysisResult {
  domains: DomainDiagnostics;
  /** The observations that a serial filter passed over. */
  skipped: Int32Array;
}

/** A global method's weights are applied in runs of this many elements, which threads can share. */
const RUN_ELEMENTS = 960;

function runsOf(domainStart: Int32Array): Int32Array {
  const [first, end] = [domainStart[0], domainStart[domainStart.length - 1]];
  const length = Math.ceil((end - first) / RUN_ELEMENTS) + 1;
  return Int32Array.from({ length }, (_, run) => Math.min(first + run * RUN_ELEMENTS, end));
}

function emptyDiagnostics({ diagnostics = [] }: FilterMethod, domains: number): DomainDiagnostics {
  return {
    observationCount: new Int32Array(domains),
    forgettingFactor: new Float64Array(domains),
    ...Object.fromEntries(diagnostics.map((name) => [name, new Float64Array(domains)])),
  };
}

/** Sweeps a copy of the observed elements alone, without relaxation, and observes the result. */
async function preview(
  problem: Problem,
  errors: ErrorModel,
  sweep: Sweep,
  threads?: Threads,
): Promise<ObservedEnsemble> {
  const { members, observations } = problem;
  const rows = rowsOf(problem.ensemble, members);
  const seen = Int32Array.from(new Set(observations.element)).sort();
  const placeOf = new Map(Array.from(seen, (element, place) => [element, place]));
  const ensemble = new Float64Array(members * seen.length);
  for (let m = 0, at = 0; m < members; m++) for (let k = 0; k < seen.length; k++) ensemble[at++] = rows[m][seen[k]];
  let place = 0;
  const domainStart = sweep.domainStart.map((start) => {
    while (seen[place] < start) place++;
    return place;
  });
  const settings = { ...sweep.settings, relaxToPriorSpread: 0, relaxToPriorPerturbations: 0 };
  await runSweep({ ...sweep, settings, domainStart, ensemble, laggedEnsembles: [] }, threads);
  const element = observations.element.map((original) => placeOf.get(original) ?? 0);
  return observe({ members, ensemble, observations: { ...observations, element } }, errors);
}

function rotationFor({ transform = 'deterministic' }: CommonSettings, method: FilterMethod, random: Randomness) {
  if (transform === 'deterministic') return undefined;
  // The methods with a choice of square root are those that work in N − 1 dimensions.
  return random.rotation(transform === 'randomRotation' && 'squareRoot' in method.schema.shape);
}

/** Replaces the problem's ensemble by its analysis. The bits do not depend on the threads. */
export async function analyse(
  problem: Problem,
  filter: FilterInput,
  context: AnalysisContext = {},
): Promise<AnalysisResult> {
  const parsed = parseFilterSettings(filter);
  const settings: CommonSettings = parsed;
  const method = methodNamed(settings.method);
  // The threads check the ensemble while this thread prepares. If preparing throws, their answer is not needed.
  const allFinite = scanOnThreads(problem.ensemble, context.threads);
  allFinite?.catch(() => {});
  checkProblem(problem, allFinite !== undefined);
  const { members, ensemble, laggedEnsembles, domains } = problem;
  const { smootherLag = 0, localisation } = settings;
  if (smootherLag > 0 && !laggedEnsembles)
    throw new InputError(`smootherLag is ${smootherLag}, but there are no earlier ensembles to smooth.`);

  const errors = errorModelOf(problem, settings);
  const observed = observe(problem, errors);
  const geometry = localisation && geometryOf(problem, localisation);
  if (allFinite && !(await allFinite)) checkProblem(problem);
  const random = new Randomness(members, context.random, context.draws);
  const all = geometry?.index.order ?? Int32Array.from(observed.innovation.keys());
  const unplanned: Omit<Sweep, 'plan'> = {
    settings,
    members,
    domainStart: domains.start,
    geometry,
    observed,
    forgettingFactor:
      settings.inflation === 'adaptiveGlobal'
        ? adaptiveForgettingFactor(observed, members, all, all.length, settings.forgettingFactor)
        : settings.forgettingFactor,
    rotation: rotationFor(settings, method, random),
    ensemble,
    laggedEnsembles: laggedEnsembles?.slice(0, smootherLag) ?? [],
    diagnostics: emptyDiagnostics(method, domains.start.length - 1),
  };
  const analysis: AnalysisSetup = {
    problem,
    errors,
    observed,
    random,
    geometry() {
      if (!geometry) throw new RangeError(`${settings.method} has no localisation.`);
      return geometry;
    },
    preview: (plan) => preview(problem, errors, { ...unplanned, plan }, context.threads),
  };

  const plan = await method.plan?.(analysis, parsed);
  let sweep: Sweep = { ...unplanned, plan };
  if (!geometry) sweep = { ...sweep, globalWeights: globalWeightsOf(sweep), domainStart: runsOf(domains.start) };
  await runSweep(sweep, context.threads, (fraction) => context.onProgress?.(fraction));
  method.finish?.(analysis, parsed, plan);
  return { domains: sweep.diagnostics, skipped: method.skipped?.(plan) ?? new Int32Array(0) };
}
