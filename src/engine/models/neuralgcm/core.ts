import * as tf from '@tensorflow/tfjs-core';
import type { Component } from '../../formats/gin.ts';
import type { Harmonics } from '../../sphere/harmonics.ts';
import { Atmosphere } from '../dynamics/atmosphere.ts';
import { primitiveEquations } from '../dynamics/primitive-equations.ts';
import { SIL3, TimeStepper } from '../dynamics/time-scheme.ts';
import { TIME_S } from '../dynamics/units.ts';
import { readCoordinates, type Setting } from './coordinates.ts';
import { FIX_MEAN, stepFactors, stepFilters, unfiltered } from './filters.ts';
import { readOrography, type Orography } from './orography.ts';
import type { Module } from './parameters.ts';
import { filterAndResize, withMeanPressureOf } from './spectral-operators.ts';

/** The dynamical core over one physics step. It has a grid of its own, on which products do not alias. */
export class Core {
  readonly sphere: Harmonics;
  readonly orography: Orography;
  readonly fixesMeanPressure: boolean;
  /** The filtered substeps. */
  readonly steps: TimeStepper;
  private readonly model: Harmonics;
  private readonly substeps: number;

  constructor(wrapper: Component, owner: Module, setting: Setting, stepMs: number, fixMeanPressure: boolean) {
    const { air } = setting;
    const system = wrapper.part('custom_coords', 'CoordinateSystem');
    const { sphere, layers } = readCoordinates(system);
    if (layers !== air.levels.count || sphere.orders > air.sphere.orders)
      throw system.fault("needs the model's layers and at most its wavenumbers");
    const config = wrapper
      .part('corrector_module', 'DycoreWithPhysicsCorrector')
      .supportsOnly({ time_integrator: '@imex_rk_sil3' });
    const equations = config
      .part('dycore_equation_module', 'MoistPrimitiveEquationsWithCloudMoisture')
      .supportsOnly({ include_vertical_advection: true });
    const module = owner.child('custom_coords_corrector').child('dycore_with_physics_corrector');
    const filters = config.has('filter_module') ? stepFilters(config.part('filter_module')) : [];
    const fixes = filters.filter(({ name }) => name === FIX_MEAN);
    for (const fix of fixes) fix.supportsOnly({ keys: ['log_surface_pressure'] });

    this.model = air.sphere;
    this.sphere = sphere;
    this.orography = readOrography(equations, module, setting, sphere);
    const equation = primitiveEquations(
      new Atmosphere(sphere, air.referenceTemperatureK, air.tracers),
      this.orography.coefficientsM,
    );
    this.substeps = config.integer('dycore_substeps', 1, 1000);
    this.fixesMeanPressure = fixMeanPressure || fixes.length > 0;
    const factors = stepFactors(
      filters.filter((filter) => !fixes.includes(filter)),
      sphere,
      stepMs,
    );
    this.steps = new TimeStepper(equation, SIL3, stepMs / 1000 / TIME_S / this.substeps, factors);
  }

  /** The state is on the model's truncation. The tendency is on the core's, and is held constant. */
  advance(state: tf.Tensor, tendency: tf.Tensor): tf.Tensor {
    return tf.tidy(() => {
      const start = filterAndResize(state, unfiltered(this.model), this.sphere);
      const end = filterAndResize(this.steps.run(start, this.substeps, tendency), unfiltered(this.sphere), this.model);
      // No tendency depends on the mean of log surface pressure, so it is restored once and not after every substep.
      return this.fixesMeanPressure ? withMeanPressureOf(state, end) : end;
    });
  }
}
