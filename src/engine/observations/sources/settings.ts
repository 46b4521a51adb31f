import { z } from 'zod';
import { DAY_MINUTES, HOUR_S } from '../../constants.ts';
import { sourceQualitySchema } from '../quality/source-settings.ts';
import { readSettingsSchema } from '../readers/settings.ts';
import { hasDate, isAddress } from './date-pattern.ts';

export const pollSchema = z.strictObject({
  everyMinutes: z.number().min(1).max(DAY_MINUTES).default(10).describe('How often the address is asked.'),
  timeoutSeconds: z.number().positive().max(HOUR_S).default(120).describe('The time allowed for one whole download.'),
  retries: z.int().min(0).max(10).default(3).describe('Further tries after a failure that may pass.'),
  backoffSeconds: z
    .number()
    .min(0)
    .max(300)
    .default(2)
    .describe('The wait before the first retry. It doubles for each further one.'),
  maxMegabytes: z.number().positive().max(2000).default(256).describe('A larger download is refused.'),
});

function addressFault(path: string): string | undefined {
  if (!isAddress(path)) {
    return /^[a-z][\w+]+:\/\//i.test(path) ? 'expected a path, or an address with http:// or https://' : undefined;
  }
  if (!URL.canParse(path)) return 'this is not a valid address';
  const { username, password } = new URL(path);
  return username || password ? 'a name and password in an address would be stored in every restart' : undefined;
}

export const sourceSchema = z
  .strictObject({
    name: z.string().min(1).describe('What feedback and statistics call this source.'),
    path: z
      .string()
      .min(1)
      .describe('A file, a folder, a glob or an HTTP(S) address. It may hold a date, as in obs/%Y%m%d%H.csv.'),
    role: z
      .enum(['assimilate', 'monitor', 'off'])
      .default('assimilate')
      .describe('Whether the reports are assimilated, only compared with the ensemble, or not read.'),
    onFailure: z
      .enum(['stop', 'continue'])
      .optional()
      .describe('What a run does if the source cannot be read. By default it stops, unless it follows the clock.'),
    stepMinutes: z.int().min(1).optional().describe('With a date in the path: the time from one file to the next.'),
    reachHours: z
      .number()
      .min(0)
      .max(8784)
      .optional()
      .describe("With a date in the path: how far a file's reports may lie outside the period that its name gives."),
    poll: pollSchema.optional().describe('How an address is polled.'),
    ...sourceQualitySchema.shape,
    ...readSettingsSchema.shape,
  })
  .superRefine((source, context) => {
    const { path } = source;
    const refuse = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
    const fault = addressFault(path);
    if (fault) refuse('path', fault);
    if (source.poll && !isAddress(path)) refuse('poll', 'only an address is polled');
    for (const key of ['stepMinutes', 'reachHours'] as const)
      if (source[key] !== undefined && !hasDate(path)) refuse(key, 'it needs a date in the path, such as %Y%m%d');
    if (!hasDate(path)) return;
    if (isAddress(path) && path.includes('%M') && !source.stepMinutes)
      refuse('stepMinutes', 'an address with %M needs it, or every minute would be asked for');
  });

export type SourceSettings = z.output<typeof sourceSchema>;
export type PollSettings = z.output<typeof pollSchema>;
