// What the page offers to choose from.
import { homedir } from 'node:os';
import { basename, join, sep } from 'node:path';
import { DEVICE_CHOICES } from '../../engine/compute/device-names.ts';
import { REGION_NAMES, REGIONS } from '../../engine/diagnostics/regions.ts';
import { LEVELS_HPA, verdictOfFate } from '../../engine/diagnostics/selection.ts';
import { EXAMPLES } from '../../engine/experiment/examples.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { allKeys, choicesAt } from '../../engine/experiment/settings/keys.ts';
import { METHODS, nameOf } from '../../engine/filters/methods.ts';
import { cachedCheckpoint, PUBLISHED } from '../../engine/models/neuralgcm/published.ts';
import { modelOffers } from '../../engine/models/settings.ts';
import { FATE_DESCRIPTIONS, FATE_NAMES } from '../../engine/observations/fates.ts';
import { VERSION } from '../../engine/version.ts';
import type { ExperimentSummary } from './contract.ts';
import { isExperiment } from './examples.ts';
import type { Remembered } from './preferences.ts';
import { EXAMPLE_NAMES } from './requests.ts';
import { summarise } from './summary.ts';

/** Each key of the settings, whole and by its endings, and each of their choices. */
function settingIdentifiers(): string[] {
  const names = allKeys().flatMap((path) => [...path.map((_, n) => path.slice(n).join('.')), ...choicesAt(path)]);
  return [...new Set(names)];
}

export function catalogueOf(hasNativeDialogs: boolean) {
  return {
    version: VERSION,
    hasNativeDialogs,
    separator: sep,
    home: homedir(),
    /** Where new experiments are proposed. */
    experiments: join(homedir(), 'Windlass'),
    examples: EXAMPLE_NAMES.map((name) => ({ name, description: EXAMPLES[name].description })),
    methods: METHODS.map((method) => ({ name: nameOf(method), description: method.schema.description ?? '' })),
    models: modelOffers(),
    checkpoints: PUBLISHED.map((checkpoint) => ({
      ...checkpoint,
      isCached: Boolean(cachedCheckpoint(checkpoint.name)),
    })),
    devices: DEVICE_CHOICES,
    fates: FATE_NAMES.map((name) => ({ name, description: FATE_DESCRIPTIONS[name], verdict: verdictOfFate(name) })),
    regions: REGION_NAMES,
    regionBoxes: REGIONS,
    levelsHpa: LEVELS_HPA,
    identifiers: settingIdentifiers(),
  };
}

export type Catalogue = ReturnType<typeof catalogueOf>;

export interface RecentExperiment {
  readonly path: string;
  readonly name: string;
  readonly openedMs: number;
  /** Or why there is none. */
  readonly summary: ExperimentSummary | string;
}

function summaryOrFault(path: string): ExperimentSummary | string {
  if (!isExperiment(path)) return 'It is no longer there.';
  try {
    return summarise(new ExperimentFolder(path));
  } catch {
    return 'Its settings cannot be read.';
  }
}

export const recentExperiments = (recent: Remembered['recent']): RecentExperiment[] =>
  recent.map(({ path, openedMs }) => ({ path, name: basename(path), openedMs, summary: summaryOrFault(path) }));
