import { checkLineLengths, linesOf, looksLikeText, toUtf8 } from '../../formats/text.ts';
import { bufrReader } from './bufr.ts';
import { Collector, type ReportContent } from './collector.ts';
import { csvReader } from './csv/index.ts';
import { dartReader } from './dart.ts';
import { igraReader } from './igra.ts';
import { isdLiteReader, isdReader } from './isd.ts';
import { ispdReader, psobsReader } from './ispd.ts';
import { metarReader } from './metar.ts';
import { netcdfReader } from './netcdf.ts';
import type { ReadSettings } from './settings.ts';
import { UnknownFormatError } from './faults.ts';
import type { Reader, ReaderInput } from './reader.ts';
import { stationTableFormat } from './station-file.ts';
import { StationLookup } from './stations.ts';
import { unpackedFiles, type UnpackedFile } from './unpack.ts';

/** The first that recognises a file reads it, so the most particular formats go first. */
const READERS: readonly Reader[] = [
  netcdfReader,
  bufrReader,
  dartReader,
  igraReader,
  isdReader,
  isdLiteReader,
  ispdReader,
  psobsReader,
  csvReader,
  metarReader,
];

const HEAD_BYTES = 1 << 16;
const HEAD_LINES = 200;
/** By their first bytes, read as Latin-1. */
const LOOK_ALIKES: readonly (readonly [string, string])[] = [
  ['\xd0\xcf\x11\xe0', "this is a spreadsheet's own file. Save the sheet as CSV."],
  ['BZh', 'it is packed with bzip2. Unpack it, or pack it with gzip.'],
  ['\xfd7zXZ', 'it is packed with xz. Unpack it, or pack it with gzip.'],
  ['\x1f\x9d', 'it is packed with compress. Unpack it with gunzip.'],
  ['GRIB', 'this is GRIB, which holds grids and not reports. Check that it is the right file.'],
  ['PAR1', 'this is Parquet. Save the table as CSV.'],
  ['<', 'this is a web page or XML, not a file of reports. Check the address that it came from.'],
];

export class StationTableError extends UnknownFormatError {}

export interface ReportFile extends ReportContent {
  readonly format: string;
}

export interface ReadRange {
  /** Only rows from this time (inclusive) to `toMs` (exclusive) are kept. */
  readonly fromMs?: number;
  readonly toMs?: number;
  /** A time near the reports, such as that of a download. It dates a file that nothing else does. */
  readonly nearMs?: number;
  /** The source's path. If that has a date in it, `nearMs` is that date. */
  readonly pattern?: string;
}

function headOf({ bytes, path }: UnpackedFile, { encoding }: ReadSettings): string[] {
  if (!looksLikeText(bytes)) return [];
  return [...linesOf(toUtf8(bytes.subarray(0, HEAD_BYTES), path, { encoding }))].slice(0, HEAD_LINES);
}

function readerOf(input: ReaderInput): Reader {
  const { path, bytes, head } = input;
  if (!bytes.length) throw new UnknownFormatError(`${path}: the file is empty. Copy or download it again.`);
  const reader = READERS.find((candidate) => candidate.recognises(input));
  if (reader) return reader;
  if (stationTableFormat(head)) {
    throw new StationTableError(`${path}: this is a station table. Name it as a source's "stations" (--stations).`);
  }
  if (bytes.toString('latin1', 257, 262) === 'ustar')
    throw new UnknownFormatError(`${path}: this is a tar archive. Unpack it, and name its folder or one of its files.`);
  const opening = bytes.toString('latin1', 0, 8);
  const advice =
    LOOK_ALIKES.find(([mark]) => opening.startsWith(mark))?.[1] ??
    'not a known format of reports. Save it as CSV with the header ' +
      'time,station,lat,lon,elevation_m,variable,value,units, or as another format in docs/report-formats.md.';
  throw new UnknownFormatError(`${path}: ${advice}`);
}

/** Reads a file of reports in any known format, or all those in an archive. */
export async function readReports(
  path: string,
  settings: ReadSettings,
  warn: (message: string) => void,
  { fromMs = -Infinity, toMs = Infinity, nearMs, pattern = '' }: ReadRange = {},
): Promise<ReportFile> {
  const collector = new Collector(fromMs, toMs, warn);
  const stations = new StationLookup(settings.stations, warn);
  const formats = new Set<string>();
  const skipped: UnknownFormatError[] = [];
  for (const file of unpackedFiles(path)) {
    const text = (): Buffer => {
      const utf8 = toUtf8(file.bytes, file.path, { encoding: settings.encoding, warn });
      checkLineLengths(utf8, file.path);
      return utf8;
    };
    const input = { ...file, head: headOf(file, settings), settings, stations, nearMs, pattern, text };
    try {
      const format = await readerOf(input).read(input, collector.outputFor(file.path));
      formats.add([format, ...file.packings].join(', '));
    } catch (error) {
      // Archives often hold notes too. Those are passed over; a faulty table is not.
      if (!(error instanceof UnknownFormatError)) throw error;
      skipped.push(error);
    }
  }
  if (!formats.size) throw skipped[0] ?? new UnknownFormatError(`${path}: the archive is empty. Download it again.`);
  for (const { message } of skipped) warn(`Skipped ${message}`);
  const content = collector.finish(path);
  stations.warnOfUnknown(path);
  return { format: [...formats].join('; '), ...content };
}
