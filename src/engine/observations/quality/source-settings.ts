// What a source says about the errors of its reports, and about which of them to use.
import { z } from 'zod';
import { length } from '../../formats/lengths.ts';
import { QUANTITIES, type SourceErrorKey } from '../quantities.ts';
import { blocksSchema } from '../station-blocks.ts';

const errorSettings = Object.fromEntries(
  QUANTITIES.map(({ sourceError: { key, description } }) => [
    key,
    z.number().positive().optional().describe(description),
  ]),
) as Record<SourceErrorKey, z.ZodOptional<z.ZodNumber>>;

export const blocklistSchema = z
  .array(z.string().trim().min(1, 'expected the name of a station'))
  .optional()
  .describe('Stations that are compared with the ensemble but never used. Their aliases are blocked too.');

export const sourceQualitySchema = z.strictObject({
  ...errorSettings,
  heightsBesideTemperatures: z
    .enum(['monitor', 'assimilate'])
    .optional()
    .describe(
      'What becomes of the geopotential heights of a sounding whose temperatures are assimilated. By default they ' +
        'are only monitored, because they are computed from those temperatures.',
    ),
  errorCorrelation: z
    .strictObject({
      lengthM: length('m', z.number().positive()).describe(
        'The distance at which the correlation, by Gaspari-Cohn, reaches zero.',
      ),
      share: z.number().gt(0).max(0.99).default(0.5).describe('The part of the error variance that is correlated.'),
    })
    .optional()
    .describe("Correlates the errors of this source's reports of one quantity and level with each other."),
  thinning: z
    .strictObject({
      method: z
        .enum(['thin', 'superob'])
        .default('thin')
        .describe('Keep one report of each box, or merge them all into one.'),
      boxKm: length('km', z.number().min(1).max(5000)).default(100).describe('The side of a box.'),
    })
    .optional()
    .describe('Leaves one report of each quantity in each box, layer and window.'),
  holdBack: z
    .boolean()
    .optional()
    .describe(
      'By default the source is held back while it is wrong on a large scale. With false, it only raises the alert.',
    ),
  blocklist: blocklistSchema,
  blocks: blocksSchema,
});

export type SourceQuality = z.output<typeof sourceQualitySchema>;

/** What quality control needs to know of a source. */
export interface ReportSource extends SourceQuality {
  readonly name: string;
  readonly role: 'assimilate' | 'monitor' | 'off';
  /** The errors are known and independent, as a twin's are: nothing is added for height, and repeats all count. */
  readonly exactErrors?: boolean;
}
