// The form for a new experiment: what is wrong with each field, and what a cycle would cost.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { labelOf } from '../../common/setting-words.ts';
import { InputError } from '../../engine/errors.ts';
import { checkExperiment, createExperiment, type NewExperiment } from '../../engine/experiment/create.ts';
import { exampleSettings } from '../../engine/experiment/examples.ts';
import { restartAmong } from '../../engine/experiment/restart.ts';
import { SettingsError } from '../../engine/experiment/settings/faults.ts';
import { localisationWarning } from '../../engine/experiment/settings/localisation.ts';
import type { Settings } from '../../engine/experiment/settings/schema.ts';
import { formatTime, HOUR_MS, parseTime } from '../../engine/formats/time.ts';
import { modelLabel, modelNamed, modelOffers } from '../../engine/models/settings.ts';
import { estimateRun, type RunEstimate } from '../../engine/run/estimate.ts';
import { isExperiment } from './examples.ts';
import {
  coverageOf,
  coverageWarnings,
  cyclesCovering,
  startFromReports,
  stateTimesIn,
  stateWarning,
  SYNOPTIC_MS,
  type Coverage,
} from './new-period.ts';
import type { RequestOf } from './requests.ts';

type Form = RequestOf<'create'>;
type Field = 'path' | 'model' | 'initial' | 'sources' | 'method' | 'members' | 'cycles' | 'start' | 'other';

export interface NewCheck {
  readonly faults: Partial<Record<Field, string>>;
  /** On the reports. */
  readonly warnings: string[];
  readonly isRestart: boolean;
  initialWarning?: string;
  membersWarning?: string;
  /** As they would be set. */
  start?: string;
  end?: string;
  members?: number;
  cycles?: number;
  settings?: Settings;
  modelLabel?: string;
  estimate?: RunEstimate;
}

const FIELD_OF_SETTING: Partial<Record<string, Field>> = {
  members: 'members',
  cycles: 'cycles',
  start: 'start',
  model: 'model',
  filter: 'method',
};

const offerNamed = (model: string) => modelOffers().find(({ name }) => name === model);

/** Undefined if it follows from the initial state. */
function startOf({ start, initial, twin }: Form, fromReportsMs: number | undefined): string | undefined {
  if (start.trim()) return start.trim();
  if (fromReportsMs !== undefined) return formatTime(fromReportsMs);
  if (initial.length) return undefined;
  return twin
    ? (exampleSettings('twin') as { start: string }).start
    : formatTime(Math.floor(Date.now() / SYNOPTIC_MS) * SYNOPTIC_MS);
}

/** The request that the form stands for, without its sources, and the settings that it would give. */
async function planOf(form: Form) {
  const { model, physics, truncation, initial, twin, method, members, cycles } = form;
  const isRestart = Boolean(restartAmong(initial));
  const covered = await Promise.all(form.sources.map(({ path }) => coverageOf(path)));
  const assimilated = covered.filter((_, n) => form.sources[n].role === 'assimilate');
  const leading = assimilated.length ? assimilated : covered;
  const stateTimesMs = initial.length && !isRestart ? await stateTimesIn(initial) : [];
  const chosen = offerNamed(model)?.truncations && !isRestart ? { physics, truncation } : {};
  const request: NewExperiment = {
    model,
    initial,
    start: startOf(form, isRestart ? undefined : startFromReports(leading, stateTimesMs)),
    members: isRestart ? undefined : (members ?? undefined),
    cycles: cycles ?? undefined,
    set: [
      ...(method ? [`filter=${JSON.stringify({ method })}`] : []),
      ...Object.entries(chosen).flatMap(([key, value]) => (value ? `model.${key}=${JSON.stringify(value)}` : [])),
      ...(twin ? ['twin={}'] : []),
    ],
  };
  const checked = await checkExperiment(form.path, request, () => undefined);
  const settings = { ...checked, cycles: cycles ?? (cyclesCovering(leading, checked) || checked.cycles) };
  return { request: { ...request, cycles: settings.cycles }, settings, covered, stateTimesMs };
}

