import { statSync } from 'node:fs';
import { basename, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError } from '../errors.ts';
import { readInPieces } from '../formats/byte-source.ts';
import { checkNotAmong, writeAtomically, type Content } from '../formats/files.ts';
import type { Dataset, DatasetFile } from '../formats/netcdf/dataset.ts';
import { encodeNetcdf } from '../formats/netcdf/write.ts';
import { withScratchFile } from '../formats/scratch-file.ts';
import { compactTime, formatTime, parseTime } from '../formats/time.ts';
import { checkpointOf, forcingFilesOf } from '../models/settings.ts';
import { dartText } from '../observations/writers/dart.ts';
import { feedbackCsv } from '../observations/writers/feedback-csv.ts';
import { exchangeableRows } from '../observations/writers/rows.ts';
import { fileAttributes } from './coordinates.ts';
import { portableSource } from './examples.ts';
import type { CycleFile, ExperimentFolder } from './folder.ts';
import { logFile } from './log.ts';
import { pressureLevelAnalysis } from './pressure-level-analysis.ts';
import { checkSeal } from './seal.ts';

export const EXPORTS = ['restart', 'analysis', 'feedback'] as const satisfies CycleFile[];
export const FEEDBACK_FORMATS = ['csv', 'ioda', 'dart'] as const;

export type FeedbackFormat = (typeof FEEDBACK_FORMATS)[number];

/** Pressure levels in hPa, ascending. */
type Levels = readonly number[];

function joinedAnalyses(folder: ExperimentFolder, [firstMs, ...laterMs]: number[], levelsHpa?: Levels): Content {
  const first = folder.analysis(firstMs);
  const shapeOf = ({ dimensions, variables }: DatasetFile): string =>
    JSON.stringify([dimensions, Object.keys(variables)]);
  const onLevels = (file: DatasetFile): Dataset => (levelsHpa ? pressureLevelAnalysis(file, levelsHpa) : file);
  const later = laterMs.map((timeMs) => () => {
    const file = folder.analysis(timeMs);
    if (shapeOf(file) === shapeOf(first)) return onLevels(file);
    throw new InputError(`${file.path}: its variables differ from those of ${first.path}. Export to a folder instead.`);
  });
  // Reading loses the integer type of the format version.
  const content = levelsHpa ? 'analysis on pressure levels' : 'analysis';
  const attributes = { ...first.attributes, ...fileAttributes(content, String(first.attributes.title)) };
  return encodeNetcdf({ ...onLevels(first), attributes }, later);
}

function* feedbackOf(folder: ExperimentFolder, times: number[]) {
  for (const timeMs of times) yield { timeMs, feedback: folder.feedback(timeMs) };
}

function contentOf(folder: ExperimentFolder, what: CycleFile, times: number[], levelsHpa?: Levels): Content {
  if (what === 'feedback') return feedbackCsv(feedbackOf(folder, times));
  if (times.length > 1 || levelsHpa) return joinedAnalyses(folder, times, levelsHpa);
  const stored = folder.cycleFile(times[0], what);
  checkSeal(stored);
  return readInPieces(stored);
}

/** The user's own files that a run reads. */
function inputsOf(folder: ExperimentFolder): string[] {
  const { model, firstGuess, sources } = folder.settings();
  const reports = sources.map((source) => portableSource(source, folder.path));
  return [
    ...[checkpointOf(model) ?? []].flat(),
    ...(forcingFilesOf(model) ?? []),
    ...(firstGuess?.files ?? []),
    ...reports.flatMap(({ path, stations }) => (stations ? [path, stations] : path)),
  ].map((path) => resolve(folder.path, path));
}

function checkOutside(folder: ExperimentFolder, path: string): void {
  const { initial = '' } = folder.settings();
  const fromCycles = relative(folder.cyclesFolder, path);
  const inCycles = fromCycles.split(sep)[0] !== '..' && !isAbsolute(fromCycles);
  if (inCycles || [folder.settingsFile, logFile(folder), resolve(folder.path, initial)].includes(resolve(path))) {
    throw new InputError(`${path}: the experiment itself is stored there. Export to another place.`);
  }
}

