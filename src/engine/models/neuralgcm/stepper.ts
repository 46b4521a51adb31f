import * as tf from '@tensorflow/tfjs-core';
import type { Component } from '../../formats/gin.ts';
import type { Setting } from './coordinates.ts';
import { Core } from './core.ts';
import { readRandomFields, type RandomFields } from './noise.ts';
import type { Module } from './parameters.ts';
import { Physics } from './physics.ts';
import { SpectralFields, withScene, type ForcingLookup, type Scene } from './scene.ts';
import { tidyGroup, type Group } from './state.ts';

export interface StepOptions {
  readonly timestepMs: number;
  readonly hasMemory: boolean;
  readonly fixMeanSurfacePressure: boolean;
}

/**
 * One step of NeuralGCM (Kochkov et al. 2024, Nature 632, 1060): a few physics steps, in each of which the core runs
 * under a fixed learned tendency.
 */
export class Stepper {
  readonly physics: Physics;
  readonly core: Core;
  readonly noise: RandomFields;
  private readonly timestepMs: number;
  private readonly physicsSteps: number;

  constructor(
    config: Component,
    owner: Module,
    private readonly setting: Setting,
    { timestepMs, hasMemory, fixMeanSurfacePressure }: StepOptions,
  ) {
    config.supportsOnly({ diagnostics_module: '@NoDiagnostics', perturbation_module: '@NoPerturbation' });
    const module = owner.child('stochastic_physics_parameterization_step');
    this.timestepMs = timestepMs;
    this.physicsSteps = config.integer('num_substeps', 1, 1000, 1);
    const stepMs = timestepMs / this.physicsSteps;
    this.noise = readRandomFields(config, module, setting.air.sphere);
    this.physics = new Physics(
      config.part('physics_parameterization_module', 'DivCurlNeuralParameterization'),
      module,
      { ...setting, sees: hasMemory ? 'state and memory' : 'state', noise: this.noise },
      stepMs,
    );
    const corrector = config.part('corrector_module', 'CustomCoordsCorrector');
    this.core = new Core(corrector, module, setting, stepMs, fixMeanSurfacePressure);
  }

  /** The time some physics steps later. As in the original, it lands on a whole number of them. */
  timeAfter(timeMs: number, steps = this.physicsSteps): number {
    const { referenceMs } = this.setting;
    const stepMs = this.timestepMs / this.physicsSteps;
    return steps ? referenceMs + Math.round(stepMs * (Math.round((timeMs - referenceMs) / stepMs) + steps)) : timeMs;
  }

  advance(start: Group, timeMs: number, forcing: ForcingLookup): Group {
    return tidyGroup(() => {
      let group = start;
      for (let n = 0; n < this.physicsSteps; n++) group = this.physicsStep(group, this.timeAfter(timeMs, n), forcing);
      return group;
    });
  }

  scene({ spectral, memory, members }: Group, timeMs: number, forcing: ForcingLookup): Scene {
    const { air } = this.setting;
    return {
      members: members.length,
      timeMs,
      fields: new SpectralFields(air, spectral),
      memory: memory && new SpectralFields(air, memory),
      noise: members.map(({ fields }) => fields),
      forcing,
    };
  }

  private physicsStep(group: Group, timeMs: number, forcing: ForcingLookup): Group {
    const { physics, core, noise } = this;
    return tidyGroup(() => {
      const tendency = withScene(this.scene(group, timeMs, forcing), (scene) => physics.tendency(scene, core.sphere));
      return {
        spectral: core.advance(group.spectral, tendency),
        memory: group.memory && tf.clone(group.spectral),
        // The models were trained with noise that decays by a whole model step at each physics step.
        members: group.members.map((member) => ({
          ...member,
          fields: noise.update(member.fields, member.source, this.timeAfter(timeMs, 1), this.timestepMs),
        })),
      };
    });
  }
}
