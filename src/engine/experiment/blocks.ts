// Blocking and unblocking the stations of an experiment that exists.
import { InputError } from '../errors.ts';
import { formatTime, parseTime } from '../formats/time.ts';
import { plainName } from '../observations/quality/sites.ts';
import { allBlocks, hasExpired, type Blocker, type StationBlock } from '../observations/station-blocks.ts';
import type { ExperimentFolder } from './folder.ts';
import { thisUser, type NewEntry } from './log.ts';
import { editSettings, type SettingEdit } from './settings/edit.ts';
import type { KeyPath } from './settings/keys.ts';
import { TWIN_SOURCE, type Settings } from './settings/schema.ts';
import { nextCycleMs } from './timing.ts';

export interface Block extends StationBlock {
  readonly source: string;
}

const blockersOf = ({ sources, twin }: Settings): (Blocker & { name: string; place: KeyPath })[] => [
  ...sources.map((source, index) => ({ ...source, place: ['sources', index] })),
  ...(twin ? [{ ...twin, name: TWIN_SOURCE, place: ['twin'] }] : []),
];

/** Those of all sources, as they stand at one analysis. */
export const blocksOf = (settings: Settings, analysisMs: number): (Block & { readonly expired: boolean })[] =>
  blockersOf(settings).flatMap((blocker) =>
    allBlocks(blocker).map((block) => ({ source: blocker.name, ...block, expired: hasExpired(block, analysisMs) })),
  );

export const describeStation = ({ source, station }: Block): string => `Station ${station} of the source "${source}"`;

export const describeBlock = (block: Block): string =>
  `${describeStation(block)} is blocked${block.until ? ` until ${block.until}` : ''}.${block.reason ? ` Reason: ${block.reason}` : ''}`;

/** Takes a station off a source's lists, by any spelling of its name, and puts a new block in its place. */
function editsFor(settings: Settings, { source, station }: Block, block?: StationBlock): SettingEdit[] {
  const blockers = blockersOf(settings);
  const blocker = blockers.find(({ name }) => name === source);
  if (!blocker) {
    const names = blockers.map(({ name }) => `"${name}"`).join(', ');
    throw new InputError(`The experiment has no source "${source}".${names && ` Its sources are ${names}.`}`);
  }
  if (!station.trim()) throw new InputError('These reports have no station name, so they cannot be blocked by one.');
  const isOther = (name: string): boolean => plainName(name) !== plainName(station);
  const lists = {
    blocklist: (blocker.blocklist ?? []).filter(isOther),
    blocks: (blocker.blocks ?? []).filter((other) => isOther(other.station)),
  };
  if (block?.reason || block?.until) lists.blocks.push(block);
  else if (block) lists.blocklist.push(station);
  return (['blocklist', 'blocks'] as const)
    .filter((key) => JSON.stringify(lists[key]) !== JSON.stringify(blocker[key] ?? []))
    .map((key) => ({ path: [...blocker.place, key], value: lists[key].length ? lists[key] : undefined }));
}

function checkedEnd(until: string, nextMs: number): string {
  const untilMs = parseTime(until);
  if (untilMs > nextMs) return formatTime(untilMs);
  throw new InputError(
    Number.isNaN(untilMs)
      ? `A block cannot end at "${until}". Give a time in UTC such as 1995-03-18T00:00Z.`
      : `A block that ends at ${formatTime(untilMs)} would block nothing, because the next analysis is that of ${formatTime(nextMs)}. Give a later time.`,
  );
}

/** It applies from the next cycle, and replaces any block that the station had. */
export function blockStation(folder: ExperimentFolder, { source, station, reason, until }: Block): Block {
  const settings = folder.settings();
  const own = {
    station,
    reason: reason?.trim() || undefined,
    until: until === undefined ? undefined : checkedEnd(until, nextCycleMs(folder, settings)),
  };
  const block = { source, ...own };
  const entry: NewEntry = { type: 'block', message: describeBlock(block), by: thisUser(), ...block };
  editSettings(folder, editsFor(settings, block, own), entry);
  return block;
}

/** Whether the last cycle had reports and none of them has this name, as when it is mistyped. */
export function isUnknownStation(folder: ExperimentFolder, station: string): boolean {
  const lastMs = folder.cycleTimes().at(-1);
  const names = lastMs !== undefined && folder.has(lastMs, 'feedback') ? folder.feedback(lastMs).stationNames : [];
  return names.length > 0 && !names.some((name) => plainName(name) === plainName(station));
}

/** Says whether the station had a block. */
export function unblockStation(folder: ExperimentFolder, { source, station }: Block): boolean {
  const edits = editsFor(folder.settings(), { source, station });
  const message = `${describeStation({ source, station })} is no longer blocked.`;
  if (edits.length) editSettings(folder, edits, { type: 'unblock', message, by: thisUser(), source, station });
  return edits.length > 0;
}
