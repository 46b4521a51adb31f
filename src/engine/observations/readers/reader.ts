// What every reader of reports is given and gives back.
import { z } from 'zod';
import { isKnownEncoding } from '../../formats/text.ts';
import { parseTime } from '../../formats/time.ts';
import type { Report } from '../report-table.ts';
import { hpaPerUnit } from '../variables.ts';

/** Each settles something that a file can leave open. What a file does state always wins. */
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
    .describe('The time of the reports in a file that has no times.'),
});

export type ReadSettings = z.output<typeof readSettingsSchema>;

/** An unpacked file. */
export interface ReaderInput {
  readonly path: string;
  readonly bytes: Buffer;
  readonly settings: ReadSettings;
}

export interface ReaderOutput {
  add(report: Report): void;
  /** A row that cannot be read. The reason names the remedy. */
  reject(line: number, reason: string): void;
  warn(message: string): void;
}

export interface Reader {
  readonly format: string;
  /** How a user can tell the format, for the message about a file that no reader knows. */
  readonly hallmark: string;
  /** Judges by content, never by name. */
  recognises(input: ReaderInput): boolean;
  read(input: ReaderInput, output: ReaderOutput): void;
}

/** A read setting as `windlass obs` spells it. */
export const flagOf = (setting: string): string => `--${setting.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** The end of a sentence that names a read setting in both of its forms. */
export function remedyBy(setting: keyof ReadSettings, values: string): string {
  return `set the source's "${setting}" (${flagOf(setting)} for windlass obs) to ${values}`;
}
