// The filter of an experiment. A method's own defaults are PDAF's. The defaults here are Windlass's own, chosen for
// surface pressure on the globe.
import { z } from 'zod';
import { isOnSphere } from '../../filters/distances.ts';
import type { CommonSettings } from '../../filters/method.ts';
import {
  filterSchema,
  findMethod,
  METHOD_CHOICES,
  nameOf,
  type FilterSettings,
  type MethodName,
} from '../../filters/methods.ts';
import { isMapping, overlay, type Mapping } from './overlay.ts';

/** Each of these applies to the methods that have the option. */
const WEATHER_FILTER = {
  method: 'LETKF',
  relaxToPriorSpread: 0.7,
  localisation: { distance: 'greatCircle', weight: 'gaspariCohn', cutoff: 3_000_000 },
};

/** Hundreds of reports leave all the weight on one member, unless the likelihood is tempered a long way. */
const TEMPERED = { minEffectiveFraction: 0.5, tempering: 'exact' };
/** A rotation gives a member another's weather, but only in observed columns, which tears it at their edge. */
const UNROTATED = { transform: 'deterministic' };
/** One set of weights for all reports removes nearly all the spread, everywhere. */
const GLOBAL = { relaxToPriorSpread: 0.95 };

const BY_METHOD: Partial<Record<MethodName, Mapping>> = {
  SEIK: GLOBAL,
  ETKF: GLOBAL,
  ESTKF: GLOBAL,
  EnKF: GLOBAL,
  NETF: { ...TEMPERED, ...UNROTATED },
  LNETF: { ...TEMPERED, ...UNROTATED, localisation: { cutoff: 1_500_000 } },
  LKNETF: { ...UNROTATED, hybridRule: 'alpha', hybridWeight: 0.9 },
  PF: { ...TEMPERED, resampling: 'systematic' },
};

export const FILTER_PRESETS: Readonly<Record<string, Mapping>> = {
  /**
   * The filter with which NOAA assimilates surface pressure into NeuralGCM (Slivinski et al. 2025, Geophys. Res. Lett.
   * 52, doi:10.1029/2024GL114396). The numbers are those of github.com/NOAA-PSL/neuralgcm_enkf_psonly.
   */
  'noaa-neuralgcm': {
    method: 'ENSRF',
    order: 'mostInformative',
    skipAbove: 0.998,
    adaptiveLocalisation: { floor: 0.25, scale: 0.2 },
    relaxToPriorSpread: 0.85,
    localisation: { cutoff: 4_000_000, vertical: { weight: 'gaspariCohn', cutoff: 4 } },
  },
};

/** The options that a method has but this variant of it would ignore. */
function idleOptions(method: MethodName, variant: unknown): string[] {
  if (variant === 'fixedCovariance') return ['relaxToPriorSpread'];
  if (method !== '3DVar' || String(variant).endsWith('LESTKF')) return [];
  return (variant ?? 'parameterised') === 'parameterised' ? ['localisation', 'relaxToPriorSpread'] : ['localisation'];
}

/** What an experiment has in the place of a method's own defaults. */
export function weatherDefaults(method: MethodName, variant?: unknown): Mapping {
  const idle = idleOptions(method, variant);
  const options = Object.keys(findMethod(method)?.schema.shape ?? {}).filter((option) => !idle.includes(option));
  const defaults = overlay(WEATHER_FILTER, { ...BY_METHOD[method], method }) as Mapping;
  return Object.fromEntries(Object.entries(defaults).filter(([option]) => options.includes(option)));
}

function withWeatherDefaults(input: unknown, context: z.RefinementCtx): unknown {
  if (!isMapping(input)) return input;
  const refuse = (key: string, message: string): unknown => {
    context.addIssue({ code: 'custom', path: [key], message });
    return input;
  };
  const { preset, ...own } = input;
  if (preset !== undefined && !Object.hasOwn(FILTER_PRESETS, String(preset)))
    return refuse('preset', `expected ${Object.keys(FILTER_PRESETS).join(' or ')}`);
  const given = overlay(FILTER_PRESETS[String(preset)], own) as Mapping;
  const method = findMethod(given.method ?? WEATHER_FILTER.method);
  if (!method) return refuse('method', `expected ${METHOD_CHOICES}`);
  const name = nameOf(method);
  for (const option of Object.keys(given))
    if (!Object.hasOwn(method.schema.shape, option))
      refuse(option, `${name} has no such option ("windlass methods ${name}" lists them)`);
  return overlay(weatherDefaults(name, given.variant), { ...given, method: name });
}

export const weatherFilterSchema = z.preprocess(
  withWeatherDefaults,
  filterSchema.superRefine(({ localisation, errorModel }: CommonSettings, context) => {
    const refuse = (message: string, ...path: string[]): void => context.addIssue({ code: 'custom', path, message });
    if (localisation && !isOnSphere(localisation))
      refuse('on the globe it is greatCircle or equirectangular', 'localisation', 'distance');
    if (errorModel !== 'diagonal')
      refuse("in an experiment, set a source's errorCorrelation.lengthM instead", 'errorModel');
  }),
);

export const usesStaticCovariance = (filter: FilterSettings): boolean =>
  filter.method === '3DVar' && !filter.variant.startsWith('ensemble');

/** In ln p. It leaves a report at 500 hPa some weight at the ground, and one at 50 hPa none. */
const UPPER_AIR_VERTICAL = { weight: 'gaspariCohn', cutoff: 2.5 } as const;
/** No report is farther than this from any level, in ln p. */
const WHOLE_ATMOSPHERE = 20;

/** Unless the settings name a vertical localisation, a surface pressure has full weight at every level. */
export const pressureWeighsWholeColumn = ({ localisation }: CommonSettings): boolean => !localisation?.vertical;

/**
 * Upper-air reports bring in a vertical localisation, unless the settings have their own. That default tapers those
 * reports only, so a window without them does without it, and saves the cost of an analysis for each level.
 */
export function withVerticalDefault(filter: FilterSettings, hasUpperAir: boolean): FilterSettings {
  const { localisation }: CommonSettings = filter;
  if (!localisation) return filter;
  const { vertical = hasUpperAir ? UPPER_AIR_VERTICAL : undefined } = localisation;
  const isIdle = vertical?.weight === 'uniform' && vertical.cutoff >= WHOLE_ATMOSPHERE;
  return { ...filter, localisation: { ...localisation, vertical: isIdle ? undefined : vertical } } as FilterSettings;
}
