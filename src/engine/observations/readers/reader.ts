// What every reader of reports is given and gives back.
import { linesOf } from '../../formats/text.ts';
import type { Report, Sighting } from '../report-table.ts';
import type { ReportVariable } from '../variables/entry.ts';
import { ALTIMETER_SETTING, SEA_LEVEL_PRESSURE, STATION_PRESSURE, VARIABLES } from '../variables.ts';
import { RowFault } from './faults.ts';
import type { ReadSettings } from './settings.ts';
import type { StationLookup } from './stations.ts';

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

const THREE_PRESSURES = [STATION_PRESSURE, ALTIMETER_SETTING, SEA_LEVEL_PRESSURE].map((code) => VARIABLES[code]);

/** Adds a station pressure, an altimeter setting and a sea-level pressure, given in that order. NaN stands for none. */
export function addPressures(output: ReaderOutput, sighting: Sighting, ...pressuresHpa: number[]): void {
  pressuresHpa.forEach((hpa, index) => {
    if (!Number.isNaN(hpa)) output.add(sighting, THREE_PRESSURES[index], hpa);
  });
}
