// A worker thread. It runs model tasks and its share of the analysis.
import type { DeviceChoice } from '../compute/device-names.ts';
import { useDevice } from '../compute/device.ts';
import { serveJobs } from '../compute/worker-pool.ts';
import { runDomainJob } from '../filters/domains.ts';
import { createModel } from '../models/create.ts';
import type { Member, WeatherModel } from '../models/model.ts';
import type { ModelSettings } from '../models/settings.ts';
import type { Probes } from '../observations/operator.ts';
import { forecast, update } from './forecast.ts';
import type { Window } from './window.ts';

let model: WeatherModel;

const jobs = {
  async open(request: { model: ModelSettings; seed: number; device: DeviceChoice }) {
    const device = await useDevice(request.device);
    model = createModel(request.model, request.seed, device);
    return { device, geometry: model.geometry, layout: model.layout };
  },
  initialMember: ({ index, timeMs }: { index: number; timeMs: number }) => model.initialMember(index, timeMs),
  forecast: (task: { members: readonly Member[]; window: Window; probes: Probes }) =>
    forecast(model, task.members, task.window, task.probes),
  update: (changes: Parameters<typeof update>[1]) => update(model, changes),
  domains: runDomainJob,
};

export type WorkerJobs = typeof jobs;

serveJobs(jobs);
