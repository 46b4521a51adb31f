// Tiny experiments, made and run in the test's own process.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createExperiment } from '../../src/engine/experiment/create.ts';
import { digestOf } from '../../src/engine/formats/digest.ts';
import { runExperiment } from '../../src/engine/run/run.ts';

const TINY = ['model.truncation=21', 'model.levels=5', 'twin.stations=30', 'timing.outputStepHours=3'];

export const tinyTwin = (path, { set = [], ...request } = {}) =>
  createExperiment(path, { example: 'twin', members: 2, cycles: 2, ...request, set: [...TINY, ...set] }, () => {});

/** Gives what the run told, but for its progress. */
export async function eventsOf(folder, { onEvent = () => {}, ...options } = {}) {
  const events = [];
  const listen = (event) => (event.type === 'progress' || events.push(event), onEvent(event));
  await runExperiment(folder, { tasks: 1, ...options, onEvent: listen });
  return events;
}

/** Without the warning that every tiny ensemble gets. */
export const warningsIn = (events) =>
  events.flatMap((event) => event.message ?? []).filter((message) => !/^\d+ members are too few/.test(message));

/** The hash of each file below a folder whose name matches. */
export function digestsIn(folder, names = /\.nc$/) {
  const files = readdirSync(folder, { recursive: true }).sort();
  const chosen = files.filter((name) => names.test(name) && statSync(join(folder, name)).isFile());
  return Object.fromEntries(chosen.map((name) => [name, digestOf(join(folder, name)).sha256]));
}
