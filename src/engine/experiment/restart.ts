// A restart holds everything needed to go on: each member with its noise, a twin's truth, the stations' biases,
// what has been learned of the model, the end of the last window, the ground and the settings.
import { statSync } from 'node:fs';
import { InputError } from '../errors.ts';
import { headOf } from '../formats/byte-source.ts';
import { stackedVariable, valuesOf, type Dataset, type OpenDataset, type Variable } from '../formats/netcdf/dataset.ts';
import { withClassic } from '../formats/netcdf/read.ts';
import { HOUR_MS } from '../formats/time.ts';
import { TRUTH_INDEX, type Member, type WeatherModel } from '../models/model.ts';
import { modelLabel, canContinue } from '../models/settings.ts';
import { biasDataset, biasesOf } from '../observations/station-bias-netcdf.ts';
import type { StationBias } from '../observations/station-bias.ts';
import { LOG_SURFACE_PRESSURE, type SigmaFields } from '../sphere/sigma-fields.ts';
import { fileAttributes, geometryDimensions, geometryVariables, latitudeFirst, timeVariable } from './coordinates.ts';
import { portableSource } from './examples.ts';
import { checkFormatVersion } from './format.ts';
import { learnedDataset, learnedOf, type Learned } from './learned.ts';
import { memoryDataset, memoryOf, type CycleMemory } from './memory.ts';
import { checkSeal } from './seal.ts';
import { parseSettings } from './settings/file.ts';
import { TWIN_SOURCE, type Settings } from './settings/schema.ts';

/** The members at one time. */
export interface EnsembleState {
  readonly members: readonly Member[];
  readonly truth?: Member;
  readonly biases?: readonly StationBias[];
  readonly learned?: Learned;
  readonly memory?: CycleMemory;
}

type ModelShape = Pick<WeatherModel, 'geometry' | 'layout' | 'levelFields'>;

const TRUTH_PREFIX = 'truth_';
const PENDING_PREFIX = 'pending_';
const WINDOW_END = 'window_end_hours';

/** These belong to one folder or one machine. Without them, equal ensembles give equal files. */
const LOCAL_SETTINGS = [
  'start',
  'cycles',
  'initial',
  'firstGuess',
  'device',
  'tasks',
  'executor',
  'slurm',
  'follow',
  'retention',
] as const;
export type CarriedSettings = Omit<Settings, (typeof LOCAL_SETTINGS)[number]>;

function carried(settings: Settings): CarriedSettings {
  const entries = Object.entries(settings).filter(([key]) => !LOCAL_SETTINGS.some((local) => local === key));
  return Object.fromEntries(entries) as CarriedSettings;
}

/** What is left of an incremental update, if anything. */
function pendingVariables(members: readonly Member[], levelFields: readonly string[]): Record<string, Variable> {
  const pending = members.flatMap((member) => member.pending ?? []);
  if (!pending.length) return {};
  const attributes = { comment: 'In SI units. To be added before each of the next pending_steps steps of the model.' };
  const variable = (levels: string[], pick: (increment: SigmaFields) => Float32Array): Variable =>
    stackedVariable(
      { dimensions: ['member', ...levels, 'longitude', 'latitude'], attributes },
      pending.map(({ increment }) => pick(increment)),
    );
  return {
    pending_steps: { dimensions: [], attributes: {}, values: Int32Array.of(pending[0].steps) },
    [PENDING_PREFIX + LOG_SURFACE_PRESSURE]: variable([], (increment) => increment.logSurfacePressure),
    ...Object.fromEntries(
      levelFields.map((name) => [PENDING_PREFIX + name, variable(['sigma'], ({ levels }) => levels[name])]),
    ),
  };
}

function windowEndVariable(hours: number): Variable {
  const comment = 'The ensemble has had the reports up to this many hours after its time.';
  return { dimensions: [], attributes: { units: 'hours', comment }, values: Float64Array.of(hours) };
}

