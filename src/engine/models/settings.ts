// Apart from the models themselves, so that reading settings does not load TensorFlow.js.
import { basename, resolve } from 'node:path';
import { z } from 'zod';

const builtinSchema = z.strictObject({
  kind: z.literal('builtin'),
  truncation: z.int().min(21).max(85).default(42).describe('The highest total wavenumber: 42 is about 2.8 degrees.'),
  levels: z.int().min(5).max(40).default(10).describe('The number of equal sigma layers.'),
  noise: z.number().min(0).max(5).default(1).describe('Scales the stochastic tendencies; 0 turns them off.'),
});

const neuralGcmSchema = z.strictObject({
  kind: z.literal('neuralgcm'),
  checkpoint: z.string().min(1).describe('The .pkl file.'),
  forcing: z
    .array(z.string().min(1))
    .min(1)
    .optional()
    .describe('Gridded files of SST and sea ice. Without them the first values are kept.'),
  noise: z.boolean().default(true).describe("Whether a stochastic checkpoint's random fields are drawn, or zero."),
  fixMeanSurfacePressure: z
    .boolean()
    .default(false)
    .describe('Holds the global mean of ln ps, against steps and increments alike.'),
});

export const modelSchema = z.discriminatedUnion('kind', [builtinSchema, neuralGcmSchema]);

export type BuiltinSettings = z.output<typeof builtinSchema>;
export type NeuralGcmSettings = z.output<typeof neuralGcmSchema>;
export type ModelSettings = z.output<typeof modelSchema>;

/** Enough that a product of two fields does not alias. The grid has half as many latitudes. */
export const builtinLongitudes = (truncation: number): number => 8 * Math.ceil((3 * truncation + 1) / 8);

/** As in "built-in T42 L10". */
export function modelLabel(settings: ModelSettings): string {
  if (settings.kind === 'neuralgcm') return `NeuralGCM ${basename(settings.checkpoint, '.pkl')}`;
  return `built-in T${settings.truncation} L${settings.levels}`;
}

/** The same settings with their relative paths taken from a folder. */
export function resolveModelPaths(settings: ModelSettings, baseDir: string): ModelSettings {
  if (settings.kind === 'builtin') return settings;
  const forcing = settings.forcing?.map((path) => resolve(baseDir, path));
  return { ...settings, checkpoint: resolve(baseDir, settings.checkpoint), forcing };
}

export const forcingFilesOf = (settings: ModelSettings): string[] | undefined =>
  settings.kind === 'builtin' ? undefined : settings.forcing;