function pathFault(path: string): string | undefined {
  if (!path) return 'Name a folder for the experiment.';
  if (isExperiment(path) || existsSync(join(path, 'cycles')))
    return 'There is an experiment here already. Name another folder.';
  return statSync(path, { throwIfNoEntry: false })?.isFile() ? 'This is a file. Name a folder.' : undefined;
}

function modelFault(model: string): string | undefined {
  if (!model) return "Choose a checkpoint's .pkl file.";
  try {
    return void modelNamed(model);
  } catch {
    return offerNamed(model) ? 'Download it first, under Tools.' : 'There is no such file.';
  }
}

function ownFaults(form: Form): NewCheck['faults'] {
  const isCount = (value: number | null | undefined, least: number): boolean =>
    value === undefined || (Number.isInteger(value) && Number(value) >= least);
  const faults = {
    path: pathFault(form.path),
    model: modelFault(form.model),
    initial:
      !offerNamed(form.model)?.hasClimate &&
      !form.initial.length &&
      'This model needs a state to start from: an ERA5 file, or a restart.',
    members: !isCount(form.members, 2) && 'An ensemble is a whole number of members, and at least 2.',
    cycles: !isCount(form.cycles, 1) && 'It must be a whole number, and at least 1.',
    start: form.start.trim() && Number.isNaN(parseTime(form.start)) && 'Write a time such as 1995-03-18 06:00.',
  };
  return Object.fromEntries(Object.entries(faults).filter(([, fault]) => fault)) as NewCheck['faults'];
}

/** The engine's messages begin with the file at fault. */
function faultsOf(error: InputError, { initial, sources, model }: Form): NewCheck['faults'] {
  if (error instanceof SettingsError)
    return Object.fromEntries(
      error.faults.map(({ path, message }) => [FIELD_OF_SETTING[path[0]] ?? 'other', `${labelOf(path)}: ${message}.`]),
    );
  const files = { initial, sources: sources.map(({ path }) => path), model: [model] };
  const [field = 'other'] =
    Object.entries(files).find(([, paths]) => paths.some((path) => error.message.startsWith(path))) ?? [];
  return { [field]: error.message };
}

export async function checkNew(form: Form): Promise<NewCheck> {
  const check = { faults: ownFaults(form), warnings: [] as string[], isRestart: false };
  try {
    check.isRestart = Boolean(restartAmong(form.initial));
    if (Object.keys(check.faults).length) return check;
    const { settings, covered, stateTimesMs } = await planOf(form);
    const { start, members, cycles, timing } = settings;
    const inWindow = ({ rows, firstMs, lastMs }: Coverage): number =>
      rows && rows * Math.min(1, (timing.lengthHours * HOUR_MS) / (lastMs - firstMs));
    const estimate = estimateRun(
      settings,
      covered.length ? { reports: covered.reduce((sum, one) => sum + inWindow(one), 0) } : {},
    );
    const faults =
      estimate.memoryBytes > estimate.availableBytes
        ? { members: 'This ensemble would not fit in the memory that is free.' }
        : {};
    const warnings =
      covered.length || settings.sources.length || settings.twin
        ? coverageWarnings(covered, settings)
        : ['Without reports the ensemble runs free. Sources can be added later.'];
    const end = formatTime(parseTime(start) + (cycles - 1) * timing.lengthHours * HOUR_MS);
    const asSet = { start, end, members, cycles, settings, modelLabel: modelLabel(settings.model) };
    const [initialWarning, membersWarning] = [stateWarning(stateTimesMs, settings), localisationWarning(settings)];
    return { ...check, ...asSet, faults, estimate, warnings, initialWarning, membersWarning };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...check, faults: { ...faultsOf(error, form), ...check.faults } };
  }
}

export async function createNew(form: Form): Promise<{ path: string; warnings: string[] }> {
  const [fault] = Object.values(ownFaults(form));
  if (fault) throw new InputError(fault);
  const { request } = await planOf(form);
  const [obs, monitor] = ['assimilate', 'monitor'].map((wanted) =>
    form.sources.flatMap(({ path, role }) => (role === wanted ? path : [])),
  );
  const warnings: string[] = [];
  const { path } = await createExperiment(form.path, { ...request, obs, monitor }, (message) => warnings.push(message));
  return { path, warnings };
}
