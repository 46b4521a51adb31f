// The settings that say how a source's files are read, and how messages name them.
import { z } from 'zod';
import { isKnownEncoding } from '../../formats/text.ts';
import { parseTime } from '../../formats/time.ts';
import { hpaPerUnit } from '../variables/units.ts';

/** Each setting supplies something that a file may leave unsaid. If the file does say it, the file wins. */
export const readSettingsSchema = z.strictObject({
  encoding: z
    .string()
    .refine(isKnownEncoding, 'Name a code page such as windows-1250, macintosh or shift_jis.')
    .optional()
    .describe('The code page of text that is not Unicode. Without it, windows-1252 is assumed with a warning.'),
  dateOrder: z
    .enum(['dmy', 'mdy'])
    .optional()
    .describe('Whether 01/02/1995 has the day or the month first, where no date in the file shows it.'),
  units: z
    .string()
    .refine((units) => hpaPerUnit(units) !== undefined, 'Use hPa, mb, Pa, kPa, inHg or mmHg.')
    .optional()
    .describe('The unit of pressures that state none.'),
  time: z
    .string()
    .refine((time) => !Number.isNaN(parseTime(time)), 'Write a time such as 1995-03-18T06:00Z.')
    .optional()
    .describe('The time of a file that has no full dates. Without it, a date in the name of the file is used.'),
  stations: z
    .string()
    .min(1, 'Name a file.')
    .optional()
    .describe('A station table (CSV or GEMPAK) for reports without a position, in place of the one that is shipped.'),
});

export type ReadSettings = z.output<typeof readSettingsSchema>;

/** A read setting as `windlass obs` spells it. */
export const flagOf = (setting: string): string => `--${setting.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** The end of a sentence that names a read setting in both of its forms. */
export function remedyBy(setting: keyof ReadSettings, values: string): string {
  return `set the source's "${setting}" (${flagOf(setting)} for windlass obs) to ${values}`;
}
