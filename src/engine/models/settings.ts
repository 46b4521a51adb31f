// What can be asked of any model's settings. Other folders ask here, and never look at which model they have.
import { resolve } from 'node:path';
import type { Device, DeviceName } from '../compute/device-names.ts';
import { InputError } from '../errors.ts';
import { DEFAULT_MODEL, kindOf, MODEL_KINDS, type ModelSettings } from './kinds.ts';
import type { CommonModelSettings, ModelNeeds, ModelOffer } from './model-kind.ts';
import type { WeatherModel } from './model.ts';

type Unchecked = Readonly<Record<string, unknown>>;

/** As in "built-in T42 L10". */
export const modelLabel = (settings: ModelSettings): string => kindOf(settings).label(settings);

export const checkpointOf = ({ checkpoint }: CommonModelSettings): string | undefined => checkpoint;

export const forcingFilesOf = ({ forcing }: CommonModelSettings): readonly string[] | undefined => forcing;

/** The same settings with their relative paths taken from a folder. */
export function resolveModelPaths(settings: ModelSettings, baseDir: string): ModelSettings {
  const { checkpoint, forcing }: CommonModelSettings = settings;
  return {
    ...settings,
    ...(checkpoint && { checkpoint: resolve(baseDir, checkpoint) }),
    ...(forcing && { forcing: forcing.map((path) => resolve(baseDir, path)) }),
  };
}

export const withoutNoise = (settings: ModelSettings): ModelSettings =>
  Object.assign({ ...settings }, kindOf(settings).noiseless);

/** Whether two sections of settings, checked or not, are for the same kind of model. */
export const isSameKind = (a: Unchecked, b: Unchecked): boolean =>
  (a.kind ?? DEFAULT_MODEL.kind) === (b.kind ?? DEFAULT_MODEL.kind);

/** The keys whose values a stored ensemble depends on. */
export const fixedKeysOf = (settings: ModelSettings): string[] => ['kind', ...kindOf(settings).fixedKeys];

/** Whether an ensemble that one model has stored is laid out as the other needs it. */
export function canContinue(before: ModelSettings, after: ModelSettings): boolean {
  const implied: Unchecked = kindOf(before).implied ?? {};
  const valueOf = (settings: Unchecked, key: string): unknown => settings[key] ?? implied[key];
  return fixedKeysOf(before).every((key) => valueOf(before, key) === valueOf(after, key));
}

/** Every model that has a name, the default first. */
export const modelOffers = (): (ModelOffer & { hasClimate: boolean })[] =>
  MODEL_KINDS.flatMap((kind) => kind.offers().map((offer) => ({ ...offer, hasClimate: kind.hasClimate })));

/** The settings that a value of `--model` stands for. */
export function modelNamed(name: string): CommonModelSettings & Unchecked {
  for (const kind of MODEL_KINDS) {
    const settings = kind.settingsNamed(name);
    if (settings) return { kind: kind.schema.shape.kind.value, ...settings };
  }
  const remedy = modelOffers().some((offer) => offer.name === name)
    ? `it has not been downloaded. Run "windlass models ${name}".`
    : `no such file. Name ${MODEL_NAMES_HELP}.`;
  throw new InputError(`--model ${name}: ${remedy}`);
}

/** What `--model` takes. */
export const MODEL_NAMES_HELP = MODEL_KINDS.map(({ namesHelp }) => namesHelp).join(', ');

/** The value of `--model` that leads to this model. */
export const nameOfModel = (settings: ModelSettings): string => checkpointOf(settings) ?? settings.kind;

/** A checkpoint's path must lead to it from the working folder. */
export const modelNeeds = (settings: ModelSettings, device: DeviceName = 'native'): ModelNeeds =>
  kindOf(settings).needs(settings, device);

/** Builds a model on this thread's device. `seed` keys all of its random numbers. */
export const createModel = (settings: ModelSettings, seed: number, device: Device): Promise<WeatherModel> =>
  kindOf(settings).create(settings, seed, device);
