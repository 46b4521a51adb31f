// What the rest of Windlass knows of a kind of model before one is built. An entry must not load TensorFlow.js.
import type { Device, DeviceName } from '../compute/device-names.ts';
import type { WeatherModel } from './model.ts';

/** A model's settings may have any keys. These have the same meaning for every model. */
export interface CommonModelSettings {
  readonly kind: string;
  /** A file of weights. A run records its hash, and refuses to go on with another. */
  readonly checkpoint?: string;
  /** Gridded files of the lower boundary. */
  readonly forcing?: readonly string[];
}

export interface ModelNeeds {
  /** The points of the grid that the filter sees, and the numbers in each of its columns. */
  readonly points: number;
  readonly layers: number;
  /** One member as it is saved. */
  readonly memberBytes: number;
  /** The most that stepping one member takes, with the model's weights and tables. */
  readonly workspaceBytes: number;
  /** On one core of the `native` device, within a factor of two or three. */
  readonly memberHourSeconds: number;
}

/** A model that the console offers by name. */
export interface ModelOffer {
  /** What `--model` takes for it. */
  readonly name: string;
  readonly label: string;
  /** False if it has to be downloaded first. */
  readonly isAtHand: boolean;
  /** The values of the setting `truncation` to choose from, if the model has that setting. */
  readonly truncations?: readonly number[];
}

type Section = Readonly<Record<string, unknown>>;

/** Settings of an experiment that take the place of the general defaults. An empty section turns a feature on. */
export interface CycleDefaults {
  readonly members?: number;
  readonly model?: Section;
  readonly filter?: Section;
  readonly quality?: Section;
  readonly modelError?: Section;
  readonly hybridGain?: Section;
  readonly adaptiveInflation?: Section;
  readonly increments?: { readonly incremental?: boolean; readonly smoothingWavenumber?: number };
}

/** What lets a cycle cope with any real model's errors, with dense networks and with a cold start. */
export const REAL_WEATHER_DEFAULTS = {
  quality: { backgroundCheckSigmas: 4, superobKm: 120, leastErrorOverSpread: 0.4 },
  modelError: {},
  adaptiveInflation: {},
} satisfies CycleDefaults;

export interface ModelKind<Settings extends CommonModelSettings> {
  /** As a sentence would begin with it. */
  readonly title: string;
  /** What `--model` takes for this kind, as a part of a list in the help. */
  readonly namesHelp: string;
  /** Whether `initialMember` can make a first ensemble without a state to start from. */
  readonly hasClimate: boolean;
  /** The settings that cannot change once there is an ensemble, beside `kind`. */
  readonly fixedKeys: readonly string[];
  /** What any of those settings means when it is left out, if the schema gives it no default. */
  readonly implied?: Partial<Settings>;
  /** The settings that turn its noise off. */
  readonly noiseless: Partial<Settings>;
  /** Names one model of this kind for the user, as in "built-in T42 L10". */
  label(settings: Settings): string;
  offers(): ModelOffer[];
  /** The settings beside `kind` that a value of `--model` stands for, if it names a model of this kind. */
  settingsNamed(name: string): Partial<Settings> | undefined;
  /** Throws an InputError if a file that the settings name cannot be used. */
  needs(settings: Settings, device: DeviceName): ModelNeeds;
  /** `gridPoints` is undefined if the model's files cannot be read. */
  cycleDefaults?(gridPoints: number | undefined, settings: Settings): CycleDefaults | undefined;
  /** Defaults that only a new experiment is given, because they would change a stored one that leaves them out. */
  readonly freshDefaults?: CycleDefaults;
  /** A warning, if the model is known to do badly with increments added in this way. */
  warnOfIncrements?(increments: NonNullable<CycleDefaults['increments']>): string | undefined;
  /** Imports the model's code and builds it on this thread's device. `seed` keys all of its random numbers. */
  create(settings: Settings, seed: number, device: Device): Promise<WeatherModel>;
}
