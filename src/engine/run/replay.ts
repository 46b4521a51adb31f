// Makes an experiment's cycles again in another folder, offline, each with the settings that it recorded.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../errors.ts';
import { portableSource } from '../experiment/examples.ts';
import { ExperimentFolder, SETTINGS_FILE } from '../experiment/folder.ts';
import type { CycleRecord } from '../experiment/record.ts';
import { formatSettings } from '../experiment/settings/file.ts';
import type { Mapping, Settings } from '../experiment/settings/schema.ts';
import { digestOf } from '../formats/digest.ts';
import { writeAtomically } from '../formats/files.ts';
import { parseTime } from '../formats/time.ts';
import { resolveModelPaths } from '../models/settings.ts';
import { shareDownloads } from '../observations/sources/archive.ts';
import type { RunEvent } from './events.ts';
import { runExperiment, type RunOptions } from './run.ts';

/** A cycle's settings, made to mean the same from another folder. A source that failed then may fail again. */
function settingsOf({ path }: ExperimentFolder, { run }: CycleRecord): Settings {
  const { model, initial, firstGuess, sources } = run.settings;
  const failed = run.sources.filter(({ problems }) => problems.length).map(({ name }) => name);
  return {
    ...run.settings,
    model: resolveModelPaths(model, path),
    initial: initial && resolve(path, initial),
    firstGuess: firstGuess && { ...firstGuess, files: firstGuess.files.map((file) => resolve(path, file)) },
    sources: sources.map((source) => ({
      ...portableSource(source, path),
      ...(failed.includes(source.name) && { onFailure: 'continue' }),
    })),
  };
}

/** A later release may record more of a cycle than the one that first made it. */
function isRepeatedIn(again: unknown, first: unknown): boolean {
  if (typeof first !== 'object' || !first || typeof again !== 'object' || !again) return again === first;
  if (Array.isArray(first) && first.length !== (again as unknown[]).length) return false;
  return Object.entries(first).every(([key, value]) => isRepeatedIn((again as Mapping)[key], value));
}

/** How a cycle differs from the first of its time, if it does. */
function differenceOf(original: ExperimentFolder, copy: ExperimentFolder, record: CycleRecord): string | undefined {
  const timeMs = parseTime(record.time);
  const first = original.record(timeMs);
  const same = (pick: (one: CycleRecord) => unknown): boolean =>
    JSON.stringify(pick(first)) === JSON.stringify(pick(record));
  const sameFiles = (['analysis', 'feedback'] as const)
    .filter((what) => original.has(timeMs, what))
    .every(
      (what) => digestOf(original.cycleFile(timeMs, what)).sha256 === digestOf(copy.cycleFile(timeMs, what)).sha256,
    );
  if (sameFiles && isRepeatedIn(JSON.parse(JSON.stringify(record)), { ...first, run: {} })) return undefined;
  const causes = Object.entries({
    'the files of reports': same(({ run }) => run.sources.map(({ files }) => files.map(({ sha256 }) => sha256))),
    "the model's files": same(({ run }) => [run.checkpoint, ...run.inputs].map((file) => file?.sha256)),
    'the version': same(({ run }) => run.version),
    'the device': same(({ run }) => run.device),
  }).flatMap(([what, isSame]) => (isSame ? [] : what));
  return `The cycle of ${record.time} differs from the original.${causes.length ? ` What has changed: ${causes.join(', ')}.` : ''}`;
}

/** Gives the number of cycles made, and the first difference from the originals, if there is one. */
export async function replayExperiment(
  original: ExperimentFolder,
  path: string,
  options: Pick<RunOptions, 'cycles' | 'tasks' | 'device' | 'signal' | 'onEvent'> = {},
): Promise<{ cycles: number; difference?: string }> {
  original.checkFormat();
  const times = original.selectCycles('all').slice(0, options.cycles);
  if (existsSync(path) && !(statSync(path).isDirectory() && !readdirSync(path).length))
    throw new InputError(`${path}: there is something here already. Name a new folder.`);
  const textOf = (cycle: number): string => formatSettings(settingsOf(original, original.record(times[cycle])));
  let difference: string | undefined;
  const onEvent = (event: RunEvent): void => {
    if (event.type === 'cycle') difference ??= differenceOf(original, new ExperimentFolder(path), event.record);
    options.onEvent?.(event);
  };
  shareDownloads(original.path, path);
  for (let cycles = 0; cycles < times.length;) {
    const text = textOf(cycles++);
    while (cycles < times.length && textOf(cycles) === text) cycles++;
    writeAtomically(join(path, SETTINGS_FILE), text);
    await runExperiment(new ExperimentFolder(path), { ...options, cycles, offline: true, replayOf: original, onEvent });
  }
  return { cycles: times.length, difference };
}
