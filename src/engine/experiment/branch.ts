// A new experiment that goes on from one cycle of another.
import { isAbsolute, relative, sep } from 'node:path';
import { InputError } from '../errors.ts';
import { writeAtomically } from '../formats/files.ts';
import { formatTime, HOUR_MS } from '../formats/time.ts';
import { resolveModelPaths } from '../models/settings.ts';
import { createExperiment } from './create.ts';
import { portableSource } from './examples.ts';
import type { ExperimentFolder } from './folder.ts';
import { noteInLog, thisUser } from './log.ts';
import { readSettingsText } from './settings/file.ts';
import { withAssignedMethod } from './settings/method-change.ts';
import { settingsSchema, type Settings } from './settings/schema.ts';

export interface BranchRequest {
  /** A time, or "last". */
  readonly cycle: string;
  /** By default as many as bring it level with its parent's plan. */
  readonly cycles?: number;
  /** Each is KEY=VALUE. */
  readonly set?: readonly string[];
}

/** For a branch from the end of its parent's plan: a day, at the usual six hours. */
const CYCLES_BEYOND_PLAN = 4;
/** These follow from the restart. */
const NOT_INHERITED = ['formatVersion', 'start', 'initial', 'firstGuess'];

/** The parent's present settings, as a branch from its cycle of `timeMs` has them before any change. */
export function inheritedSettings(parent: ExperimentFolder, timeMs: number): Settings {
  const settings = parent.settings();
  const times = parent.cycleTimes();
  return {
    ...settings,
    start: formatTime(timeMs + settings.timing.lengthHours * HOUR_MS),
    cycles: Math.max(settings.cycles, times.length) - times.indexOf(timeMs) - 1 || CYCLES_BEYOND_PLAN,
    initial: undefined,
    firstGuess: undefined,
    model: resolveModelPaths(settings.model, parent.path),
    sources: settings.sources.map((source) => portableSource(source, parent.path)),
  };
}

/** The parent is only read, so it may be running. */
export async function branchExperiment(
  parent: ExperimentFolder,
  path: string,
  { cycle, cycles, set = [] }: BranchRequest,
  warn: (message: string) => void,
): Promise<ExperimentFolder> {
  if (cycle === 'all') throw new InputError('A branch starts from one cycle. Name its time, or "last".');
  const fromCycles = relative(parent.cyclesFolder, path);
  if (fromCycles.split(sep)[0] !== '..' && !isAbsolute(fromCycles))
    throw new InputError(`${path}: the parent's cycles are stored there. Choose another folder.`);
  const [timeMs] = parent.selectCycles(cycle, 'restart');
  const settings = inheritedSettings(parent, timeMs);
  const inherited: Record<string, unknown> = {
    ...settings,
    cycles: cycles ?? settings.cycles,
    filter: withAssignedMethod(settings.filter, set, warn),
  };
  // The restart brings the settings of its own time, so each is replaced, or removed by a null.
  const assignments = Object.keys(settingsSchema.shape)
    .filter((key) => !NOT_INHERITED.includes(key))
    .map((key) => `${key}=${JSON.stringify(inherited[key] ?? null)}`);
  const request = {
    initial: [parent.cycleFile(timeMs, 'restart')],
    set: [...assignments, ...set],
    downloadsFrom: parent.path,
  };
  const branch = await createExperiment(path, request, warn);
  const origin = `A branch of ${JSON.stringify(parent.path)} from its cycle ${formatTime(timeMs)}.`;
  writeAtomically(branch.settingsFile, `# ${origin}\n\n${readSettingsText(branch.settingsFile)}`);
  noteInLog(branch, [{ type: 'branch', message: origin, by: thisUser() }]);
  return branch;
}
