// Where an experiment's reports come from.
import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { InputError, messageOf } from '../errors.ts';
import { readReportFile, UnknownFormatError } from './readers/index.ts';
import { readSettingsSchema } from './readers/reader.ts';
import { joinTables, type ReportTable } from './report-table.ts';

export const sourceSchema = z.strictObject({
  name: z.string().min(1).describe('What feedback and statistics call this source.'),
  path: z.string().min(1).describe("A file of reports or a folder of them, absolute or from the experiment's folder."),
  role: z
    .enum(['assimilate', 'monitor', 'off'])
    .default('assimilate')
    .describe('Whether the reports are assimilated, only compared with the ensemble, or not read.'),
  errorHpa: z.number().positive().optional().describe('Standard deviation of the error of reports that give none.'),
  errorCorrelation: z
    .strictObject({
      lengthM: z.number().positive().describe('The distance at which the correlation, by Gaspari-Cohn, reaches zero.'),
      share: z.number().gt(0).max(0.99).default(0.5).describe('The part of the error variance that is correlated.'),
    })
    .optional()
    .describe("Correlates the errors of this source's reports with each other."),
  ...readSettingsSchema.shape,
});

export type SourceSettings = z.output<typeof sourceSchema>;

export interface Source {
  readonly name: string;
  readonly role: SourceSettings['role'];
  readonly errorHpa?: number;
  /** The errors are known and independent, as a twin's are: nothing is added for height, and repeats all count. */
  readonly exactErrors?: boolean;
  /** The rows from one time (inclusive) to another (exclusive). */
  reports(fromMs: number, toMs: number): Promise<ReportTable> | ReportTable;
}

type Warn = (message: string) => void;

/** A path that cannot be examined is left to the reader of files, which says why. */
function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** In order of name, so that every machine sees the same rows first. Hidden files are left out. */
function filesUnder(folder: string): string[] {
  let entries;
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    throw new InputError(`${folder}: the folder cannot be listed (${messageOf(error)}). Check its permissions.`);
  }
  return entries
    .filter(({ name }) => !name.startsWith('.'))
    .flatMap((entry) => (entry.isDirectory() ? filesUnder(join(folder, entry.name)) : join(folder, entry.name)))
    .sort();
}

/** Folders of reports often hold notes and pictures too. Those are passed over; a faulty table is not. */
function readFolder(folder: string, settings: SourceSettings, warn: Warn): ReportTable[] {
  const tables = filesUnder(folder).flatMap((path) => {
    try {
      return readReportFile(path, settings, warn).table;
    } catch (error) {
      if (!(error instanceof UnknownFormatError)) throw error;
      warn(`Skipped ${error.message}`);
      return [];
    }
  });
  if (!tables.length) throw new InputError(`${folder}: the folder holds no file of reports. Check the path.`);
  return tables;
}

/** Reads the source's files, once. */
export async function openSource(settings: SourceSettings, baseDir: string, warn: Warn): Promise<Source> {
  const { name, role, errorHpa } = settings;
  const path = resolve(baseDir, settings.path);
  let tables: ReportTable[] = [];
  if (role !== 'off') {
    tables = isFolder(path) ? readFolder(path, settings, warn) : [readReportFile(path, settings, warn).table];
  }
  return { name, role, errorHpa, reports: (fromMs, toMs) => joinTables(tables, fromMs, toMs) };
}
