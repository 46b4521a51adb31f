// What a checkpoint will take, known before its model is built.
import { existsSync, statSync } from 'node:fs';
import type { DeviceName } from '../../compute/device-names.ts';
import { Gin } from '../../formats/gin.ts';
import { CORE_SECONDS, FLOAT_BYTES, workspaceStates } from '../dynamics/costs.ts';
import type { ModelNeeds } from '../model-kind.ts';
import { readCheckpoint } from './checkpoint.ts';

/** The plain form of a convolution holds this many copies of its widest layer. */
const CONVOLUTION_COPIES = 6;
/** The time of one weight at one point, for an hour. */
const PARAMETER_SECONDS = 3e-11;

function readNeeds(path: string, device: DeviceName): ModelNeeds {
  const { gin, name, parameters, longitudesDeg, latitudesDeg } = readCheckpoint(path);
  const levels = new Gin(gin, name).component('get_model_specs').numbers('reference_temperature').length;
  const points = longitudesDeg.length * latitudesDeg.length;
  const layers = 6 * levels + 1;
  const orders = latitudesDeg.length;
  const coreValues = 1.5 ** 2 * points * layers;
  const named = (part: string) => [...parameters].flatMap(([key, parameter]) => (key.includes(part) ? parameter : []));
  const count = (part: string): number => named(part).reduce((sum, { values }) => sum + values.length, 0);
  const states = named('with_memory').length > 0 ? 2 : 1;
  const widest = Math.max(0, ...named('conv_level').map(({ shape }) => shape[2] ?? 0));
  const convolution = device === 'native' ? 0 : CONVOLUTION_COPIES * widest * levels * points;
  // A third of the towers are the physics'; the encoder and decoder run once.
  const physicsWeights = count('epd_tower') / 3 + levels * count('conv_level');
  return {
    points,
    layers,
    // Ten random fields, and the forcing.
    memberBytes: FLOAT_BYTES * ((states * layers + 10) * 2 * orders * (orders + 1) + 2 * points),
    // The weights are held as read, and as each device wants them.
    workspaceBytes: FLOAT_BYTES * (workspaceStates(device) * coreValues + convolution + 3 * count('')),
    memberHourSeconds: CORE_SECONDS * orders * coreValues + PARAMETER_SECONDS * physicsWeights * points,
  };
}

/** The console reads the settings every second, and a checkpoint is too large to read so often. */
const known = new Map<string, ModelNeeds>();

export function checkpointNeeds(path: string, device: DeviceName): ModelNeeds {
  const { size, mtimeMs } = existsSync(path) ? statSync(path) : { size: 0, mtimeMs: 0 };
  const key = JSON.stringify([path, size, mtimeMs, device]);
  const needs = known.get(key) ?? readNeeds(path, device);
  known.set(key, needs);
  return needs;
}
