// What a model will take, known before it is built. Nothing here loads TensorFlow.js.
import type { DeviceName } from '../compute/device-names.ts';
import { Gin } from '../formats/gin.ts';
import { readCheckpoint } from './neuralgcm/checkpoint.ts';
import { builtinLongitudes, type BuiltinSettings, type ModelSettings } from './settings.ts';

export interface ModelNeeds {
  /** Of the grid that the filter sees, and the numbers in each of its columns. */
  readonly points: number;
  readonly layers: number;
  /** One member as it is saved. */
  readonly memberBytes: number;
  /** The most that stepping one member takes, with the model's weights and tables. */
  readonly workspaceBytes: number;
  /** On one core of the `native` device, within a factor of two or three. */
  readonly memberHourSeconds: number;
}

const FLOAT_BYTES = 4;
/** The peak of a step, in states on the dynamical core's grid. A test holds the plain one above what it measures. */
const WORKSPACE_STATES = { fused: 10, plain: 30 };
/** The plain form of a convolution holds this many copies of its widest layer. */
const CONVOLUTION_COPIES = 6;
/** A state's value at a point of the core's grid, for an hour at each order: finer grids take shorter steps. */
const CORE_SECONDS = 5e-10;
const PARAMETER_SECONDS = 3e-11;

const workspaceStates = (device: DeviceName): number => WORKSPACE_STATES[device === 'native' ? 'fused' : 'plain'];

function builtinNeeds({ truncation, levels }: BuiltinSettings, device: DeviceName): ModelNeeds {
  const points = builtinLongitudes(truncation) ** 2 / 2;
  const layers = 3 * levels + 1;
  const orders = truncation + 1;
  return {
    points,
    layers,
    memberBytes: FLOAT_BYTES * (layers + 4) * (orders + 1) ** 2,
    workspaceBytes: FLOAT_BYTES * workspaceStates(device) * layers * points,
    memberHourSeconds: CORE_SECONDS * orders * layers * points,
  };
}

function neuralGcmNeeds(path: string, device: DeviceName): ModelNeeds {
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

export function modelNeeds(settings: ModelSettings, device: DeviceName = 'native'): ModelNeeds {
  return settings.kind === 'builtin' ? builtinNeeds(settings, device) : neuralGcmNeeds(settings.checkpoint, device);
}