/** `baseDir` is what the sources' relative paths start from. */
export function restartDataset(
  { members, truth, biases = [], learned = {}, memory, windowEndMs }: EnsembleState & { windowEndMs?: number },
  { geometry, layout, levelFields }: ModelShape,
  settings: Settings,
  baseDir: string,
): Dataset {
  const stations = biasDataset(biases);
  const lessons = learnedDataset(learned);
  const remembered = memoryDataset(memory);
  const variables: Record<string, Variable> = {
    time: timeVariable(members[0].timeMs, []),
    member: {
      dimensions: ['member'],
      attributes: { standard_name: 'realization' },
      values: Int32Array.from(members, ({ index }) => index),
    },
    ...geometryVariables(geometry),
    ...pendingVariables(members, levelFields),
    ...stations.variables,
    ...lessons.variables,
    ...remembered.variables,
  };
  if (windowEndMs !== undefined) variables[WINDOW_END] = windowEndVariable((windowEndMs - members[0].timeMs) / HOUR_MS);
  if (layout.clock) {
    const { name, originMs, unitMs } = layout.clock;
    variables[name] = {
      dimensions: [],
      attributes: { units: '1' },
      values: Float64Array.of((members[0].timeMs - originMs) / unitMs),
    };
  }
  for (const [name, { dimensions, attributes }] of Object.entries(layout.variables)) {
    variables[name] = stackedVariable(
      { dimensions: ['member', ...dimensions], attributes: { ...attributes, coordinates: 'time' } },
      members.map((member) => member.variables[name]),
    );
    if (truth) variables[TRUTH_PREFIX + name] = { dimensions, attributes, values: truth.variables[name] };
  }
  const sources = settings.sources.map((source) => portableSource(source, baseDir));
  return {
    dimensions: {
      member: members.length,
      ...geometryDimensions(geometry),
      ...layout.dimensions,
      ...stations.dimensions,
      ...lessons.dimensions,
      ...remembered.dimensions,
    },
    attributes: {
      ...fileAttributes('restart', 'Windlass restart'),
      windlass_settings: JSON.stringify({ ...carried(settings), sources }),
    },
    variables,
  };
}

/** The restart among a user's initial files, if they are not gridded fields. */
export function restartAmong(paths: readonly string[]): Restart | undefined {
  const path = paths.find(
    (candidate) =>
      statSync(candidate, { throwIfNoEntry: false })?.isFile() &&
      headOf(candidate).toString('latin1', 0, 4) === 'CDF\x02' &&
      withClassic(candidate, ({ attributes }) => ['restart', 'analysis'].includes(String(attributes.windlass_content))),
  );
  if (path === undefined) return undefined;
  if (paths.length > 1) throw new InputError(`${path}: a restart is a whole initial state. Name no other with it.`);
  return new Restart(path);
}

const reportSourcesOf = ({ sources, twin }: CarriedSettings) =>
  twin ? [...sources, { name: TWIN_SOURCE, role: twin.role }] : sources;

export class Restart {
  readonly timeMs: number;
  readonly settings: CarriedSettings;
  /** The ensemble has had the reports before this time. */
  readonly windowEndMs: number;

  constructor(readonly path: string) {
    const { stored, timeMs, endHours } = withClassic(path, (file) => {
      checkFormatVersion(path, file.attributes.windlass_format_version);
      if (file.attributes.windlass_content !== 'restart') {
        throw new InputError(`${path}: this is not a Windlass restart. "windlass export --what restart" writes one.`);
      }
      checkSeal(path);
      const [hours] = valuesOf(file, 'time', Float64Array, 1);
      const [endHours] = file.variables[WINDOW_END] ? valuesOf(file, WINDOW_END, Float64Array, 1) : [];
      return { stored: String(file.attributes.windlass_settings), timeMs: Math.round(hours * HOUR_MS), endHours };
    });
    let settings: object;
    try {
      settings = JSON.parse(stored);
    } catch {
      throw new InputError(`${path}: its attribute windlass_settings is damaged. Export the restart again.`);
    }
    this.timeMs = timeMs;
    this.settings = carried(
      parseSettings({ ...settings, start: '2000-01-01' }, () => `${path}, attribute windlass_settings`),
    );
    // The first release did not store the end. It is that of a window centred on the analysis.
    const { lengthHours, windowHours = lengthHours } = this.settings.timing;
    this.windowEndMs = timeMs + Math.round((endHours ?? windowHours / 2) * HOUR_MS);
    if (!(this.windowEndMs >= timeMs && Number.isFinite(this.windowEndMs)))
      throw new InputError(`${path}: its variable ${WINDOW_END} is damaged. Export the restart again.`);
  }

