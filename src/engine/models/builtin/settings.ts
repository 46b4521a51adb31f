import { z } from 'zod';

export const builtinSchema = z.strictObject({
  kind: z.literal('builtin'),
  physics: z
    .enum(['dry', 'moist'])
    .optional()
    .describe(
      'Relaxation to a set temperature, or radiation, rain and a real surface. New experiments are moist, and a file that names neither is dry.',
    ),
  truncation: z.int().min(21).max(85).default(42).describe('The highest total wavenumber: 42 is about 2.8 degrees.'),
  levels: z.int().min(5).max(40).default(10).describe('The number of sigma layers.'),
  noise: z.number().min(0).max(5).default(1).describe('Scales the stochastic tendencies; 0 turns them off.'),
});

export type BuiltinSettings = z.output<typeof builtinSchema>;

/** Enough that a product of two fields does not alias. The grid has half as many latitudes. */
export const builtinLongitudes = (truncation: number): number => 8 * Math.ceil((3 * truncation + 1) / 8);
