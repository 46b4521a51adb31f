import { formatKm } from '../../formats/lengths.ts';
import { lengthUnitAt, type KeyPath } from './keys.ts';
import { isMapping } from './overlay.ts';

/** Settings, or their part at `path`, with each length as text in km. A settings file reads that back unchanged. */
export function withLengthsInKm(value: unknown, path: KeyPath = []): unknown {
  if (Array.isArray(value)) return value.map((item, n) => withLengthsInKm(item, [...path, n]));
  if (isMapping(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withLengthsInKm(item, [...path, key])]));
  if (typeof value !== 'number') return value;
  const unit = lengthUnitAt(path);
  return unit ? formatKm(value, unit) : value;
}
