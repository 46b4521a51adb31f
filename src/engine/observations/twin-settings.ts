import { z } from 'zod';
import { blocklistSchema } from './quality/source-settings.ts';
import { blocksSchema } from './station-blocks.ts';

const hours = z.int().min(1).max(240);

export const twinSchema = z
  .strictObject({
    stations: z.int().min(1).max(100_000).default(1500).describe('The size of the network of barometers.'),
    errorHpa: z.number().positive().default(1).describe("The standard deviation of the pressures' errors."),
    everyHours: hours.default(3).describe('How often each station reports.'),
    soundings: z.int().min(0).max(10_000).default(0).describe('The number of sites that launch soundings.'),
    soundingEveryHours: hours.default(12).describe('How often each site launches a sounding.'),
    grossErrorShare: z
      .number()
      .min(0)
      .max(1)
      .default(0)
      .describe('The share of the reports that are wrong by 10 to 20 times their error.'),
    biasedStations: z.int().min(0).default(0).describe('This many stations, from number 1 on, have a bias.'),
    biasHpa: z.number().min(-50).max(50).default(2).describe('What each biased station adds to its pressures.'),
    blocklist: blocklistSchema,
    blocks: blocksSchema,
    role: z.enum(['assimilate', 'monitor']).default('assimilate').describe('"monitor" leaves the ensemble free.'),
  })
  .refine(({ stations, biasedStations }) => biasedStations <= stations, {
    path: ['biasedStations'],
    message: 'it cannot exceed twin.stations',
  });

export type TwinSettings = z.output<typeof twinSchema>;
