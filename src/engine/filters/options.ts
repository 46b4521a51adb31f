// The options that methods share, under the names of PDAF's concepts. A method's schema picks those that it uses.
import { z } from 'zod';
import { InputError } from '../errors.ts';

const PLAIN_WEIGHTS = ['uniform', 'exponential', 'gaspariCohn', 'gaussian'] as const;

const reach = {
  cutoff: z
    .number()
    .nonnegative()
    .describe('Observations farther away are not used. In metres on the sphere, otherwise in the units of the axes.'),
  support: z
    .number()
    .positive()
    .optional()
    .describe(
      'Where Gaspari-Cohn reaches zero, or the scale of the exponential and the Gaussian. Default: the cutoff.',
    ),
};

const localisation = z
  .strictObject({
    distance: z
      .enum(['cartesian', 'periodic', 'equirectangular', 'greatCircle'])
      .default('greatCircle')
      .describe('How distance is measured. The last two take longitude and latitude in radians.'),
    weight: z
      .enum([...PLAIN_WEIGHTS, 'regulatedMean', 'regulatedPoint'])
      .default('gaspariCohn')
      .describe(
        'How the weight falls with distance. The regulated ones narrow Gaspari-Cohn for accurate observations.',
      ),
    ...reach,
    period: z
      .array(z.number())
      .optional()
      .describe('For the distance "periodic": the period of each horizontal axis, or zero or less where it has none.'),
    vertical: z
      .strictObject({
        weight: z.enum(PLAIN_WEIGHTS).default('gaspariCohn').describe('How the weight falls with the vertical gap.'),
        ...reach,
      })
      .optional()
      .describe('A second weight, of the gap along the last axis, which then takes no part in the distance.'),
  })
  .refine(({ distance, period }) => (distance === 'periodic') === (period !== undefined), {
    path: ['period'],
    error: 'the distance "periodic" needs a period, and no other distance takes one',
  })
  .describe('Which observations a domain uses, and with what weight.');

export type LocalisationSettings = z.output<typeof localisation>;

export const options = {
  forgettingFactor: z
    .number()
    .positive()
    .default(1)
    .describe('The forecast covariance is divided by this, so values below 1 inflate the spread.'),
  inflation: z
    .enum(['fixed', 'adaptiveGlobal', 'adaptiveLocal'])
    .default('fixed')
    .describe("Keep the forgetting factor, or estimate it from all innovations or from each domain's own."),
  relaxToPriorSpread: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe('The share of the spread removed by the analysis that each element gets back.'),
  transform: z
    .enum(['deterministic', 'randomRotation'])
    .default('deterministic')
    .describe('Whether to mix the members by a random rotation that keeps their mean and covariance.'),
  errorModel: z
    .enum(['diagonal', 'full'])
    .default('diagonal')
    .describe('Independent observation errors, or the covariance matrix that comes with the observations.'),
  omitInnovationAbove: z
    .number()
    .positive()
    .optional()
    .describe('Gives no weight to an observation more than this many of its errors from the ensemble mean.'),
  smootherLag: z.int().nonnegative().default(0).describe('How many earlier ensembles the analysis also updates.'),
  localisation,
};

/** Parses, or throws an InputError that names the place of each of the first few faults. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown, what: string): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const faults = result.error.issues.slice(0, 5).map(({ path, message }) => {
    return path.length ? `${path.join('.')}: ${message}` : message;
  });
  throw new InputError(`Cannot use ${what}. ${faults.join('; ')}.`);
}
