// What every reader of reports is given and gives back.
import { z } from 'zod';
import { InputError } from '../../errors.ts';
import { isKnownEncoding, linesOf } from '../../formats/text.ts';
import { parseTime } from '../../formats/time.ts';
import type { Report } from '../report-table.ts';
import { hpaPerUnit, VARIABLES, type ReportVariable } from '../variables.ts';
import type { StationLookup } from './stations.ts';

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
    .describe('The time of a file that has no full dates. Without it, a date in the name of the file is used.'),
  stations: z
    .string()
    .min(1, 'Name a file.')
    .optional()
    .describe('A station table (CSV or GEMPAK) for reports without a position, in place of the one that is shipped.'),
});

export type ReadSettings = z.output<typeof readSettingsSchema>;

/** An unpacked file. */
export interface ReaderInput {
  /** For messages. It names the archive too, if there is one. */
  readonly path: string;
  /** The file's own name, then those of the archives around it. */
  readonly names: readonly string[];
  readonly bytes: Buffer;
  /** The first lines of a text, and none of any other file. */
  readonly head: readonly string[];
  readonly settings: ReadSettings;
  readonly stations: StationLookup;
  /** A time near the reports, where neither the file, its name nor the settings give one. */
  readonly nearMs: number | undefined;
  /** The source's path. If that has a date in it, `nearMs` is that date. */
  readonly pattern: string;
  /** The whole of a text, as UTF-8. */
  text(): Buffer;
}

/** When and where. */
export type Sighting = Pick<Report, 'timeMs' | 'station' | 'latDeg' | 'lonDeg' | 'elevationM'>;

export type Details = Pick<Report, 'pressureHpa' | 'reportedError' | 'reportType'>;

export interface ReaderOutput {
  /** Whether reports of this time are kept. A reader may spare itself the others. */
  wants(timeMs: number): boolean;
  add(sighting: Sighting, variable: ReportVariable, value: number, details?: Details): void;
  /** Counts values that are not supported and get no row. */
  passOver(name: string, count?: number): void;
  /** A record that cannot be read, by its line or by words such as "message 3". The reason names the remedy. */
  reject(place: number | string, reason: string): void;
  warn(message: string): void;
}

export interface Reader {
  /** Judges by content, never by name. */
  recognises(input: ReaderInput): boolean;
  /** Gives the name of the format. */
  read(input: ReaderInput, output: ReaderOutput): string | Promise<string>;
}

/** The name under which a value is passed over if its archive has found it wrong. */
export const MARKED_ERRONEOUS = 'marked_erroneous';

/** The file may be sound, but it is not one of reports. */
export class UnknownFormatError extends InputError {}

/** Why a record cannot be read, and the remedy. */
export class RowFault extends Error {}

/** Text for a message: quoted, on one line and short. */
export const quoted = (cell: string): string => JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);

/** Hands each line that is not blank to a function, and rejects those for which it throws a `RowFault`. */
export function readLines(input: ReaderInput, output: ReaderOutput, read: (text: string, line: number) => void): void {
  let line = 0;
  for (const text of linesOf(input.text())) {
    line++;
    // Files joined end to end keep their byte-order marks, and those from DOS end with a control-Z.
    if (!/[^\s\p{Cc}]/u.test(text)) continue;
    try {
      read(text[0] === '\ufeff' ? text.slice(1) : text, line);
    } catch (error) {
      if (!(error instanceof RowFault)) throw error;
      output.reject(line, error.message);
    }
  }
}

/** Adds the pressures, in hPa and in the order of `VARIABLES`, that are not NaN. */
export function addPressures(output: ReaderOutput, sighting: Sighting, ...pressuresHpa: number[]): void {
  pressuresHpa.forEach((hpa, code) => {
    if (!Number.isNaN(hpa)) output.add(sighting, VARIABLES[code], hpa);
  });
}

/** A read setting as `windlass obs` spells it. */
export const flagOf = (setting: string): string => `--${setting.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** The end of a sentence that names a read setting in both of its forms. */
export function remedyBy(setting: keyof ReadSettings, values: string): string {
  return `set the source's "${setting}" (${flagOf(setting)} for windlass obs) to ${values}`;
}
