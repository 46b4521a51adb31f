import { InputError } from '../../engine/errors.ts';
import type { SettingEdit } from '../../engine/experiment/settings/edit.ts';
import { TWIN_SOURCE, type Settings } from '../../engine/experiment/settings/schema.ts';
import { typedPath } from './request-parts.ts';
import type { RequestOf } from './requests.ts';

export function blockEdit({ sources, twin }: Settings, { source, station, blocked }: RequestOf<'block'>): SettingEdit {
  const index = sources.findIndex(({ name }) => name === source);
  const owner = index < 0 && source === TWIN_SOURCE ? twin : sources[index];
  if (!owner) throw new InputError(`The experiment no longer has a source "${source}".`);
  if (!station.trim()) throw new InputError('These reports have no station name, so they cannot be blocked by one.');
  const others = (owner.blocklist ?? []).filter((name) => name !== station);
  const blocklist = blocked ? [...others, station] : others;
  return {
    path: [...(index < 0 ? ['twin'] : ['sources', index]), 'blocklist'],
    value: blocklist.length ? blocklist : undefined,
  };
}

export const withTypedPath = (source: Record<string, unknown>) => ({
  ...source,
  path: typedPath(String(source.path ?? '')),
});

export const sourceEdit = ({ sources }: Settings, source: Record<string, unknown>): SettingEdit => ({
  path: ['sources', sources.length],
  value: withTypedPath(source),
});
