import type { ExperimentFolder } from '../../../engine/experiment/folder.ts';
import { shiftLog } from '../../../engine/experiment/run-state.ts';
import type { RequestOf } from '../requests.ts';

/** The latest first. */
export function logPage(folder: ExperimentFolder, { types, search, most }: RequestOf<'log'>) {
  const { entries, faults } = shiftLog(folder);
  const sought = search.trim().toLowerCase();
  const found = entries.filter(
    ({ type, message }) => (!types || types.includes(type)) && message.toLowerCase().includes(sought),
  );
  return { entries: found.slice(-most).reverse(), total: found.length, faults };
}
