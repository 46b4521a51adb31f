import * as tf from '@tensorflow/tfjs-core';
import { constant, mixChannels, multiplyAdd, tabulate, weightedSum } from '../../compute/tensors.ts';
import {
  CORE_LAPSE_EXPONENT,
  HOUR_MS,
  MEAN_SURFACE_PRESSURE_PA,
  STANDARD_PRESSURE_PA,
  STANDARD_TEMPERATURE_K,
  STANDARD_TROPOPAUSE_K,
} from '../../constants.ts';
import { exponentialFilter, Harmonics, UNIT_MEAN } from '../../sphere/harmonics.ts';
import type { SigmaGeometry } from '../../sphere/sigma-fields.ts';
import { Atmosphere } from '../dynamics/atmosphere.ts';
import { primitiveEquations } from '../dynamics/primitive-equations.ts';
import { SIL3, TimeStepper } from '../dynamics/time-scheme.ts';
import { PRESSURE_PA, TIME_S } from '../dynamics/units.ts';
import { groundOf, type Ground } from './ground.ts';
import { Noise } from './noise.ts';
import { Relaxation } from './relaxation.ts';
import { builtinLongitudes, type BuiltinSettings } from './settings.ts';

export const STEP_MS = HOUR_MS;

/** A warm, isothermal reference keeps a semi-implicit scheme stable (Simmons et al. 1978, Mon. Wea. Rev. 106, 405). */
const REFERENCE_TEMPERATURE_K = 290;
/** The damping time of the last degree at T42. It shortens as the truncation grows. */
const DIFFUSION_MS = 4 * HOUR_MS;
/** How much faster divergence is damped there. */
const DIVERGENCE_DIFFUSION = 10;
/**
 * The share of the column-mean divergence removed each hour. That is the external gravity wave, which an increment of
 * surface pressure sets off and which would otherwise ring through the next window. The rate is Windlass's own.
 */
const EXTERNAL_DAMPING = 0.5;

/** The built-in model's equations: one hour of dynamics and physics, on states [member, channel, row, degree]. */
export class Integrator {
  readonly air: Atmosphere;
  readonly ground: Ground;
  readonly geometry: SigmaGeometry;
  readonly noise: Noise;
  readonly relaxation: Relaxation;
  private readonly steps: TimeStepper;
  private readonly substeps: number;

  constructor({ truncation, levels, noise }: BuiltinSettings) {
    const longitudes = builtinLongitudes(truncation);
    const sphere = new Harmonics(truncation + 1, longitudes, longitudes / 2);
    this.air = new Atmosphere(sphere, new Array<number>(levels).fill(REFERENCE_TEMPERATURE_K));
    this.ground = groundOf(sphere);
    const orographyM = { dynamics: this.ground.heightM, raw: this.ground.rawHeightM };
    this.geometry = { grid: sphere.grid, sigma: this.air.levels.centres, orographyM };
    this.noise = new Noise(this.air, noise);
    this.relaxation = new Relaxation(this.air, this.ground);
    const equation = primitiveEquations(this.air, this.ground.spectralHeightM);
    // A substep is an hour at T21 and half an hour at T42, which is stable for winds up to about 140 m/s.
    this.substeps = Math.ceil(truncation / 21.25);
    const unfiltered = new Float32Array(sphere.degrees).fill(1);
    this.steps = new TimeStepper(equation, SIL3, STEP_MS / 1000 / TIME_S / this.substeps, unfiltered);
  }

