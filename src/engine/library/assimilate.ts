// The cycle in memory, around any model and any observation operator.
import { InputError } from '../errors.ts';
import { parseFilterSettings } from '../filters/methods.ts';
import { stepsIn, type VectorModel } from '../models/vector-model.ts';
import { analyseEnsemble, smootherLagOf } from './analyse-ensemble.ts';
import type { Analysis, AnalysisInput, Observations } from './analyse-ensemble.ts';

export interface CycleTime {
  /** From 1. */
  readonly cycle: number;
  readonly timeMs: number;
}

export interface BeforeAnalysis extends CycleTime {
  /** [member][element]. What a hook changes in it goes on to the analysis, and to the model. */
  readonly ensemble: readonly Float64Array[];
  readonly observations?: Observations;
}

export interface AfterAnalysis extends BeforeAnalysis {
  /** Absent in a cycle without observations. */
  readonly observed?: Analysis['observed'];
  /** [lag][member][element]: the ensembles of the last `smootherLag` cycles, the latest first. */
  readonly smoothed: Analysis['smoothed'];
}

export interface Assimilation<Saved> extends Omit<AnalysisInput, 'ensemble' | 'observations' | 'earlier' | 'timeMs'> {
  readonly model: VectorModel<Saved>;
  /** The ensemble to start from, all of one time. */
  readonly members: readonly Saved[];
  readonly cycles: number;
  /** From one analysis to the next. The default is one step of the model. */
  readonly cycleMs?: number;
  /** A cycle's observations. Without any the ensemble runs free, and is not inflated either. */
  observe(at: CycleTime): Observations | undefined | Promise<Observations | undefined>;
  beforeAnalysis?(background: BeforeAnalysis): unknown;
  afterAnalysis?(analysis: AfterAnalysis): unknown;
}

function startOf(members: readonly { timeMs: number }[]): number {
  const timeMs = members[0]?.timeMs;
  if (Number.isFinite(timeMs) && members.every((member) => member.timeMs === timeMs)) return timeMs;
  throw new InputError('The ensemble needs members that all have the same timeMs.');
}

function checkFinite(ensemble: readonly Float64Array[], when: string): void {
  const member = ensemble.findIndex((state) => !state.every(Number.isFinite));
  if (member >= 0) throw new InputError(`Member ${member} is not finite ${when}.`);
}

/** Forecasts and analyses in turn, and gives the last analysis in a form that a later call can go on from. */
export async function assimilate<Saved extends { readonly timeMs: number }>(
  run: Assimilation<Saved>,
): Promise<Saved[]> {
  const { model, members, cycles, cycleMs = model.stepMs } = run;
  if (!Number.isInteger(cycles) || cycles < 0) throw new InputError(`cycles must be a whole number, not ${cycles}.`);
  stepsIn(cycleMs, model.stepMs);
  const startMs = startOf(members);
  const settings = parseFilterSettings(run.filter);
  const lag = smootherLagOf(settings);

  const batch = model.load(members);
  try {
    let earlier: Float64Array[][] = lag ? [batch.fields().map((state) => new Float64Array(state))] : [];
    for (let cycle = 1; cycle <= cycles; cycle++) {
      const at = { cycle, timeMs: startMs + cycle * cycleMs };
      batch.advance(cycleMs);
      const forecast = batch.fields();
      const background = forecast.map((state) => new Float64Array(state));
      checkFinite(background, `after the forecast of cycle ${cycle}`);
      const observations = await run.observe(at);
      await run.beforeAnalysis?.({ ...at, ensemble: background, observations });

      // The first cycles have fewer ensembles behind them than the smoother's lag.
      const filter = lag ? { ...settings, smootherLag: earlier.length } : settings;
      const analysis = observations?.values.length
        ? await analyseEnsemble({ ...run, ...at, filter, ensemble: background, observations, earlier })
        : { ensemble: background, smoothed: earlier };
      await run.afterAnalysis?.({ ...at, ...analysis, observations });

      const { ensemble, smoothed } = analysis;
      checkFinite(ensemble, `after the analysis of cycle ${cycle}`);
      batch.addIncrement(forecast.map((state, member) => state.map((value, i) => ensemble[member][i] - value)));
      earlier = [ensemble, ...smoothed].slice(0, lag);
    }
    return batch.save();
  } finally {
    batch.dispose();
  }
}
