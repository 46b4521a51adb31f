// What made a cycle: the part of cycle.json that lets its result be traced and made again.
import type { FileDigest } from '../formats/digest.ts';
import { isMapping } from './settings/overlay.ts';
import type { Settings } from './settings/schema.ts';
import { withLengthsInKm } from './settings/shown.ts';

export interface SettingChange {
  /** Dotted, with a source known by its name: `sources.metar.role`. */
  readonly key: string;
  /** Absent where the setting was, or is, not set. */
  readonly from?: unknown;
  readonly to?: unknown;
}

/** What one source gave to one cycle. */
export interface SourceRecord {
  readonly name: string;
  readonly reports: number;
  /** Those with reports in the window, then any table of stations. A path inside the folder is relative to it. */
  readonly files: readonly FileDigest[];
  /** Why the cycle went on without all or part of the source. */
  readonly problems: readonly string[];
}

export interface Provenance {
  readonly version: string;
  readonly device: string;
  readonly tasks: number;
  readonly seconds: number;
  /** Reports counted from one time, inclusive, to the other, exclusive. */
  readonly window: { readonly from: string; readonly to: string };
  readonly settings: Settings;
  /** Since the cycle before. */
  readonly changes: readonly SettingChange[];
  readonly checkpoint?: FileDigest;
  /** The forcing and, in the first cycle, the initial state. */
  readonly inputs: readonly FileDigest[];
  /** Those that are not off. */
  readonly sources: readonly SourceRecord[];
}

function differences(from: unknown, to: unknown, key: string): SettingChange[] {
  if (!isMapping(from) || !isMapping(to)) return JSON.stringify(from) === JSON.stringify(to) ? [] : [{ key, from, to }];
  const names = new Set([...Object.keys(from), ...Object.keys(to)]);
  return [...names].flatMap((name) => differences(from[name], to[name], key ? `${key}.${name}` : name));
}

export function changesBetween(before: Settings, after: Settings): SettingChange[] {
  const byName = (settings: Settings) => ({
    ...settings,
    sources: Object.fromEntries(settings.sources.map((source) => [source.name, source])),
  });
  return differences(byName(before), byName(after), '');
}

/** As in "filter.forgettingFactor: 1 -> 0.9". */
export function describeChange({ key, from, to }: SettingChange): string {
  const shown = (value: unknown): string => JSON.stringify(withLengthsInKm(value, key.split('.'))) ?? 'not set';
  return `${key}: ${shown(from)} -> ${shown(to)}`;
}
