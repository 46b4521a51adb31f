import { z } from 'zod';
import { DEVICE_CHOICES } from '../../compute/device-names.ts';
import { MINUTE_MS } from '../../constants.ts';
import { length } from '../../formats/lengths.ts';
import { formatTime, parseTime } from '../../formats/time.ts';
import { modelSchema, DEFAULT_MODEL } from '../../models/kinds.ts';
import { isSameKind } from '../../models/settings.ts';
import { qualitySchema } from '../../observations/quality/settings.ts';
import { sourceSchema } from '../../observations/sources/settings.ts';
import { twinSchema, type TwinSettings } from '../../observations/twin-settings.ts';
import { FORMAT_VERSION } from '../format.ts';
import { adaptiveInflationSchema, hybridGainSchema, modelErrorSchema } from './learning.ts';
import { isMapping, overlay, type Mapping } from './overlay.ts';
import { retentionSchema } from './retention.ts';
import { taskSettingsShape } from './tasks.ts';
import { usesStaticCovariance, weatherFilterSchema } from './weather-filter.ts';

export { isMapping, overlay, type Mapping };

/** Settings with a model chosen. What they said of another kind of model is dropped. */
export function withModel(settings: Mapping, model: Mapping): Mapping {
  const sameKind = isMapping(settings.model) && isSameKind(settings.model, model);
  return { ...settings, model: sameKind ? overlay(settings.model, model) : model };
}

export const TWIN_SOURCE = 'twin';

const hours = z.int().min(1).max(240);

const timeSchema = z
  .preprocess((value) => (typeof value === 'number' ? String(value) : value), z.string())
  .refine((text) => parseTime(text) % MINUTE_MS === 0, 'expected a time in UTC such as 1995-03-18T00:00Z')
  .transform((text) => formatTime(parseTime(text)));

const timingSchema = z
  .strictObject({
    lengthHours: hours.default(6).describe('From one analysis to the next.'),
    windowHours: hours.optional().describe('The span of reports used, centred on the analysis. By default the length.'),
    outputStepHours: hours.default(1).describe('The model is compared with reports by interpolating between outputs.'),
  })
  .refine(({ lengthHours, windowHours = 0 }) => windowHours <= lengthHours, {
    path: ['windowHours'],
    message: 'a window longer than lengthHours would use reports twice',
  })
  .refine(({ lengthHours, outputStepHours }) => lengthHours % outputStepHours === 0, {
    path: ['outputStepHours'],
    message: 'it must divide lengthHours',
  });

const followSchema = z.strictObject({
  cutoffMinutes: z.number().min(0).max(43_200).default(20).describe('How long after its end a window awaits reports.'),
});

const firstGuessSchema = z.strictObject({
  files: z.array(z.string().min(1)).min(1).describe('NetCDF or GRIB files with a global state on pressure levels.'),
  time: timeSchema.optional().describe('Which of their times. By default the last before the first forecast begins.'),
  perturbation: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('From 0, the state itself, to 1, unrelated weather of its season.'),
  spinUpHours: z
    .int()
    .min(0)
    .max(2400)
    .default(6)
    .describe('How long members run first, if the state is of another date.'),
});

const incrementsSchema = z.strictObject({
  incremental: z.boolean().default(false).describe('Feeds each increment in over a cycle centred on the analysis.'),
  smoothingWavenumber: z
    .int()
    .min(2)
    .optional()
    .describe('Damps increments by 1/e at this total wavenumber, and more beyond.'),
});

export const staticCovarianceSchema = z.strictObject({
  pressureHpa: z
    .number()
    .positive()
    .default(1.5)
    .describe("The standard deviation of the background's surface pressure."),
  lengthM: length('m', z.number().min(100_000).max(2_000_000))
    .default(500_000)
    .describe('The length L in the correlation, exp(−r²/2L²).'),
});

export const settingsSchema = z
  .strictObject({
    formatVersion: z
      .literal(FORMAT_VERSION)
      .default(FORMAT_VERSION)
      .describe('The version of this file. Leave it as it is.'),
    start: timeSchema.describe('The time of the first analysis, in UTC.'),
    cycles: z.int().min(1).default(4).describe('A run stops once the experiment has this many cycles.'),
    members: z.int().min(2).max(1000).default(40).describe('The size of the ensemble.'),
    seed: z.int().default(1).describe('Keys all random numbers.'),
    initial: z.string().min(1).optional().describe('A restart to go on from. Without one, the ensemble starts cold.'),
    firstGuess: firstGuessSchema.optional().describe('A gridded state to make the first ensemble from.'),
    device: z.enum(DEVICE_CHOICES).default('auto').describe('Where the model runs.'),
    tasks: z.int().min(1).max(1024).optional().describe('Worker threads. By default one for each core.'),
    ...taskSettingsShape,
    timing: timingSchema.prefault({}).describe('The cycle and its window of reports.'),
    model: z
      .preprocess((value) => overlay(DEFAULT_MODEL, value), modelSchema)
      .prefault({})
      .describe('The forecast model.'),
    filter: weatherFilterSchema
      .prefault({})
      .describe("The method of analysis, with PDAF's options. Lengths are in metres, or as in 1500 km."),
    staticCovariance: staticCovarianceSchema
      .optional()
      .describe('The background covariance of parameterised and hybrid 3DVar.'),
    increments: incrementsSchema.prefault({}).describe('How the analysis goes back into the model.'),
    modelError: modelErrorSchema.optional().describe("Learns the model's error from the increments, and corrects it."),
    hybridGain: hybridGainSchema.optional().describe('Fits the detail of pressure that the ensemble cannot represent.'),
    adaptiveInflation: adaptiveInflationSchema
      .optional()
      .describe('Learns where the ensemble needs more spread, or less.'),
    quality: qualitySchema.prefault({}).describe('The checks and the errors of reports.'),
    sources: z.array(sourceSchema).default([]).describe('Files, folders, globs or addresses of reports.'),
    follow: followSchema.prefault({}).describe('Cycling in real time, with "windlass run --follow".'),
    retention: retentionSchema.optional().describe("Which of old cycles' files are kept. By default all."),
    twin: twinSchema.optional().describe('A truth run that generates reports, so that the true error is known.'),
  })
  .superRefine(({ sources, twin, increments, timing, filter, staticCovariance }, context) => {
    if (staticCovariance && !usesStaticCovariance(filter)) {
      context.addIssue({
        code: 'custom',
        path: ['staticCovariance'],
        message: 'only parameterised and hybrid 3DVar use it',
      });
    }
    if (increments.incremental && timing.lengthHours % 2) {
      context.addIssue({
        code: 'custom',
        path: ['increments', 'incremental'],
        message: 'it needs an even timing.lengthHours',
      });
    }
    const names = twin ? [TWIN_SOURCE] : [];
    sources.forEach(({ name }, index) => {
      if (names.includes(name)) {
        context.addIssue({ code: 'custom', path: ['sources', index, 'name'], message: 'another source has this name' });
      }
      names.push(name);
    });
  });

export type Settings = z.output<typeof settingsSchema>;
export type { TwinSettings };
export type StaticCovarianceSettings = z.output<typeof staticCovarianceSchema>;
