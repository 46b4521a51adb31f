import type { SettingEdit } from '../../engine/experiment/settings/edit.ts';
import type { Settings } from '../../engine/experiment/settings/schema.ts';
import { typedPath } from './request-parts.ts';

export const withTypedPath = (source: Record<string, unknown>) => ({
  ...source,
  path: typedPath(String(source.path ?? '')),
});

export const sourceEdit = ({ sources }: Settings, source: Record<string, unknown>): SettingEdit => ({
  path: ['sources', sources.length],
  value: withTypedPath(source),
});
