// The options that methods share, under the names of PDAF's concepts. A method's schema picks those that it uses.
import { z } from 'zod';
import { InputError } from '../errors.ts';
import { length } from '../formats/lengths.ts';

const PLAIN_WEIGHTS = ['uniform', 'exponential', 'gaspariCohn', 'gaussian'] as const;

const SUPPORT =
  'Where Gaspari-Cohn reaches zero, or the scale of the exponential and the Gaussian. Default: the cutoff.';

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
    cutoff: length('m', z.number().nonnegative()).describe(
      'Observations farther away are not used. On the sphere a length, as in 1500 km, or a number of metres.',
    ),
    support: length('m', z.number().positive()).optional().describe(SUPPORT),
    narrowing: z
      .strictObject({
        weightSum: z.number().positive().describe("The sum of a domain's horizontal weights that narrowing aims for."),
        least: z.number().gt(0).max(1).default(0.4).describe('The smallest factor on the cutoff and the support.'),
      })
      .optional()
      .describe('Shortens the cutoff and the support where observations are dense.'),
    period: z
      .array(z.number())
      .optional()
      .describe('For the distance "periodic": the period of each horizontal axis, or zero or less where it has none.'),
    vertical: z
      .strictObject({
        weight: z.enum(PLAIN_WEIGHTS).default('gaspariCohn').describe('How the weight falls with the vertical gap.'),
        cutoff: z
          .number()
          .nonnegative()
          .describe('The greatest gap along the last axis. In an experiment, a difference of ln p.'),
        support: z.number().positive().optional().describe(SUPPORT),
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

/** The filters that taper covariances have no local Y′ to regulate a weight by. */
const covarianceLocalisation = localisation
  .safeExtend({ weight: z.enum(PLAIN_WEIGHTS).default('gaspariCohn').describe('How the weight falls with distance.') })
  .refine(({ narrowing }) => !narrowing, {
    path: ['narrowing'],
    error: 'this method tapers covariances, which must be symmetric; use a method with local domains, such as LETKF',
  })
  .describe('How covariances are tapered with distance.');

/** One of some names. The first is the default. */
export const choice = <const Names extends readonly [string, ...string[]]>(names: Names, description: string) =>
  z
    .enum(names)
    .default(names[0] as never)
    .describe(description);

export const share = z.number().min(0).max(1);

/** What every method takes. */
export const commonOptions = {
  forgettingFactor: z
    .number()
    .positive()
    .default(1)
    .describe('The forecast covariance is divided by this, so values below 1 inflate the spread.'),
  relaxToPriorSpread: share
    .default(0)
    .describe('The share of the spread removed by the analysis that each element gets back.'),
  relaxToPriorPerturbations: share
    .default(0)
    .describe("The share of each member's forecast perturbation in its analysis perturbation."),
  errorModel: choice(
    ['diagonal', 'full'],
    'Independent observation errors, or the covariance matrix that comes with the observations.',
  ),
  omitInnovationAbove: z
    .number()
    .positive()
    .optional()
    .describe('Gives no weight to an observation more than this many of its errors from the ensemble mean.'),
};

export const smootherLag = z
  .int()
  .nonnegative()
  .default(0)
  .describe('How many earlier ensembles the analysis also updates.');

export const ROTATION = 'Whether to mix the members at random, keeping their mean and covariance.';

export const globalKalmanOptions = {
  inflation: choice(['fixed', 'adaptiveGlobal'], 'Keep the forgetting factor, or estimate it from the innovations.'),
};

export const localKalmanOptions = {
  inflation: choice(
    ['fixed', 'adaptiveGlobal', 'adaptiveLocal'],
    "Keep the forgetting factor, or estimate it from all innovations or from each domain's own.",
  ),
  localisation,
};

export const taperedOptions = {
  errorModel: choice(['diagonal'], 'This method takes no covariance matrix of observation errors.'),
  localisation: covarianceLocalisation,
};

export { localisation };

/** The strict object of a method's name and options. */
export const methodSchema = <const Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) =>
  z.strictObject(
    { method: z.literal(name), ...shape },
    {
      error: (issue) =>
        issue.code === 'unrecognized_keys'
          ? `${name} has no option ${issue.keys.map((key) => `"${key}"`).join(' or ')} (see "windlass methods ${name}")`
          : undefined,
    },
  );

/** Refuses each option that is marked as set, because under the other settings it would have no effect. */
export function refuseIgnored(context: z.RefinementCtx, reason: string, isSet: Record<string, unknown>): void {
  for (const [option, set] of Object.entries(isSet))
    if (set) context.addIssue({ code: 'custom', path: [option], message: `it would have no effect ${reason}` });
}

/** Parses, or throws an InputError that names the place of each of the first few faults. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown, what: string): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const faults = result.error.issues.slice(0, 5).map(({ path, message }) => {
    return path.length ? `${path.join('.')}: ${message}` : message;
  });
  throw new InputError(`Cannot use ${what}. ${faults.join('; ')}.`);
}