/** A choice that `selectCycles` knows, or a range FROM..TO that takes in both ends and may leave out either. */
function cycleTimes(folder: ExperimentFolder, what: CycleFile, cycle: string): number[] {
  if (!cycle.includes('..')) return folder.selectCycles(cycle, what);
  const [from, to, ...more] = cycle.split('..');
  const [fromMs, toMs] = [from ? parseTime(from) : -Infinity, to ? parseTime(to) : Infinity];
  const all = folder.selectCycles('all', what);
  const times = all.filter((timeMs) => timeMs >= fromMs && timeMs <= toMs);
  if (times.length && !more.length) return times;
  const range = `${formatTime(all[0])}..${formatTime(all[all.length - 1])}`;
  throw new InputError(`${folder.path}: it has no cycle in "${cycle}". Name a range within ${range}.`);
}

/** One file, unless `out` is a folder or they are several restarts, which cannot be joined. */
function plannedFiles(folder: ExperimentFolder, what: CycleFile, cycle: string, out: string, extension: string) {
  const times = cycleTimes(folder, what, cycle);
  const existing = statSync(out, { throwIfNoEntry: false });
  const isSeveral = cycle === 'all' || cycle.includes('..');
  const apart = /[\\/]$/.test(out) || existing?.isDirectory() || (what === 'restart' && isSeveral);
  if (apart && existing?.isFile()) {
    throw new InputError(`${out}: this is a file, but each cycle needs its own. Name a folder.`);
  }
  const files = apart
    ? times.map((timeMs) => ({ path: join(out, `${what}-${compactTime(timeMs)}.${extension}`), times: [timeMs] }))
    : [{ path: out, times }];
  const inputs = inputsOf(folder);
  for (const { path } of files) {
    checkOutside(folder, path);
    checkNotAmong(path, inputs);
  }
  return files;
}

/**
 * Exports a cycle ("last" or a time), a range FROM..TO or "all", and gives the files written. Feedback is CSV. Without
 * `levelsHpa`, analyses stay on sigma levels.
 */
export function exportCycles(
  folder: ExperimentFolder,
  what: CycleFile,
  cycle: string,
  out: string,
  levelsHpa?: Levels,
): string[] {
  if (levelsHpa && what !== 'analysis') {
    throw new InputError(`Only an analysis can be put on pressure levels, not the ${what}. Leave out --levels.`);
  }
  const files = plannedFiles(folder, what, cycle, out, what === 'feedback' ? 'csv' : 'nc');
  for (const { path, times } of files) writeAtomically(path, contentOf(folder, what, times, levelsHpa));
  return files.map(({ path }) => path);
}

function formatByName(out: string): FeedbackFormat {
  const name = /[\\/]$/.test(out) ? '' : basename(out);
  if (/\.(nc4?|h5|hdf5?|ioda)$/i.test(name)) return 'ioda';
  return /obs_?seq|\.(final|dart)$/i.test(name) && !/\.csv$/i.test(name) ? 'dart' : 'csv';
}

/** Exports feedback in any of its formats. Without `format`, the name of `out` chooses. */
export async function exportFeedback(
  folder: ExperimentFolder,
  cycle: string,
  out: string,
  format = formatByName(out),
  warn?: (message: string) => void,
): Promise<string[]> {
  if (format === 'csv') return exportCycles(folder, 'feedback', cycle, out);
  const files = plannedFiles(folder, 'feedback', cycle, out, format === 'ioda' ? 'nc4' : 'obs_seq');
  for (const { path, times } of files) {
    const cycles = times.map((timeMs) => folder.feedback(timeMs));
    const rows = exchangeableRows(cycles);
    if (format === 'dart') writeAtomically(path, dartText(rows));
    else {
      // HDF5 is 4 MB of WebAssembly, so only those who need it wait for it.
      const { writeIoda } = await import('../observations/writers/ioda.ts');
      await withScratchFile(async (scratch) => {
        await writeIoda(scratch, rows);
        writeAtomically(path, readInPieces(scratch));
      });
    }
    const leftOut = cycles.reduce((sum, { length }) => sum + length, 0) - rows.length;
    if (leftOut) warn?.(`${path}: ${leftOut} rows with no position or no usable value are left out. CSV has them all.`);
  }
  return files.map(({ path }) => path);
}
