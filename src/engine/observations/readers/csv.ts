// The report table as delimited text: one row per value, columns known by their names.
import { InputError } from '../../errors.ts';
import { findDecimalMark } from '../../formats/csv-numbers.ts';
import { dateOrderOf, parseWrittenTime, type DateOrder } from '../../formats/csv-times.ts';
import { csvRecords, type CsvRecord } from '../../formats/csv.ts';
import { looksLikeText, toUtf8 } from '../../formats/text.ts';
import { parseTime } from '../../formats/time.ts';
import { REPORT_COLUMNS } from '../report-csv.ts';
import { hpaPerUnit, simplifyName } from '../variables.ts';
import { findHeader, identifyColumns, type Columns, type HeaderLine } from './csv-header.ts';
import { cellOf, quoted, remembered, RowFault, rowReader, type RowContext } from './csv-row.ts';
import { remedyBy, type Reader, type ReaderInput, type ReaderOutput } from './reader.ts';

const BYTES_TO_FIND_HEADER = 1 << 16;
const ROWS_TO_FIND_DECIMAL_MARK = 1000;

interface CsvFile extends ReaderInput {
  readonly header: HeaderLine;
  readonly columns: Columns;
  /** The records below the header, from the first again at each call. */
  readonly records: () => Iterable<CsvRecord>;
}

function* leadingNumbers({ records, columns, header }: CsvFile): Generator<string> {
  for (const { line, cells = [] } of records()) {
    if (line > header.line + ROWS_TO_FIND_DECIMAL_MARK) return;
    yield* [columns.lat, columns.lon, columns.elevation_m, columns.value].map((column) => cellOf(cells, column));
  }
}

/** The date and the time of day may be in two columns, or both in either. */
function timeText(cells: readonly string[], { date, time }: Columns): string {
  if (!date || !time) return cellOf(cells, date ?? time);
  const clock = cellOf(cells, time);
  if (/^\d{1,2}$/.test(clock)) return `${cellOf(cells, date)} ${clock.padStart(2, '0')}`;
  return /\d{4}[-/. ]|[-/. ]\d{4}|\d{8}/.test(clock) ? clock : `${cellOf(cells, date)} ${clock}`;
}

/** One order holds for the whole file: the one that its dates show, else the setting. */
function findDateOrder({ path, records, columns, settings }: CsvFile): DateOrder {
  const examples: Partial<Record<DateOrder | 'either', { line: number; text: string }>> = {};
  for (const { line, cells = [] } of records()) {
    const text = timeText(cells, columns);
    const order = dateOrderOf(text);
    if (order) examples[order] ??= { line, text };
  }
  const { dmy, mdy, either } = examples;
  if (!dmy !== !mdy) return dmy ? 'dmy' : 'mdy';
  if (settings.dateOrder) return settings.dateOrder;
  const doubt =
    dmy && mdy
      ? `line ${dmy.line}: ${quoted(dmy.text)} has the day first, but line ${mdy.line} has the month first`
      : `line ${either?.line}: ${quoted(either?.text ?? '')} could have the day or the month first`;
  throw new InputError(`${path}, ${doubt}. Write dates like 1995-03-18, or ${remedyBy('dateOrder', 'dmy or mdy')}.`);
}

function timeReader(file: CsvFile, output: ReaderOutput): RowContext['timeOf'] {
  const { path, header, columns, settings } = file;
  if (!columns.time && !columns.date) {
    const timeMs = parseTime(settings.time ?? '');
    if (!Number.isNaN(timeMs)) return () => timeMs;
    throw new InputError(
      `${path}, line ${header.line}: the header has no column time. Add one, or ${remedyBy('time', "the reports' time")}.`,
    );
  }
  if (settings.time) output.warn(`${path}: the file has its own times, so the time ${settings.time} is not used.`);
  if (!columns.time) output.warn(`${path}: there is no column time, so a date with no time of day is taken as 00 UTC.`);
  let order: DateOrder | undefined;
  const parse = remembered((text) => {
    if (dateOrderOf(text)) order ??= findDateOrder(file);
    const timeMs = parseWrittenTime(text, order ?? 'dmy');
    if (!Number.isNaN(timeMs)) return timeMs;
    throw new RowFault(`the time ${quoted(text)} cannot be read. Write it like 1995-03-18T06:00Z, with the full year.`);
  });
  return (cells) => parse(timeText(cells, columns));
}

function rowContext(file: CsvFile, output: ReaderOutput): RowContext {
  const { path, header, columns, settings } = file;
  const place = `${path}, line ${header.line}`;
  const hpaPerValue = columns.value?.scale ?? hpaPerUnit(settings.units ?? '');
  if (!columns.units && hpaPerValue === undefined) {
    throw new InputError(
      `${place}: the header has no column units. Add one, or ${remedyBy('units', 'hPa, Pa or inHg')}.`,
    );
  }
  if (columns.elevation_m && columns.elevation_m.scale === undefined) {
    output.warn(
      `${place}: "${columns.elevation_m.name}" states no unit and is read as metres. ` +
        'Name it elevation_m or elevation_ft.',
    );
  }
  const decimalMark = findDecimalMark(leadingNumbers(file));
  return { columns, hpaPerValue, decimalMark, timeOf: timeReader(file, output) };
}

function readRows(file: CsvFile, output: ReaderOutput): void {
  const { names } = file.header;
  const readRow = rowReader(rowContext(file, output));
  const { time, date, station, lat, lon, elevation_m, variable, value } = file.columns;
  const fewestCells =
    1 + Math.max(...[time, date, station, lat, lon, elevation_m, variable, value].map((c) => c?.index ?? 0));
  const mostCells = 1 + names.findLastIndex(Boolean);
  // Files joined end to end repeat their header.
  const isHeader = (cells: string[]): boolean =>
    names.every((name, index) => simplifyName(name) === simplifyName(cells[index] ?? ''));

  for (const { line, cells } of file.records()) {
    if (!cells) {
      output.reject(line, 'a quote is opened and not closed at the end of its cell. Close or remove it.');
      continue;
    }
    if (!cells.some(Boolean) || (/^#(?!N\/A)/.test(cells[0]) && station?.index !== 0)) continue;
    try {
      if (cells.length < fewestCells || cells.findLastIndex(Boolean) >= mostCells) {
        throw new RowFault(
          `the row has ${cells.length} cells and the header ${mostCells}. ` +
            'Complete the row, and quote any cell that holds the delimiter.',
        );
      }
      output.add(readRow(cells));
    } catch (error) {
      if (!(error instanceof RowFault)) throw error;
      if (!isHeader(cells)) output.reject(line, error.message);
    }
  }
}

const headerOf = ({ bytes, path }: ReaderInput): HeaderLine | undefined =>
  looksLikeText(bytes) ? findHeader(toUtf8(bytes.subarray(0, BYTES_TO_FIND_HEADER), path)) : undefined;

export const csvReader: Reader = {
  format: 'CSV report table',
  hallmark: `text with the header ${REPORT_COLUMNS.join(',')}`,
  recognises: (input) => headerOf(input) !== undefined,
  read(input, output) {
    const { path, bytes, settings } = input;
    const utf8 = toUtf8(bytes, path, { encoding: settings.encoding, warn: output.warn });
    const header = findHeader(utf8);
    if (!header) throw new InputError(`${path}: no header is found with the encoding that is set. Check it.`);
    const records = (): Iterable<CsvRecord> => csvRecords(utf8, header.delimiter, header.line);
    readRows({ ...input, header, columns: identifyColumns(header, path), records }, output);
  },
};
