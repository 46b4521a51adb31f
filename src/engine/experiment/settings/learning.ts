import { z } from 'zod';
import { length } from '../../formats/lengths.ts';

const days = (fallback: number, description: string) =>
  z.number().min(1).max(3650).default(fallback).describe(description);

export const modelErrorSchema = z.strictObject({
  learningDays: days(
    15,
    'A steady increment is taken over by the correction in about this time, and sooner in a young experiment.',
  ),
  memoryDays: days(90, 'The correction fades in about this time, unless the increments renew it.'),
});

export const adaptiveInflationSchema = z.strictObject({
  most: z.number().min(1).max(2).default(1.1).describe('The largest factor on the perturbations of an analysis.'),
  least: z.number().min(0.5).max(1).default(1).describe('The smallest such factor.'),
  lengthM: length('m', z.number().min(200_000).max(20_000_000))
    .default(1_000_000)
    .describe('Reports count over about this distance.'),
});

export const hybridGainSchema = z.strictObject({
  pressureHpa: z
    .number()
    .positive()
    .max(10)
    .default(0.9)
    .describe('The error of pressure that the ensemble does not show.'),
  lengthM: length('m', z.number().min(50_000).max(1_000_000))
    .default(220_000)
    .describe('The length L in its correlation, exp(−r²/2L²).'),
});

export type HybridGainSettings = z.output<typeof hybridGainSchema>;
export type ModelErrorSettings = z.output<typeof modelErrorSchema>;
export type AdaptiveInflationSettings = z.output<typeof adaptiveInflationSchema>;
