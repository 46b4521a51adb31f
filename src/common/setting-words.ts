// The settings' keys and values in words, for the console and the report. experiment.yaml keeps the identifiers.
import type { KeyPath } from '../engine/experiment/settings/keys.ts';
import { brief, capitalised } from './format.ts';

/** A key ends with its unit. The longer endings come first. */
const UNITS = {
  KgPerKg: 'kg/kg',
  HpaPerM: 'hPa/m',
  MPerS: 'm/s',
  Hpa: 'hPa',
  Km: 'km',
  Mb: 'MB',
  Megabytes: 'MB',
  Hours: 'h',
  Minutes: 'min',
  Seconds: 's',
  Days: 'days',
  K: 'K',
  M: 'm',
};

/** The names that do not become words by being split at their capitals. A key is looked up without its unit. */
const WORDS: Record<string, string> = {
  spinUp: 'spin-up',
  seaLevelError: 'sea-level error',
  geopotentialHeightError: 'height error',
  heightsBesideTemperatures: "soundings' heights",
  superob: 'super-observation',
  cpusPerTask: 'CPUs per task',
  gpusPerTask: 'GPUs per task',
  initial: 'initial restart',
  most: 'largest factor',
  least: 'smallest factor',
  hybridKappa: 'hybrid κ',
  gpu: 'GPU',
  wasm: 'WebAssembly',
  slurm: 'Slurm',
  builtin: 'built-in',
  neuralgcm: 'NeuralGCM',
  gaspariCohn: 'Gaspari–Cohn',
  gaussian: 'Gaussian',
  cartesian: 'Cartesian',
  cholesky: 'Cholesky',
  randomOmega: 'random Ω',
  skewKurtAlpha: 'skewness, kurtosis, alpha',
  skewKurtLinear: 'skewness, kurtosis, linear',
  lbfgs: 'L-BFGS',
  cgPlus: 'CG+',
  cg: 'CG',
  dmy: 'day first',
  mdy: 'month first',
};

/** `greatCircle` is "great circle". The name of a method, such as LEnKF, stays as it is. */
export function wordsOf(name: string): string {
  if (Object.hasOwn(WORDS, name)) return WORDS[name];
  if (!/^[a-z][a-zA-Z\d]*$/.test(name)) return name;
  return name.replace(/(?<=[a-z])(?:[A-Z]{2,}|[A-Z]|\d+)/g, (part) => ` ${part[1] ? part : part.toLowerCase()}`);
}

export const METRES_PER_KM = 1000;

/** Whether a setting is a length that is stored in metres and shown in km. */
export const isLength = (path: KeyPath): boolean =>
  /(^|\.)(lengthM|localisation\.(cutoff|support))$/.test(path.join('.'));

/** `['thinning', 'boxKm']` is "Thinning: box (km)". The first `skipped` keys go without saying. */
export function labelOf(path: KeyPath, skipped = 0): string {
  const words = path.map(String).map((key, n) => {
    const [ending = '', stored] = Object.entries(UNITS).find(([suffix]) => key.endsWith(suffix)) ?? [];
    const units = isLength(path.slice(0, n + 1)) ? 'km' : stored;
    return wordsOf(key.slice(0, key.length - ending.length)) + (units ? ` (${units})` : '');
  });
  return capitalised(words.slice(skipped).join(': '));
}

/** What holds where a setting is left out, by the end of its key. Any other such setting is off. */
const IF_LEFT_OUT: [RegExp, string][] = [
  [/^model\.physics$/, 'dry'],
  [/^initial$|\.(period|blocklist|blocks|files|checkpoint)$|^firstGuess$/, 'none'],
  [/^tasks$/, 'one for each core'],
  [/^firstGuess\.time$/, 'the latest in time'],
  [/^firstGuess\.perturbation$/, "by the state's age"],
  [/^slurm\./, "the cluster's choice"],
  [/^timing\.windowHours$/, "the cycle's length"],
  [/^model\.forcing$/, "the first state's"],
  [/\.support$/, 'the cutoff'],
  [/\.vertical$/, 'for soundings only'],
  [/\.hybridKappa$/, 'the members'],
  [/\.ensembleWeight$/, '0.5'],
  [/\.errorHpa$/, 'by kind'],
  [/^sources\..*Error[A-Z]\w*$/, 'by level'],
  [/\.heightsBesideTemperatures$/, 'monitor'],
  [/\.holdBack$/, 'on'],
  [/\.onFailure$/, 'stop, unless live'],
  [/\.stepMinutes$/, 'from the path'],
  [/\.(encoding|dateOrder|units|time)$/, 'as the file says'],
  [/^sources\..*\.stations$/, 'the shipped table'],
  [/^retention/, 'keep all'],
];

export const ifLeftOut = (path: KeyPath): string =>
  IF_LEFT_OUT.find(([pattern]) => pattern.test(path.join('.')))?.[1] ?? 'off';

/** These hold the user's own text, which is never reworded. */
const FREE_TEXT = /^(name|path|initial|files|checkpoint|forcing|partition|account|stations?|reason|blocklist|units)$/;

export function valueText(path: KeyPath, value: unknown): string {
  if (value === undefined || value === null) return ifLeftOut(path);
  if (Array.isArray(value)) return value.map((item) => valueText(path, item)).join(', ') || 'none';
  if (typeof value === 'boolean') return value ? 'on' : 'off';
  if (typeof value === 'number') return brief(isLength(path) ? value / METRES_PER_KM : value, 12);
  if (typeof value === 'string' && /^(start|time|until)$/.test(String(path.at(-1))))
    return value.replace(/T(\d\d:\d\d):00Z$/, ' $1');
  if (typeof value === 'string') return FREE_TEXT.test(String(path.at(-1))) ? value : wordsOf(value);
  const parts = Object.entries(value).map(([key, part]) => {
    const label = labelOf([...path, key], path.length);
    return `${label[0].toLowerCase()}${label.slice(1)}: ${valueText([...path, key], part)}`;
  });
  return parts.join('; ') || 'on';
}