  /** A standard atmosphere at rest over the mountains, for one member. */
  readonly restingState = constant(() => {
    const { sphere, levels } = this.air;
    const scalar = (count: number, value: (level: number, surfacePa: number) => number): tf.Tensor => {
      const field = tabulate([1, count, sphere.longitudes, sphere.latitudes], (_, level, i, j) =>
        value(level, this.ground.restingPressurePa[i * sphere.latitudes + j]),
      );
      return sphere.clip(sphere.toSpectral(field));
    };
    const temperature = scalar(levels.count, (level, surfacePa) => {
      const standard =
        STANDARD_TEMPERATURE_K * ((levels.centres[level] * surfacePa) / STANDARD_PRESSURE_PA) ** CORE_LAPSE_EXPONENT;
      return Math.max(STANDARD_TROPOPAUSE_K, standard) - REFERENCE_TEMPERATURE_K;
    });
    const calm = tf.zerosLike(temperature);
    const logSurfacePressure = scalar(1, (_, surfacePa) => Math.log(surfacePa / PRESSURE_PA));
    return this.air.stack({ vorticity: calm, divergence: calm, temperature, tracers: [], logSurfacePressure });
  });

  /**
   * The factors [channel, row, degree] of an hour of diffusion. They are exponential filters (see `exponentialFilter`)
   * whose orders and rates are Windlass's own. Divergence is damped over a broader range, against gravity waves.
   */
  private readonly diffusion = constant(() => {
    const { sphere, levels, channels } = this.air;
    const attenuation = (STEP_MS / DIFFUSION_MS) * ((sphere.orders - 1) / 42);
    const sharp = exponentialFilter(sphere.degrees, attenuation, 3);
    const broad = exponentialFilter(sphere.degrees, DIVERGENCE_DIFFUSION * attenuation, 1);
    return tabulate(
      [channels, sphere.rows, sphere.degrees],
      (channel, _, l) => [sharp, broad, sharp][Math.floor(channel / levels.count)]?.[l] ?? 1,
    );
  });

  /** Diffusion acts on the departure from rest, or it would wear away the mountains' imprint on temperature. */
  private readonly undiffused = constant(() =>
    tf.mul(tf.squeeze(this.restingState(), [0]), tf.sub(1, this.diffusion())),
  );

  /** [level, level]: what the damping leaves of divergence. */
  private readonly externalDamping = constant(() => {
    const { count } = this.air.levels;
    return tabulate([count, count], (k, j) => Number(k === j) - EXTERNAL_DAMPING / count);
  });

  private readonly areaWeights = constant(() => {
    const { grid, longitudes, latitudes } = this.air.sphere;
    return tabulate([latitudes], (j) => grid.weights[j] / (2 * longitudes));
  });

  /** The coefficients of the field that is 1 everywhere. */
  private readonly uniform = constant(() =>
    tabulate([this.air.sphere.rows, this.air.sphere.degrees], (row, l) => (row + l === 0 ? UNIT_MEAN : 0)),
  );

  /** The physics is computed once and held over the core's steps. `phase` is that of `season`. */
  step(start: tf.Tensor, noises: readonly Float32Array[], phase: number): tf.Tensor {
    return tf.tidy(() => {
      const forcing = weightedSum([
        [1, this.relaxation.tendency(start, phase)],
        [1, this.noise.tendency(noises)],
      ]);
      const state = this.steps.run(start, this.substeps, forcing);
      const damped = [
        this.air.field(state, 'vorticity'),
        mixChannels(this.externalDamping(), this.air.field(state, 'divergence')),
        this.air.field(state, 'temperature'),
        this.withEarthMass(this.air.field(state, 'logSurfacePressure')),
      ];
      return multiplyAdd(tf.concat(damped, 1), this.diffusion(), this.undiffused());
    });
  }

  /** Scales surface pressure so that its global mean is the Earth's. */
  private withEarthMass(logSurfacePressure: tf.Tensor): tf.Tensor {
    const pressure = tf.exp(this.air.sphere.toGrid(logSurfacePressure));
    const mean = tf.sum(tf.sum(tf.mul(pressure, this.areaWeights()), 3, true), 2, true);
    const correction = tf.log(tf.div(MEAN_SURFACE_PRESSURE_PA / PRESSURE_PA, mean));
    return tf.add(logSurfacePressure, tf.mul(correction, this.uniform()));
  }
}
