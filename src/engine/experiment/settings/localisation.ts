// Whether a localisation suits the model's grid and the size of the ensemble. The schema does not ask this, so that an
// experiment that was stored with an unsuitable one still opens.
import { EARTH_RADIUS_M } from '../../constants.ts';
import { whyTooShort } from '../../filters/distances.ts';
import type { CommonSettings } from '../../filters/method.ts';
import { formatKm } from '../../formats/lengths.ts';
import { modelNeeds, resolveModelPaths } from '../../models/settings.ts';
import type { SettingFault } from './faults.ts';
import type { Settings } from './schema.ts';

/** The lengths with which reports would reach no point of the grid. The model's paths start from `baseDir`. */
export function localisationFaults({ filter, model }: Settings, baseDir: string): SettingFault[] {
  const { localisation }: CommonSettings = filter;
  if (!localisation) return [];
  const longitudes = Math.sqrt(2 * modelNeeds(resolveModelPaths(model, baseDir)).points);
  const fault = whyTooShort(localisation, (2 * Math.PI * EARTH_RADIUS_M) / longitudes);
  return fault ? [{ path: ['filter', 'localisation', fault.key], message: fault.message }] : [];
}

/** The errors within a cutoff have more independent patterns the larger its area. The rule is Windlass's own. */
const MEMBERS_PER_SQUARE_METRE = 2e-12;
const FEWEST_MEMBERS = 8;

/** A warning, if chance correlations are likely to spoil the analysis. */
export function localisationWarning({ filter, members }: Settings): string | undefined {
  const { localisation }: CommonSettings = filter;
  if (!localisation) return undefined;
  const { cutoff, narrowing } = localisation;
  // Narrowing leaves the square of the cutoff between `least` squared and all of its size.
  const perSquareMetre = MEMBERS_PER_SQUARE_METRE * (narrowing?.least ?? 1);
  const needed = Math.max(FEWEST_MEMBERS, Math.round(perSquareMetre * cutoff ** 2));
  if (members >= needed) return undefined;
  const longestM = 1e5 * Math.floor(Math.sqrt(members / perSquareMetre) / 1e5);
  const shorter = members < FEWEST_MEMBERS ? '' : `, or a filter.localisation.cutoff of at most ${formatKm(longestM)}`;
  return `${members} members are too few for a cutoff of ${formatKm(cutoff)}, so chance correlations will spoil the analysis away from the reports. Use at least ${needed} members${shorter}.`;
}
