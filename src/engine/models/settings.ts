// Apart from the models themselves, so that reading settings does not load TensorFlow.js.
import { z } from 'zod';

const builtinSchema = z.strictObject({
  kind: z.literal('builtin'),
  truncation: z.int().min(21).max(85).default(42).describe('The highest total wavenumber: 42 is about 2.8 degrees.'),
  levels: z.int().min(5).max(40).default(10).describe('The number of equal sigma layers.'),
  noise: z.number().min(0).max(5).default(1).describe('Scales the stochastic tendencies; 0 turns them off.'),
});

export const modelSchema = z.discriminatedUnion('kind', [builtinSchema]);

export type BuiltinSettings = z.output<typeof builtinSchema>;
export type ModelSettings = z.output<typeof modelSchema>;

/** As in "built-in T42 L10". */
export function modelLabel(settings: ModelSettings): string {
  return `built-in T${settings.truncation} L${settings.levels}`;
}
