// experiment.yaml spells out every option of its method, so a change of method must take the old defaults away with it.
import { findMethod, type FilterSettings } from '../../filters/methods.ts';
import type { Mapping } from './overlay.ts';
import { weatherFilterSchema } from './weather-filter.ts';

/** Another method, with those options that the user had set and that it has too. */
export function withMethod(filter: FilterSettings, method: unknown): Mapping {
  const options = findMethod(method)?.schema.shape ?? {};
  if (findMethod(method) === findMethod(filter.method)) return filter;
  const variant = 'variant' in filter ? { variant: filter.variant } : {};
  const defaults: Mapping = weatherFilterSchema.safeParse({ method: filter.method, ...variant }).data ?? {};
  const chosen = Object.entries(filter).filter(
    ([option, value]) => Object.hasOwn(options, option) && JSON.stringify(value) !== JSON.stringify(defaults[option]),
  );
  return { ...Object.fromEntries(chosen), method };
}
