// Why a row has its fate, where the fate alone does not say.
import { FATE, FATE_DESCRIPTIONS, FATE_NAMES, type FateName } from './fates.ts';

/** A reason's code is its place here, so add new ones at the end. */
const REASON_DESCRIPTIONS = {
  plain: '',
  no_level: 'A temperature, wind, humidity or height needs the pressure of its level.',
  not_in_model: 'The model has no such field.',
  impossible_level: 'The pressure of its level is not in the atmosphere.',
  copy_under_alias: 'An earlier row has the same site, time, variable and value under another name.',
  copy_of_other_source: 'An earlier source has the same site, time, variable and value.',
  better_kind: 'Its report has a better kind of pressure.',
  corrected: 'Its report has a later value of this variable.',
  blocked_alias: "Another name of its site is on the source's blocklist.",
  too_few_buddies: 'It is too far from the background, and too few sites are near to bear it out.',
  buddies_disagree: 'It is too far from the background, and nearby sites do not bear it out.',
  rescued: 'It is far from the background, but nearby sites bear it out.',
  same_site: 'Its site has a report nearer the analysis time.',
  same_layer: 'Its site has a report that stands for this layer.',
  same_box: 'Another report of its source stands for this box.',
  superob: 'It carries the mean departure of the reports in its box.',
  outside_grid: 'It lies outside the grid or on masked points.',
  beside_temperatures: "It is only compared, because it follows from its sounding's temperatures, which are used.",
} as const;

export type ReasonName = keyof typeof REASON_DESCRIPTIONS;

export const REASON_NAMES = Object.keys(REASON_DESCRIPTIONS) as readonly ReasonName[];

/** Codes by name. */
export const REASON = Object.fromEntries(REASON_NAMES.map((name, code) => [name, code])) as Record<ReasonName, number>;

interface Fates {
  readonly fate: Int8Array;
  readonly reason: Int8Array;
}

/** Gives a row its fate, and drops whatever reason it had for an earlier one. */
export function settle(fates: Fates, row: number, fate: FateName, reason: ReasonName = 'plain'): void {
  fates.fate[row] = FATE[fate];
  fates.reason[row] = REASON[reason];
}

/** One sentence, for every row. */
export function reasonText({ fate, reason }: Fates, row: number): string {
  return REASON_DESCRIPTIONS[REASON_NAMES[reason[row]]] || FATE_DESCRIPTIONS[FATE_NAMES[fate[row]]];
}
