import { z } from 'zod';
import { length } from '../../formats/lengths.ts';

const positive = (fallback: number, description: string) =>
  z.number().positive().default(fallback).describe(description);

export const qualitySchema = z
  .strictObject({
    stationPressureErrorHpa: positive(1, 'Error of a station pressure where neither report nor source gives one.'),
    altimeterErrorHpa: positive(1.6, 'Error of an altimeter setting where neither report nor source gives one.'),
    seaLevelErrorHpa: positive(1.6, 'Error of a sea-level pressure where neither report nor source gives one.'),
    heightErrorHpaPerM: z
      .number()
      .nonnegative()
      .default(0.001)
      .describe("Error added for each metre between the station and the model's ground."),
    minPressureHpa: positive(850, 'Lowest pressure accepted, reduced to sea level.'),
    maxPressureHpa: positive(1090, 'Highest pressure accepted, reduced to sea level.'),
    maxContradictionHpa: positive(4, 'Largest difference accepted between the pressures of one report.'),
    maxHeightGapM: positive(1000, "Largest distance accepted between a station and the model's ground."),
    backgroundCheckSigmas: positive(3.2, 'Largest |O-B| accepted, in units of sqrt(spread² + error²).'),
    buddyRadiusKm: length('km', z.number().min(0).max(5000))
      .default(500)
      .describe('How far nearby sites can rescue or contradict a report; twice as far aloft. 0 turns that off.'),
    biasMemoryDays: z
      .number()
      .min(0)
      .default(60)
      .describe("How long a station's running bias takes to be forgotten. 0 turns the correction off."),
    superobKm: length('km', z.number().min(1).max(5000))
      .optional()
      .describe('Merges the assimilated reports in each box of this side, for the sources that set no thinning.'),
    leastErrorOverSpread: z
      .number()
      .min(0)
      .max(2)
      .optional()
      .describe("Raises a report's error to this share of the background's spread, which softens a cold start."),
    repeats: z
      .enum(['inflate', 'thin'])
      .default('inflate')
      .describe(
        "For a site's several pressures in a window: multiply their errors by the square root of their number, " +
          'or keep only the one nearest the analysis time.',
      ),
  })
  .refine(({ minPressureHpa, maxPressureHpa }) => minPressureHpa < maxPressureHpa, {
    path: ['minPressureHpa'],
    message: 'It must be less than maxPressureHpa.',
  });

export type QualitySettings = z.output<typeof qualitySchema>;
