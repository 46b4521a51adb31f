import { z } from 'zod';

export const neuralGcmSchema = z.strictObject({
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

export type NeuralGcmSettings = z.output<typeof neuralGcmSchema>;
