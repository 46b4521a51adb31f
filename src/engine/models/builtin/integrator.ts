import * as tf from '@tensorflow/tfjs-core';
import { constant, tabulate } from '../../compute/tensors.ts';
import {
  CORE_LAPSE_EXPONENT,
  HOUR_MS,
  STANDARD_PRESSURE_PA,
  STANDARD_TEMPERATURE_K,
  STANDARD_TROPOPAUSE_K,
} from '../../constants.ts';
import { Harmonics, UNIT_MEAN } from '../../sphere/harmonics.ts';
import type { SigmaGeometry } from '../../sphere/sigma-fields.ts';
import { Atmosphere } from '../dynamics/atmosphere.ts';
import { primitiveEquations } from '../dynamics/primitive-equations.ts';
import { SIL3, TimeStepper } from '../dynamics/time-scheme.ts';
import { PRESSURE_PA, TIME_S } from '../dynamics/units.ts';
import { Damping } from './damping.ts';
import { DRY_PHYSICS } from './dry/physics.ts';
import { groundOf, type Ground } from './ground.ts';
import { MOIST_PHYSICS } from './moist/physics.ts';
import type { Physics, PhysicsKind, Weather } from './physics.ts';
import { builtinLongitudes, type BuiltinSettings } from './settings.ts';

export const STEP_MS = HOUR_MS;

/** A warm, isothermal reference keeps a semi-implicit scheme stable (Simmons et al. 1978, Mon. Wea. Rev. 106, 405). */
const REFERENCE_TEMPERATURE_K = 290;
/** The humidity at sea level of the atmosphere at rest. It falls as the cube of pressure. */
const RESTING_HUMIDITY = 0.008;

export const physicsKindOf = ({ physics }: BuiltinSettings): PhysicsKind =>
  physics === 'moist' ? MOIST_PHYSICS : DRY_PHYSICS;

/** The built-in model's equations: one hour of dynamics and physics, on states [member, channel, row, degree]. */
export class Integrator {
  readonly air: Atmosphere;
  readonly ground: Ground;
  readonly geometry: SigmaGeometry;
  readonly kind: PhysicsKind;
  readonly physics: Physics;
  private readonly damping: Damping;
  private readonly steps: TimeStepper;
  private readonly substeps: number;

  constructor(settings: BuiltinSettings) {
    const { truncation, levels, noise } = settings;
    const kind = (this.kind = physicsKindOf(settings));
    const longitudes = builtinLongitudes(truncation);
    const sphere = new Harmonics(truncation + 1, longitudes, longitudes / 2, kind.clipsWinds);
    this.air = new Atmosphere(
      sphere,
      new Array<number>(levels).fill(REFERENCE_TEMPERATURE_K),
      kind.tracers,
      kind.levels(levels),
    );
    this.ground = groundOf(sphere);
    const orographyM = { dynamics: this.ground.heightM, raw: this.ground.rawHeightM };
    this.geometry = { grid: sphere.grid, sigma: this.air.levels.centres, orographyM };
    this.physics = kind.create(this.air, this.ground, noise);
    this.damping = new Damping(this.air, kind.damping, this.restingState);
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
    const tracers = this.air.tracers.map(() =>
      scalar(
        levels.count,
        (level, surfacePa) => RESTING_HUMIDITY * ((levels.centres[level] * surfacePa) / STANDARD_PRESSURE_PA) ** 3,
      ),
    );
    const calm = tf.zerosLike(temperature);
    const logSurfacePressure = scalar(1, (_, surfacePa) => Math.log(surfacePa / PRESSURE_PA));
    return this.air.stack({ vorticity: calm, divergence: calm, temperature, tracers, logSurfacePressure });
  });

  private readonly areaWeights = constant(() => {
    const { grid, longitudes, latitudes } = this.air.sphere;
    return tabulate([latitudes], (j) => grid.weights[j] / (2 * longitudes));
  });

  /** The coefficients of the field that is `mass.restoring` everywhere. */
  private readonly restoring = constant(() =>
    tabulate([this.air.sphere.rows, this.air.sphere.degrees], (row, l) =>
      row + l === 0 ? UNIT_MEAN * this.kind.mass.restoring : 0,
    ),
  );

  /** The hour from `timeMs` on. The physics is computed once and held over the core's steps. */
  step(start: Weather, noises: readonly Float32Array[], timeMs: number): Weather {
    return tf.tidy(() => {
      const { tendency, surface } = this.physics.act(start, noises, timeMs);
      const fields = this.air.split(this.steps.run(start.state, this.substeps, tendency));
      const logSurfacePressure = this.withEarthMass(fields.logSurfacePressure);
      return { ...this.damping.apply({ ...fields, logSurfacePressure }, start.slowDivergence), surface };
    });
  }

  /** A state with whatever else this physics keeps. */
  weatherOf(state: tf.Tensor): Weather {
    const slowDivergence = this.kind.damping.slowHours ? this.air.field(state, 'divergence') : undefined;
    return { state, surface: this.physics.firstSurface?.(state), slowDivergence };
  }

  /** Scales surface pressure so that its global mean moves to the Earth's. */
  private withEarthMass(logSurfacePressure: tf.Tensor): tf.Tensor {
    const pressure = tf.exp(this.air.sphere.toGrid(logSurfacePressure));
    const mean = tf.sum(tf.sum(tf.mul(pressure, this.areaWeights()), 3, true), 2, true);
    const correction = tf.log(tf.div(this.kind.mass.meanPressurePa / PRESSURE_PA, mean));
    return tf.add(logSurfacePressure, tf.mul(correction, this.restoring()));
  }
}
