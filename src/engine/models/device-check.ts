// Problems with known answers, which use the operations that the models are made of.
import * as tf from '@tensorflow/tfjs-core';
import { RandomStream } from '../compute/random.ts';
import { tabulate, tidyData } from '../compute/tensors.ts';
import { Harmonics } from '../sphere/harmonics.ts';
import { Atmosphere } from './dynamics/atmosphere.ts';
import { primitiveEquations } from './dynamics/primitive-equations.ts';
import { SIL3, TimeStepper } from './dynamics/time-scheme.ts';
import { GAS_CONSTANT, TIME_S, VELOCITY_M_S } from './dynamics/units.ts';
import { Chain } from './neuralgcm/layers.ts';

export interface DeviceCheck {
  readonly passed: boolean;
  /** Relative L2 errors, and the most that passes. Products with 10-bit factors give about 3e-4. */
  readonly errors: { dynamics: number; network: number };
  readonly tolerance: number;
  /** Of one member's time step at T42 with 10 levels, in a batch of `members`. */
  readonly stepMs: number;
  readonly members: number;
}

const TOLERANCE = 3e-5;
const LEVELS = 10;
const TEMPERATURE_K = 280;
const WIND = 40 / VELOCITY_M_S;
/** So short that the time scheme's own error is below rounding. */
const DT = 60 / TIME_S;
const STEPS = 2;

function relativeError(actual: tf.Tensor, expected: (at: number) => number): number {
  let [misses, squares] = [0, 0];
  actual.dataSync().forEach((value, at) => {
    misses += (value - expected(at)) ** 2;
    squares += expected(at) ** 2;
  });
  return Math.sqrt(misses / squares);
}

/**
 * An isothermal atmosphere that rotates as a solid body over a balanced surface pressure is steady, and turns any
 * tracer about the axis unchanged. The tracer here has every order and degree, and the error is that of its change.
 */
function rotation(members: number, random: RandomStream): { error: number; stepMs: number } {
  const sphere = new Harmonics(43, 128, 64);
  const { rows, degrees, orders } = sphere;
  const air = new Atmosphere(sphere, Array<number>(LEVELS).fill(TEMPERATURE_K), ['dust']);
  const dust = new Float32Array(rows * degrees);
  for (const at of sphere.used) if (at % degrees < orders) dust[at] = random.normal();

  const everywhere = (field: tf.Tensor, levels = LEVELS): tf.Tensor =>
    tf.tile(tf.reshape(field, [1, 1, rows, degrees]), [members, levels, 1, 1]);
  const zonal = (degree: number, size: number): tf.Tensor =>
    tabulate([rows, degrees], (row, l) => (row === 0 && l === degree ? size : 0));
  const calm = everywhere(zonal(0, 0));
  const polarDrop = (WIND + WIND ** 2) / (2 * GAS_CONSTANT * TEMPERATURE_K);
  const start = air.stack({
    // 2 WIND sin φ, and −polarDrop sin² φ but for its mean.
    vorticity: everywhere(zonal(1, 2 * WIND * Math.sqrt((4 * Math.PI) / 3))),
    divergence: calm,
    temperature: calm,
    tracers: [everywhere(tf.tensor(dust))],
    logSurfacePressure: everywhere(zonal(2, (-polarDrop * 4 * Math.sqrt(Math.PI / 5)) / 3), 1),
  });
  const steps = new TimeStepper(
    primitiveEquations(air, new Float32Array(dust.length)),
    SIL3,
    DT,
    new Float32Array(degrees).fill(1),
  );
  const finish = (state: tf.Tensor): tf.Tensor => (air.field(state, 'logSurfacePressure').dataSync(), state);

  const warm = finish(steps.run(start, 1));
  const startedMs = performance.now();
  const end = finish(steps.run(warm, STEPS - 1));
  const stepMs = (performance.now() - startedMs) / (STEPS - 1) / members;
  const error = relativeError(tf.sub(air.split(end).tracers[0], tf.tensor(dust, [rows, degrees])), (index) => {
    const at = index % dust.length;
    const row = Math.floor(at / degrees);
    const angle = (row >> 1) * WIND * DT * STEPS;
    return dust[at] * (Math.cos(angle) - 1) + (row % 2 ? dust[at - degrees] : -dust[at + degrees]) * Math.sin(angle);
  });
  return { error, stepMs };
}

/** One vertical convolution with its activation, against the same sums in float64. */
function convolution(random: RandomStream): number {
  const [taps, width, points] = [5, 32, 64];
  const normals = (count: number): Float32Array => new Float32Array(count).map(() => random.normal());
  const [x, weights, bias] = [width * LEVELS * points, taps * width * width, width].map(normals);
  const scaling = {
    scale: new Float32Array(width * LEVELS).fill(1 / 16),
    shift: new Float32Array(width * LEVELS),
    clip: 0,
  };
  const chain = new Chain(scaling, [{ taps, weights, bias, gelu: true, closesBlock: false }], LEVELS);
  const expected = Float64Array.from(x, (_, at) => {
    const [output, level] = [Math.floor(at / points / LEVELS), Math.floor(at / points) % LEVELS];
    let sum = bias[output];
    for (let tap = 0, from = level - (taps >> 1); tap < taps; tap++, from++)
      for (let input = 0; input < width && from >= 0 && from < LEVELS; input++)
        sum +=
          (weights[(tap * width + input) * width + output] * x[(input * LEVELS + from) * points + (at % points)]) / 16;
    return (sum / 2) * (1 + Math.tanh(Math.sqrt(2 / Math.PI) * (sum + 0.044715 * sum ** 3)));
  });
  return relativeError(chain.apply(tf.tensor(x, [1, width * LEVELS, points, 1])), (at) => expected[at]);
}

/** Checks and times the device that `useDevice` chose. */
export function checkDevice(members = 1): DeviceCheck {
  const random = new RandomStream({ seed: 1, purpose: 'device check' });
  const { error, stepMs } = tidyData(() => rotation(members, random));
  const errors = { dynamics: error, network: tidyData(() => convolution(random)) };
  return {
    passed: Math.max(errors.dynamics, errors.network) < TOLERANCE,
    errors,
    tolerance: TOLERANCE,
    stepMs,
    members,
  };
}