  /** Refuses settings under which this ensemble cannot go on. `place` is where they were given. */
  checkFits(settings: Settings, place: string): void {
    const pairs = {
      members: [this.settings.members, settings.members],
      model: canContinue(this.settings.model, settings.model)
        ? []
        : [this.settings.model, settings.model].map(modelLabel),
    };
    for (const [key, [stored, wanted]] of Object.entries(pairs)) {
      if (stored === wanted) continue;
      throw new InputError(
        `${place}: ${key} is ${wanted}, but the ensemble in ${this.path} has ${stored}. Set it back, or start cold in a new folder.`,
      );
    }
  }

  /** `hold` may move each member elsewhere as it is read, so that the ensemble is not in memory twice. */
  state(model: ModelShape, hold = (member: Member) => member): EnsembleState {
    return withClassic(this.path, (file) => {
      this.checkGround(file, model);
      const hasTruth = Object.keys(file.variables).some((name) => name.startsWith(TRUTH_PREFIX));
      return {
        members: Array.from({ length: this.settings.members }, (_, index) => hold(this.member(file, model, index))),
        truth: hasTruth ? this.member(file, model, TRUTH_INDEX) : undefined,
        biases: biasesOf(file, reportSourcesOf(this.settings)),
        learned: learnedOf(this.path, file, model),
        memory: memoryOf(file, model.geometry.grid),
      };
    });
  }

  /** Surface pressure means nothing over another ground. */
  private checkGround(file: OpenDataset, { geometry }: ModelShape): void {
    const stored = valuesOf(file, 'orography', Float32Array);
    const own = latitudeFirst(geometry.grid, geometry.orographyM.dynamics);
    if (stored.length === own.length && own.every((heightM, at) => Math.abs(heightM - stored[at]) < 1)) return;
    throw new InputError(
      `${this.path}: its orography is not this model's. Use the model that wrote it, ${modelLabel(this.settings.model)}.`,
    );
  }

  private member(file: OpenDataset, { geometry, layout, levelFields }: ModelShape, index: number): Member {
    const sizes = { ...geometryDimensions(geometry), ...layout.dimensions };
    const read = (name: string, dimensions: string[]): Float32Array => {
      const values = index === TRUTH_INDEX ? file.slab(TRUTH_PREFIX + name, {}) : file.slab(name, { member: index });
      const length = dimensions.reduce((count, dimension) => count * sizes[dimension], 1);
      if (values instanceof Float32Array && values.length === length) return values;
      throw new InputError(`${this.path}: variable "${name}" does not fit this model. Use the model that wrote it.`);
    };
    const variables = Object.fromEntries(
      Object.entries(layout.variables).map(([name, { dimensions }]) => [name, read(name, dimensions)]),
    );
    const member = { index, timeMs: this.timeMs, variables };
    if (index === TRUTH_INDEX || !file.variables.pending_steps) return member;
    const plane = ['longitude', 'latitude'];
    const levels = Object.fromEntries(
      levelFields.map((name) => [name, read(PENDING_PREFIX + name, ['sigma', ...plane])]),
    );
    const increment = { logSurfacePressure: read(PENDING_PREFIX + LOG_SURFACE_PRESSURE, plane), levels } as SigmaFields;
    return { ...member, pending: { increment, steps: file.variables.pending_steps.values[0] } };
  }
}
