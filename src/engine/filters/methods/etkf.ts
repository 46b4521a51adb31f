// The ensemble transform Kalman filter (Bishop et al. 2001, Mon. Wea. Rev. 129, 420), with the symmetric square root
// and the local form of Hunt et al. (2007, Physica D 230, 112).
import type { z } from 'zod';
import { defineMethod, type Transform, type TransformSetup } from '../method.ts';
import {
  choice,
  commonOptions,
  globalKalmanOptions,
  localKalmanOptions,
  methodSchema,
  ROTATION,
  smootherLag,
} from '../options.ts';
import { createKalmanWeights, kalmanForm, kalmanUpdate } from './kalman-weights.ts';
import { checkVariant, createVariant, FIXED_FORMS, VARIANTS } from './variants.ts';

const options = {
  variant: choice(['standard', 'alternative1', ...FIXED_FORMS], VARIANTS),
  ...commonOptions,
  transform: choice(['deterministic', 'randomRotation'], ROTATION),
  smootherLag,
};

const globalSchema = methodSchema('ETKF', { ...options, ...globalKalmanOptions })
  .superRefine(checkVariant)
  .describe('Ensemble transform Kalman filter, with the symmetric square root.');

const localSchema = methodSchema('LETKF', { ...options, ...localKalmanOptions })
  .superRefine(checkVariant)
  .describe('Local ensemble transform Kalman filter, with the symmetric square root.');

function createTransform(
  setup: TransformSetup,
  settings: z.output<typeof globalSchema | typeof localSchema>,
): Transform {
  const whiten = setup.whitenerOf(setup.observed);
  const kalmanWeights = createKalmanWeights(setup);
  const inVariant = createVariant(setup, settings);
  return {
    takesSums: true,
    polarForm: kalmanForm(setup.members, { whiten, inVariant }),
    update:
      settings.variant === 'fixedCovariance'
        ? undefined
        : (domain, elements) => kalmanUpdate(setup, whiten(domain), domain.forgettingFactor, elements),
    weights(domain) {
      if (domain.count === 0 && domain.forgettingFactor === 1) return setup.rotation;
      return inVariant(kalmanWeights(whiten(domain), domain.forgettingFactor));
    },
  };
}

export const etkf = defineMethod({ schema: globalSchema, pdafType: 4, createTransform });
export const letkf = defineMethod({ schema: localSchema, pdafType: 5, createTransform });
