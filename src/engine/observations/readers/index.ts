import { gunzipSync } from 'node:zlib';
import { InputError, messageOf } from '../../errors.ts';
import { readInputFile } from '../../formats/files.ts';
import { ReportTableBuilder, type ReportTable } from '../report-table.ts';
import { csvReader } from './csv.ts';
import type { Reader, ReadSettings } from './reader.ts';

/** The first that recognises a file reads it, so the most particular formats go first. */
const READERS: readonly Reader[] = [csvReader];

const MOST_UNPACKED_BYTES = 2 ** 31;
const MOST_BAD_ROWS_NAMED = 20;

export class UnknownFormatError extends InputError {}

export interface ReportFile {
  readonly format: string;
  readonly table: ReportTable;
  /** Rows that could not be read, and so are not in the table. */
  readonly badRows: number;
}

function gunzip(bytes: Buffer, path: string): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MOST_UNPACKED_BYTES });
  } catch (error) {
    if (error instanceof RangeError) throw new InputError(`${path}: it unpacks to more than 2 GiB. Split it.`);
    throw new InputError(`${path}: not a whole gzip file (${messageOf(error)}). Copy or download it again.`);
  }
}

/** Reads a file of reports in any known format, packed with gzip or not. */
export function readReportFile(path: string, settings: ReadSettings, warn: (message: string) => void): ReportFile {
  const stored = readInputFile(path);
  const packed = stored[0] === 0x1f && stored[1] === 0x8b;
  const input = { path, bytes: packed ? gunzip(stored, path) : stored, settings };
  if (!input.bytes.length) throw new UnknownFormatError(`${path}: the file is empty. Copy or download it again.`);
  const reader = READERS.find((candidate) => candidate.recognises(input));
  if (!reader) {
    const known = READERS.map(({ format, hallmark }) => `${format} (${hallmark})`).join('; ');
    throw new UnknownFormatError(`${path}: not a known format of reports. Save it as: ${known}.`);
  }

  const builder = new ReportTableBuilder();
  const faults: string[] = [];
  let badRows = 0;
  reader.read(input, {
    add: (report) => builder.add(report),
    reject(line, reason) {
      if (++badRows <= MOST_BAD_ROWS_NAMED) faults.push(`${path}, line ${line}: ${reason}`);
    },
    warn,
  });
  const table = builder.finish();
  if (!table.length && badRows) throw new InputError(`${faults[0]} No row of the file could be read.`);
  if (!table.length) warn(`${path}: the file holds no reports.`);
  for (const fault of faults) warn(`${fault} The row is left out.`);
  if (badRows > faults.length) warn(`${path}: ${badRows - faults.length} more rows could not be read.`);
  return { format: packed ? `${reader.format}, gzip` : reader.format, table, badRows };
}
