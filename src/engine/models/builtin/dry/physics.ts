import { weightedSum } from '../../../compute/tensors.ts';
import { MEAN_SURFACE_PRESSURE_PA } from '../../../constants.ts';
import { SigmaLevels } from '../../dynamics/sigma-levels.ts';
import type { PhysicsKind } from '../physics.ts';
import { Noise } from './noise.ts';
import { Relaxation, season } from './relaxation.ts';

/** Relaxation and stochastic tendencies on equal layers. The rates are Windlass's own. */
export const DRY_PHYSICS: PhysicsKind = {
  tracers: [],
  surfaceVariables: {},
  damping: { diffusionHours: 4, order: 3, sponge: () => 0, divergenceFactor: 10, external: 0.5 },
  // One day is long enough to settle on finer mountains and to sharpen the fronts.
  sampling: { truncation: 21, spinUpDays: 30, spacingDays: 3, refiningDays: () => 1, hasDailyCycle: false },
  clipsWinds: true,
  mass: { meanPressurePa: MEAN_SURFACE_PRESSURE_PA, restoring: 1 },
  levels: (count) => new SigmaLevels(count),
  create(air, ground, scale) {
    const [relaxation, noise] = [new Relaxation(air, ground), new Noise(air, scale)];
    return {
      patterns: noise.patterns,
      act: ({ state }, noises, timeMs) => ({
        tendency: weightedSum([
          [1, relaxation.tendency(state, season(timeMs))],
          [1, noise.tendency(noises)],
        ]),
      }),
      firstTemperature: (timeMs) => relaxation.equilibrium(season(timeMs)),
    };
  },
};
