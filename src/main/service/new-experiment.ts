// The form for a new experiment: what is wrong with each field, and what a cycle would cost.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../engine/errors.ts';
import { checkExperiment, createExperiment, type NewExperiment } from '../../engine/experiment/create.ts';
import { exampleSettings } from '../../engine/experiment/examples.ts';
import { restartAmong } from '../../engine/experiment/restart.ts';
import { SettingsError } from '../../engine/experiment/settings/faults.ts';
import { formatTime, HOUR_MS, parseTime } from '../../engine/formats/time.ts';
import { modelNamed, modelOffers } from '../../engine/models/settings.ts';
import type { ReportPreview } from '../../engine/observations/preview.ts';
import { estimateRun, type RunEstimate } from '../../engine/run/estimate.ts';
import { isExperiment } from './examples.ts';
import { previewAlone } from './preview.ts';
import type { RequestOf } from './requests.ts';

type Form = RequestOf<'create'>;
type Field = 'path' | 'model' | 'initial' | 'sources' | 'method' | 'members' | 'cycles' | 'start' | 'other';

export interface NewCheck {
  readonly faults: Partial<Record<Field, string>>;
  readonly warnings: string[];
  readonly isRestart: boolean;
  /** As they would be set. */
  start?: string;
  members?: number;
  estimate?: RunEstimate;
}

type Coverage = Pick<ReportPreview, 'period' | 'rows'>;

const SYNOPTIC_MS = 6 * HOUR_MS;
const FIELD_OF_SETTING: Partial<Record<string, Field>> = {
  members: 'members',
  cycles: 'cycles',
  start: 'start',
  model: 'model',
  filter: 'method',
};

/** Kept, so that a large file is not read again at each key. */
const coverages = new Map<string, Coverage>();

async function coverageOf(path: string): Promise<Coverage> {
  const key = `${path} ${statSync(path, { throwIfNoEntry: false })?.mtimeMs}`;
  const { period, rows } = coverages.get(key) ?? (await previewAlone({ path }, '.'));
  coverages.set(key, { period, rows });
  return { period, rows };
}

/** Without an initial state to follow, it is the first synoptic hour whose window has reports. */
function startOf({ start, initial, twin }: Form, covered: readonly Coverage[]): string | undefined {
  if (start.trim() || initial.length) return start.trim() || undefined;
  const firstMs = Math.min(...covered.flatMap(({ period }) => period?.firstMs ?? []));
  if (firstMs < Infinity) return formatTime(Math.round(firstMs / SYNOPTIC_MS) * SYNOPTIC_MS);
  return twin
    ? (exampleSettings('twin') as { start: string }).start
    : formatTime(Math.floor(Date.now() / SYNOPTIC_MS) * SYNOPTIC_MS);
}

const offerNamed = (model: string) => modelOffers().find(({ name }) => name === model);

function requestOf(form: Form, covered: readonly Coverage[]): NewExperiment {
  const { model, truncation, initial, twin, method, members, cycles } = form;
  const isRestart = Boolean(restartAmong(initial));
  return {
    model,
    initial,
    start: startOf(form, covered),
    members: isRestart ? undefined : (members ?? 0),
    cycles: cycles ?? 0,
    set: [
      `filter=${JSON.stringify({ method })}`,
      ...(offerNamed(model)?.truncations && truncation && !isRestart ? [`model.truncation=${truncation}`] : []),
      ...(twin ? ['twin={}'] : []),
    ],
  };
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
  const isCount = (value: number | null, least: number): boolean => Number.isInteger(value) && Number(value) >= least;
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
      error.faults.map(({ path, message }) => [FIELD_OF_SETTING[path[0]] ?? 'other', `${path.join('.')}: ${message}.`]),
    );
  const files = { initial, sources: sources.map(({ path }) => path), model: [model] };
  const [field = 'other'] =
    Object.entries(files).find(([, paths]) => paths.some((path) => error.message.startsWith(path))) ?? [];
  return { [field]: error.message };
}

function coverageWarnings(
  { sources, twin }: Form,
  covered: readonly Coverage[],
  fromMs: number,
  toMs: number,
): string[] {
  if (!sources.length && !twin) return ['Without reports the ensemble runs free. Sources can be added later.'];
  return covered.flatMap(({ period }, n) =>
    period && period.firstMs < toMs && period.lastMs >= fromMs
      ? []
      : `${sources[n].path} has no report in these cycles.`,
  );
}

export async function checkNew(form: Form): Promise<NewCheck> {
  const check = { faults: ownFaults(form), warnings: [] as string[], isRestart: false };
  try {
    check.isRestart = Boolean(restartAmong(form.initial));
    const covered = await Promise.all(form.sources.map(({ path }) => coverageOf(path)));
    if (Object.keys(check.faults).length) return check;
    const settings = await checkExperiment(form.path, requestOf(form, covered), () => undefined);
    const { start, members, cycles, timing } = settings;
    const lengthMs = timing.lengthHours * HOUR_MS;
    const fromMs = parseTime(start) - lengthMs / 2;
    const inWindow = ({ period, rows }: Coverage): number =>
      period ? rows * Math.min(1, lengthMs / (period.lastMs - period.firstMs)) : 0;
    const estimate = estimateRun(
      settings,
      covered.length ? { reports: covered.reduce((sum, one) => sum + inWindow(one), 0) } : {},
    );
    const faults =
      estimate.memoryBytes > estimate.availableBytes
        ? { members: 'This ensemble would not fit in the memory that is free.' }
        : {};
    return {
      ...check,
      faults,
      start,
      members,
      estimate,
      warnings: coverageWarnings(form, covered, fromMs, fromMs + cycles * lengthMs),
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...check, faults: { ...faultsOf(error, form), ...check.faults } };
  }
}

export async function createNew(form: Form): Promise<{ path: string; warnings: string[] }> {
  const [fault] = Object.values(ownFaults(form));
  if (fault) throw new InputError(fault);
  const covered = await Promise.all(form.sources.map(({ path }) => coverageOf(path)));
  const [obs, monitor] = ['assimilate', 'monitor'].map((wanted) =>
    form.sources.flatMap(({ path, role }) => (role === wanted ? path : [])),
  );
  const warnings: string[] = [];
  const { path } = await createExperiment(form.path, { ...requestOf(form, covered), obs, monitor }, (message) =>
    warnings.push(message),
  );
  return { path, warnings };
}
