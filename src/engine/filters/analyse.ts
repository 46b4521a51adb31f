import { RandomStream } from '../compute/random.ts';
import { InputError } from '../errors.ts';
import type { DomainDiagnostics, Sweep } from './domains.ts';
import { geometryOf } from './localisation.ts';
import { parseFilterSettings, type FilterInput } from './methods.ts';
import { adaptiveForgettingFactor, observe } from './observed.ts';
import { checkProblem, type Problem } from './problem.ts';
import { givenRotation, randomRotation } from './rotation.ts';
import { runSweep, type Threads } from './threads.ts';

export type { Threads };

/** Random numbers to use in place of the filter's own, to repeat another program's analysis. */
export interface Draws {
  /** Λ, by rows. */
  rotation?: number[][];
}

export interface AnalysisContext {
  /** Without them the analysis runs in the caller's thread. An ensemble in shared memory saves a copy. */
  threads?: Threads;
  /** Equal keys give equal random numbers. The default is seed 0. */
  random?: { seed: number; timeMs?: number };
  draws?: Draws;
  onProgress?(fraction: number): void;
}

export interface AnalysisResult {
  domains: DomainDiagnostics;
}

function rotationFor(members: number, { draws, random = { seed: 0 } }: AnalysisContext): Float64Array {
  if (draws?.rotation) return givenRotation(members, draws.rotation);
  return randomRotation(members, new RandomStream({ ...random, purpose: 'filter rotation' }));
}

/** Replaces the problem's ensemble by its analysis. The bits do not depend on the threads. */
export async function analyse(
  problem: Problem,
  filter: FilterInput,
  context: AnalysisContext = {},
): Promise<AnalysisResult> {
  const settings = parseFilterSettings(filter);
  checkProblem(problem);
  const { members, ensemble, laggedEnsembles } = problem;
  if (settings.smootherLag > 0 && !laggedEnsembles)
    throw new InputError(`smootherLag is ${settings.smootherLag}, but there are no earlier ensembles to smooth.`);

  const observed = observe(problem, settings);
  const geometry = geometryOf(problem, settings.localisation);
  const all = geometry.index.order;
  const domains = problem.domains.start.length - 1;
  const sweep: Sweep = {
    settings,
    members,
    domainStart: problem.domains.start,
    geometry,
    observed,
    forgettingFactor:
      settings.inflation === 'adaptiveGlobal'
        ? adaptiveForgettingFactor(observed, members, all, all.length, settings.forgettingFactor)
        : settings.forgettingFactor,
    rotation: settings.transform === 'randomRotation' ? rotationFor(members, context) : undefined,
    ensemble,
    laggedEnsembles: laggedEnsembles?.slice(0, settings.smootherLag) ?? [],
    diagnostics: { observationCount: new Int32Array(domains), forgettingFactor: new Float64Array(domains) },
  };
  await runSweep(sweep, context.threads, (fraction) => context.onProgress?.(fraction));
  return { domains: sweep.diagnostics };
}
