import { z } from 'zod';
import { length } from '../../formats/lengths.ts';

const days = (fallback: number, description: string) =>
  z.number().min(1).max(3650).default(fallback).describe(description);

export const modelErrorSchema = z.strictObject({
  learningDays: days(5, 'A steady increment is taken over by the correction in about this time.'),
  memoryDays: days(30, 'The correction fades in about this time, unless the increments renew it.'),
});

export const adaptiveInflationSchema = z.strictObject({
  most: z.number().min(1).max(2).default(1.1).describe('The largest factor on the perturbations of an analysis.'),
  least: z.number().min(0.5).max(1).default(1).describe('The smallest such factor.'),
  lengthM: length('m', z.number().min(200_000).max(20_000_000))
    .default(1_000_000)
    .describe('Reports count over about this distance.'),
});

export type ModelErrorSettings = z.output<typeof modelErrorSchema>;
export type AdaptiveInflationSettings = z.output<typeof adaptiveInflationSchema>;
