// A restart holds everything needed to go on: each member with its noise, a twin's truth, the ground and the settings.
import { InputError } from '../errors.ts';
import { valuesOf, type Dataset, type DatasetFile, type Variable } from '../formats/netcdf/dataset.ts';
import { readNetcdf } from '../formats/netcdf/read.ts';
import { HOUR_MS } from '../formats/time.ts';
import { TRUTH_INDEX, type Member, type MemberLayout } from '../models/model.ts';
import { modelLabel } from '../models/settings.ts';
import type { SigmaGeometry } from '../sphere/sigma-fields.ts';
import { fileAttributes, geometryDimensions, geometryVariables, timeVariable } from './coordinates.ts';
import { portablePath } from './examples.ts';
import { checkFormatVersion } from './format.ts';
import { parseSettings } from './settings-file.ts';
import type { Settings } from './settings.ts';

/** The members at one time. */
export interface EnsembleState {
  readonly members: readonly Member[];
  readonly truth?: Member;
}

const TRUTH_PREFIX = 'truth_';

/** These belong to one folder or one machine. Without them, equal ensembles give equal files. */
const LOCAL_SETTINGS = ['start', 'cycles', 'initial', 'device', 'tasks'] as const;
export type CarriedSettings = Omit<Settings, (typeof LOCAL_SETTINGS)[number]>;

function carried(settings: Settings): CarriedSettings {
  const entries = Object.entries(settings).filter(([key]) => !LOCAL_SETTINGS.some((local) => local === key));
  return Object.fromEntries(entries) as CarriedSettings;
}

/** `baseDir` is what the settings' relative paths start from. */
export function restartDataset(
  { members, truth }: EnsembleState,
  { geometry, layout }: { geometry: SigmaGeometry; layout: MemberLayout },
  settings: Settings,
  baseDir: string,
): Dataset {
  const variables: Record<string, Variable> = {
    time: timeVariable(members[0].timeMs, []),
    member: {
      dimensions: ['member'],
      attributes: { standard_name: 'realization' },
      values: Int32Array.from(members, ({ index }) => index),
    },
    ...geometryVariables(geometry),
  };
  for (const [name, { dimensions, attributes }] of Object.entries(layout.variables)) {
    const { length } = members[0].variables[name];
    const values = new Float32Array(members.length * length);
    members.forEach((member, n) => values.set(member.variables[name], n * length));
    variables[name] = {
      dimensions: ['member', ...dimensions],
      attributes: { ...attributes, coordinates: 'time' },
      values,
    };
    if (truth) variables[TRUTH_PREFIX + name] = { dimensions, attributes, values: truth.variables[name] };
  }
  const sources = settings.sources.map((source) => ({ ...source, path: portablePath(source.path, baseDir) }));
  return {
    dimensions: { member: members.length, ...geometryDimensions(geometry), ...layout.dimensions },
    attributes: {
      ...fileAttributes('restart', 'Windlass restart'),
      windlass_settings: JSON.stringify({ ...carried(settings), sources }),
    },
    variables,
  };
}

export class Restart {
  readonly timeMs: number;
  readonly settings: CarriedSettings;
  private readonly file: DatasetFile;

  constructor(readonly path: string) {
    this.file = readNetcdf(path);
    const { windlass_content, windlass_format_version, windlass_settings } = this.file.attributes;
    checkFormatVersion(path, windlass_format_version);
    if (windlass_content !== 'restart') {
      throw new InputError(`${path}: this is not a Windlass restart. "windlass export --what restart" writes one.`);
    }
    this.timeMs = Math.round(valuesOf(this.file, 'time', Float64Array, 1)[0] * HOUR_MS);
    let stored: object;
    try {
      stored = JSON.parse(String(windlass_settings));
    } catch {
      throw new InputError(`${path}: its attribute windlass_settings is damaged. Export the restart again.`);
    }
    this.settings = carried(
      parseSettings({ ...stored, start: '2000-01-01' }, () => `${path}, attribute windlass_settings`),
    );
  }

  /** Refuses settings under which this ensemble cannot go on. `place` is where they were given. */
  checkFits(settings: Settings, place: string): void {
    const pairs = {
      members: [this.settings.members, settings.members],
      model: [modelLabel(this.settings.model), modelLabel(settings.model)],
    };
    for (const [key, [stored, wanted]] of Object.entries(pairs)) {
      if (stored === wanted) continue;
      throw new InputError(
        `${place}: ${key} is ${wanted}, but the ensemble in ${this.path} has ${stored}. Set it back, or start cold in a new folder.`,
      );
    }
  }

  state(layout: MemberLayout): EnsembleState {
    const { file, timeMs } = this;
    const read = (prefix: string, indices: number[]): Member[] => {
      const members = indices.map((index) => ({ index, timeMs, variables: {} as Record<string, Float32Array> }));
      for (const [name, { dimensions }] of Object.entries(layout.variables)) {
        const length = dimensions.reduce((count, dimension) => count * layout.dimensions[dimension], 1);
        const values = valuesOf(file, prefix + name, Float32Array, indices.length * length);
        members.forEach(({ variables }, n) => (variables[name] = values.slice(n * length, (n + 1) * length)));
      }
      return members;
    };
    const hasTruth = Object.keys(file.variables).some((name) => name.startsWith(TRUTH_PREFIX));
    return {
      members: read(
        '',
        Array.from({ length: this.settings.members }, (_, index) => index),
      ),
      truth: hasTruth ? read(TRUTH_PREFIX, [TRUTH_INDEX])[0] : undefined,
    };
  }
}
