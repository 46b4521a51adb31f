// Settings that a new experiment gets from its example or its model, unless the user says otherwise.
import { findMethod, nameOf } from '../filters/methods.ts';
import { modelNeeds } from '../models/needs.ts';
import { modelSchema } from '../models/settings.ts';
import { isMapping, overlay, type Mapping } from './overlay.ts';
import { settingsFaults } from './settings-faults.ts';
import { FILTER_PRESETS } from './weather-filter.ts';

type Sections = Readonly<Record<string, Mapping>>;

/**
 * NeuralGCM barely damps the external gravity wave. Unless increments are smoothed and fed in slowly, the waves that
 * they set off fill the next window, the filter fits them, and the error grows from cycle to cycle.
 */
function forNeuralGcm(gridPoints: number): Sections {
  const latitudes = Math.sqrt(gridPoints / 2);
  return {
    filter: { relaxToPriorSpread: 0.9, localisation: { cutoff: 2_000_000 } },
    increments: { incremental: true, smoothingWavenumber: Math.round(latitudes / 2) },
  };
}

/** The examples' filter options were tuned on the built-in model, so NeuralGCM has its own in their place. */
export function suggestionsFor({ model, filter }: Mapping, exampleFilter: Mapping): Sections {
  const { data } = modelSchema.safeParse(model);
  if (data?.kind === 'neuralgcm') return forNeuralGcm(modelNeeds(data).points);
  const method = isMapping(filter) ? findMethod(filter.method) : undefined;
  // With an example's forgetting factor, members of the LNETF blow up.
  return { filter: method && nameOf(method) === 'LNETF' ? { ...exampleFilter, forgettingFactor: 1 } : exampleFilter };
}

/** Each applies only if it is valid with the rest, and no preset or assignment names it. */
export function withSuggestions(input: Mapping, suggested: Sections, assignments: readonly string[]): Mapping {
  const preset = (isMapping(input.filter) && FILTER_PRESETS[String(input.filter.preset)]) || {};
  let settings = input;
  for (const [section, options] of Object.entries(suggested)) {
    for (const [option, value] of Object.entries(options)) {
      if (section === 'filter' && option in preset) continue;
      if (assignments.some((assignment) => assignment.startsWith(`${section}.${option}=`))) continue;
      const tried = { ...settings, [section]: overlay({ [option]: value }, settings[section]) };
      if (settingsFaults(tried).length <= settingsFaults(settings).length) settings = tried;
    }
  }
  return settings;
}
