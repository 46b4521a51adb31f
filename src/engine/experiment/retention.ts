// Thins the files of old cycles, and tells what the folder takes on the disk.
import { existsSync, lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { writing } from '../formats/files.ts';
import { removeFile } from '../formats/moves.ts';
import { downloadsFolder } from '../observations/sources/archive.ts';
import type { ExperimentFolder } from './folder.ts';
import type { RetentionRule, RetentionSettings } from './settings/retention.ts';

const FILES = {
  restarts: /^(restart|members-\d+)\.nc$/,
  analyses: /^(analysis|smoothed-\d+)\.nc$/,
  feedback: /^feedback\.nc$/,
};
type Kind = keyof typeof FILES;
const KINDS = Object.keys(FILES) as Kind[];

const spanOf = ({ last, every = 0, older }: RetentionRule): number => last + every * older;

/** Of cycle `index`, from 0, once there are `count`. */
export function isKept(rule: RetentionRule, index: number, count: number): boolean {
  const age = count - index;
  return age <= rule.last || (rule.every !== undefined && index % rule.every === 0 && age <= spanOf(rule));
}

/** After one more cycle under the same rules, only two can have lost their place. Otherwise `all` must be looked at. */
export function thinCycles(
  folder: ExperimentFolder,
  times: readonly number[],
  rules: RetentionSettings,
  all: boolean,
): void {
  for (const kind of KINDS) {
    const rule = rules[kind];
    if (!rule) continue;
    for (const index of all ? times.keys() : [rule.last, spanOf(rule)].map((age) => times.length - 1 - age)) {
      if (index < 0 || isKept(rule, index, times.length)) continue;
      const cycle = folder.cycleFolder(times[index]);
      for (const name of existsSync(cycle) ? readdirSync(cycle) : [])
        if (FILES[kind].test(name)) writing(join(cycle, name), () => removeFile(join(cycle, name)));
    }
  }
}

/** In bytes. */
export interface DiskUse {
  readonly total: number;
  readonly downloads: number;
  /** What the last cycle stored. */
  readonly cycle: Record<Kind | 'record', number>;
  /** The most that the files under a rule of retention will take, if cycles stay of that size. */
  readonly bound: number;
  /** What each cycle adds to that for good, apart from downloads. */
  readonly growthPerCycle: number;
}

/** A run may be removing files meanwhile. */
function bytesOf(path: string): number {
  try {
    const status = lstatSync(path);
    return status.isDirectory()
      ? readdirSync(path).reduce((sum, name) => sum + bytesOf(join(path, name)), 0)
      : status.size;
  } catch {
    return 0;
  }
}

export function diskUse(folder: ExperimentFolder, rules: RetentionSettings = {}): DiskUse {
  const cycle = { restarts: 0, analyses: 0, feedback: 0, record: 0 };
  for (const last of folder
    .cycleTimes()
    .slice(-1)
    .map((timeMs) => folder.cycleFolder(timeMs))) {
    for (const name of readdirSync(last))
      cycle[KINDS.find((kind) => FILES[kind].test(name)) ?? 'record'] += bytesOf(join(last, name));
  }
  let [bound, growthPerCycle] = [0, cycle.record];
  for (const kind of KINDS) {
    const rule = rules[kind];
    // A new cycle is written before an old one is thinned.
    if (rule) bound += cycle[kind] * (1 + rule.last + (rule.every ? rule.older : 0));
    else growthPerCycle += cycle[kind];
  }
  return {
    total: bytesOf(folder.path),
    downloads: bytesOf(downloadsFolder(folder.path)),
    cycle,
    bound,
    growthPerCycle,
  };
}
