// A worker thread. It runs model tasks and its share of the analysis.
import { membersPerBatch } from '../../compute/batch-size.ts';
import type { DeviceChoice } from '../../compute/device-names.ts';
import { cpuDevice, useDevice } from '../../compute/device.ts';
import { movedInto } from '../../compute/plain-data.ts';
import { serveJobs } from '../../compute/worker-pool.ts';
import { fillMoments, type MomentsJob } from '../../diagnostics/ensemble.ts';
import type { Settings } from '../../experiment/settings/schema.ts';
import { runDeviceJob } from '../../filters/device/job.ts';
import { runDomainJob } from '../../filters/domains.ts';
import type { Member, WeatherModel } from '../../models/model.ts';
import { createModel, modelNeeds } from '../../models/settings.ts';
import type { Probes } from '../../observations/probes.ts';
import { incrementDamper } from '../../sphere/damping.ts';
import type { SigmaFields, SigmaGeometry } from '../../sphere/sigma-fields.ts';
import { columnsLess, packColumns, type ColumnLayer } from '../columns.ts';
import { fromClimate, spinUp, type FirstGuess } from '../first-members.ts';
import { forecaster, type Forecast } from '../forecast.ts';
import { correctedModel } from '../learning/corrected-model.ts';
import { leavingWater, update } from '../update.ts';
import type { Window } from '../window.ts';

/** All that decides what a model task computes, beside its work. */
export type ModelRequest = Pick<Settings, 'model' | 'seed' | 'increments'> & { readonly device: DeviceChoice };

let model: WeatherModel;
let seed: number;
let damp: (increment: SigmaFields) => SigmaFields;

/** Each takes what a stage's members have in common, and gives the function that works on a batch of them. */
const memberJobs = {
  initial({ timeMs, guess }: { timeMs: number; guess?: FirstGuess }) {
    return (items: readonly { index: number }[]) =>
      items.map(({ index }) => (guess ? spinUp(model, seed, index, timeMs, guess) : fromClimate(model, index, timeMs)));
  },
  forecast({ window, probes }: { window: Window; probes: Probes }) {
    const forecast = forecaster(correctedModel(model, window.modelError), window, probes);
    return (items: readonly { member: Member }[]) => forecast(items.map(({ member }) => member));
  },
  update({ window, layers }: { window: Window; layers: readonly ColumnLayer[] }) {
    return (items: readonly (Pick<Forecast, 'member' | 'rewound' | 'fields'> & { columns: Float32Array })[]) =>
      update(
        correctedModel(model, window.modelError),
        items.map((item) => ({
          ...item,
          increment: leavingWater(damp(columnsLess(layers, item.columns, item.fields)), item.fields),
        })),
        window,
      );
  },
};

export type MemberJobs = typeof memberJobs;

interface BatchRequest {
  /** Without it, the stage is that of this thread's last batch. */
  start?: { job: keyof MemberJobs; common: unknown };
  items: readonly unknown[];
  homes?: readonly (object | undefined)[];
}

let workOn: (items: never) => object[];

const jobs = {
  device: useDevice,
  cpuDevice,
  async open(request: ModelRequest) {
    const device = await useDevice(request.device);
    const { smoothingWavenumber } = request.increments;
    const batchSize = membersPerBatch(device, modelNeeds(request.model, device.name));
    seed = request.seed;
    model = await createModel(request.model, seed, device);
    damp = smoothingWavenumber ? incrementDamper(model.geometry.grid, smoothingWavenumber) : (increment) => increment;
    const { geometry, layout, levelFields, inputs, isStochastic } = model;
    return { device, batchSize, geometry, layout, levelFields, inputs, isStochastic };
  },
  members({ start, items, homes }: BatchRequest): object[] {
    if (start) workOn = memberJobs[start.job](start.common as never);
    return workOn(items as never).map((outcome, n) => movedInto(homes?.[n], outcome));
  },
  pack({
    layers,
    members,
  }: {
    layers: readonly ColumnLayer[];
    members: { fields: SigmaFields; columns: Float32Array }[];
  }): void {
    for (const { fields, columns } of members) packColumns(layers, fields, columns);
  },
  moments: ({ geometry, ...job }: MomentsJob & { geometry: SigmaGeometry }) => fillMoments(geometry, job),
  domains: runDomainJob,
  deviceDomains: runDeviceJob,
};

export type WorkerJobs = typeof jobs;

serveJobs(jobs);
