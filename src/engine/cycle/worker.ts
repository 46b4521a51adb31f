// A worker thread. It runs model tasks and its share of the analysis.
import type { DeviceChoice } from '../compute/device-names.ts';
import { useDevice } from '../compute/device.ts';
import { serveJobs } from '../compute/worker-pool.ts';
import type { Settings } from '../experiment/settings.ts';
import { runDomainJob } from '../filters/domains.ts';
import { createModel } from '../models/create.ts';
import { perturbedState } from '../models/first-guess.ts';
import { withBatch, type Member, type WeatherModel } from '../models/model.ts';
import type { Probes } from '../observations/operator.ts';
import type { SigmaFields } from '../sphere/sigma-fields.ts';
import { smoother } from '../sphere/smoothing.ts';
import { checkFinite, forecast, update, type Change } from './forecast.ts';
import type { FirstGuess } from './start.ts';
import type { Window } from './window.ts';

type TaskSettings = Pick<Settings, 'model' | 'seed' | 'increments'>;

let model: WeatherModel;
let seed: number;
let smooth: (increment: SigmaFields) => SigmaFields;

function spinUp(index: number, timeMs: number, { state, perturbation, fromMs, surface, forcings }: FirstGuess): Member {
  const fields = perturbedState(model.geometry.grid, state, perturbation, { seed, member: index });
  const [member] = withBatch(model, [model.encode(index, fromMs, fields, surface)], (batch) => {
    batch.advance(timeMs - fromMs, forcings);
    return batch.save();
  });
  checkFinite(member, Object.values(member.variables));
  return member;
}

const jobs = {
  async open(request: TaskSettings & { device: DeviceChoice }) {
    const device = await useDevice(request.device);
    const { smoothingWavenumber } = request.increments;
    seed = request.seed;
    model = createModel(request.model, seed, device);
    smooth = smoothingWavenumber ? smoother(model.geometry.grid, smoothingWavenumber) : (increment) => increment;
    const { geometry, layout, levelFields, inputs, isStochastic } = model;
    return { device, geometry, layout, levelFields, inputs, isStochastic };
  },
  initialMember({ index, timeMs, guess }: { index: number; timeMs: number; guess?: FirstGuess }): Member {
    if (guess) return spinUp(index, timeMs, guess);
    if (!model.initialMember) throw new Error('This model has no climate of its own to start from.');
    return model.initialMember(index, timeMs);
  },
  forecast: (task: { members: readonly Member[]; window: Window; probes: Probes }) =>
    forecast(model, task.members, task.window, task.probes),
  update: ({ changes, window }: { changes: readonly Change[]; window: Window }) =>
    update(
      model,
      changes.map((change) => ({ ...change, increment: smooth(change.increment) })),
      window,
    ),
  domains: runDomainJob,
};

export type WorkerJobs = typeof jobs;

serveJobs(jobs);
