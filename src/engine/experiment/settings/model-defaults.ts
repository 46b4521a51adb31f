// Settings that an experiment gets from its model or its example, unless the user says otherwise.
import { InputError } from '../../errors.ts';
import { DEFAULT_MODEL, kindOf, modelSchema, type ModelSettings } from '../../models/kinds.ts';
import type { CycleDefaults } from '../../models/model-kind.ts';
import { modelNeeds, resolveModelPaths } from '../../models/settings.ts';
import { settingsFaults } from './faults.ts';
import { suitedTo } from './method-change.ts';
import { isMapping, overlay, type Mapping } from './overlay.ts';
import { FILTER_PRESETS } from './weather-filter.ts';

/** A copy of an experiment may lack its checkpoint. Whoever needs the model itself reports that. */
function gridPointsOf(model: ModelSettings): number | undefined {
  try {
    return modelNeeds(model).points;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Undefined if the section is absent or has a fault. */
const modelIn = ({ model }: Mapping): ModelSettings | undefined =>
  modelSchema.safeParse(isMapping(model) ? { ...DEFAULT_MODEL, ...model } : model).data;

/** The defaults that the model gives to a new experiment alone. They may change the model, so they are applied first. */
export function freshDefaults({ model = {} }: Mapping): CycleDefaults {
  const settings = modelIn({ model });
  return (settings && kindOf(settings).freshDefaults) ?? {};
}

/** The model's own defaults, if it has any. Its relative paths start from `baseDir`. */
export function modelDefaults(input: Mapping, baseDir: string): CycleDefaults | undefined {
  const data = modelIn(input);
  return data && kindOf(data).cycleDefaults?.(gridPointsOf(resolveModelPaths(data, baseDir)), data);
}

/** Lays the settings over the defaults. Each default applies only if it is valid with the rest and no preset has it. */
export function withModelDefaults(
  input: Mapping,
  defaults: CycleDefaults,
  isRefused: (...path: string[]) => boolean,
): Mapping {
  const preset = (isMapping(input.filter) && FILTER_PRESETS[String(input.filter.preset)]) || {};
  const method = isMapping(input.filter) ? input.filter.method : undefined;
  let settings = input;
  for (const [section, options] of Object.entries(defaults)) {
    if (!isMapping(options) || !Object.keys(options).length) {
      if (settings[section] === undefined && !isRefused(section)) settings = { ...settings, [section]: options };
      continue;
    }
    for (const [option, value] of Object.entries(section === 'filter' ? suitedTo(method, options) : options)) {
      if ((section === 'filter' && option in preset) || isRefused(section, option)) continue;
      const tried = { ...settings, [section]: overlay({ [option]: value }, settings[section]) };
      if (settingsFaults(tried).length <= settingsFaults(settings).length) settings = tried;
    }
  }
  return settings;
}
