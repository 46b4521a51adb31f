// experiment.yaml spells out every option of its method, so a change of method must take the old defaults away with it,
// and any tuning that the new method cannot stand.
import type { Warn } from '../../errors.ts';
import { findMethod, type FilterSettings } from '../../filters/methods.ts';
import { isMapping, type Mapping } from './overlay.ts';
import { weatherDefaults, weatherFilterSchema } from './weather-filter.ts';

const REACH = ['cutoff', 'support', 'narrowing'];

const without = (options: Mapping, keys: readonly unknown[]): Mapping =>
  Object.fromEntries(Object.entries(options).filter(([key]) => !keys.includes(key)));

/**
 * Options that were tuned for another method, as far as they suit this one. Members of the LNETF blow up with a Kalman
 * filter's forgetting factor, and a Kalman filter's long cutoff leaves its weights to too many reports.
 */
export function suitedTo(method: unknown, options: Mapping): Mapping {
  if (findMethod(method) !== findMethod('LNETF')) return options;
  const suited = without(options, Number(options.forgettingFactor) < 1 ? ['forgettingFactor'] : []);
  const [given, own] = [options.localisation, weatherDefaults('LNETF').localisation];
  const isLong = isMapping(given) && isMapping(own) && Number(given.cutoff) > Number(own.cutoff);
  return isLong ? { ...suited, localisation: without(given, REACH) } : suited;
}

/** A method may have an option and yet refuse its value, as the serial filters refuse a narrowing localisation. */
function acceptedBy(method: unknown, options: Mapping): Mapping {
  const refused = weatherFilterSchema.safeParse({ ...options, method }).error?.issues.map(({ path }) => path[0]) ?? [];
  return refused.some((key) => String(key) in options) ? acceptedBy(method, without(options, refused)) : options;
}

/** Another method, with those options that the user had set, that it has too, and that suit it. */
export function withMethod(filter: FilterSettings, method: unknown, warn?: Warn): Mapping {
  const options = findMethod(method)?.schema.shape ?? {};
  if (findMethod(method) === findMethod(filter.method)) return filter;
  const variant = 'variant' in filter ? { variant: filter.variant } : {};
  const defaults: Mapping = weatherFilterSchema.safeParse({ method: filter.method, ...variant }).data ?? {};
  const chosen = Object.fromEntries(
    Object.entries(filter).filter(
      ([option, value]) => Object.hasOwn(options, option) && JSON.stringify(value) !== JSON.stringify(defaults[option]),
    ),
  );
  const suited = acceptedBy(method, suitedTo(method, chosen));
  for (const option of Object.keys(chosen).filter((key) => suited[key] !== chosen[key]))
    warn?.(
      `filter.${option} was tuned for ${filter.method} and does not suit ${method}, which starts from its own default.`,
    );
  return { ...suited, method };
}

/** The filter that the assignments KEY=VALUE are to be applied to, if one of them changes its method. */
export function withAssignedMethod(filter: FilterSettings, set: readonly string[], warn: Warn): Mapping {
  const method = set.findLast((assignment) => assignment.startsWith('filter.method='))?.replace(/^.*?=/, '');
  return method ? withMethod(filter, method.trim().replace(/^(["'])(.*)\1$/, '$2'), warn) : filter;
}

/** A file in which only the method was retyped keeps the old method's tuning. */
export function methodWarning({ method, forgettingFactor }: FilterSettings): string | undefined {
  if (method !== 'LNETF' || forgettingFactor >= 1) return undefined;
  return `With the LNETF, a filter.forgettingFactor of ${forgettingFactor} may make the spread grow until members blow up. Set it to 1.`;
}
