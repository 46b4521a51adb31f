import { statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError } from '../errors.ts';
import { readInputFile, writeAtomically, type Content } from '../formats/files.ts';
import type { Dataset, DatasetFile } from '../formats/netcdf/dataset.ts';
import { encodeNetcdf } from '../formats/netcdf/write.ts';
import { compactTime } from '../formats/time.ts';
import { feedbackCsv } from '../observations/feedback.ts';
import { fileAttributes } from './coordinates.ts';
import type { CycleFile, ExperimentFolder } from './folder.ts';
import { pressureLevelAnalysis } from './pressure-level-analysis.ts';

export const EXPORTS = ['restart', 'analysis', 'feedback'] as const satisfies CycleFile[];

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
  return readInputFile(folder.cycleFile(times[0], what));
}

function checkOutside(folder: ExperimentFolder, path: string): void {
  const { initial = '' } = folder.settings();
  const fromCycles = relative(folder.cyclesFolder, path);
  const inCycles = fromCycles.split(sep)[0] !== '..' && !isAbsolute(fromCycles);
  if (inCycles || [folder.settingsFile, resolve(folder.path, initial)].includes(resolve(path))) {
    throw new InputError(`${path}: the experiment itself is stored there. Export to another place.`);
  }
}

/**
 * Exports a cycle ("last" or a time) or "all", and gives the files written. They go into one file, unless `out` is a
 * folder or they are all the restarts, which cannot be joined. Without `levelsHpa`, analyses stay on sigma levels.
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
  const times = folder.selectCycles(cycle);
  const existing = statSync(out, { throwIfNoEntry: false });
  const apart = /[\\/]$/.test(out) || existing?.isDirectory() || (what === 'restart' && cycle === 'all');
  if (apart && existing?.isFile())
    throw new InputError(`${out}: this is a file, but each cycle needs its own. Name a folder.`);
  const extension = what === 'feedback' ? 'csv' : 'nc';
  const files = apart
    ? times.map((timeMs) => ({ path: join(out, `${what}-${compactTime(timeMs)}.${extension}`), times: [timeMs] }))
    : [{ path: out, times }];
  for (const file of files) {
    checkOutside(folder, file.path);
    writeAtomically(file.path, contentOf(folder, what, file.times, levelsHpa));
  }
  return files.map(({ path }) => path);
}
