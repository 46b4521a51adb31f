// Delimited text, record by record. The splitting is done here because a parser of whole files cannot find its way
// back after a stray quote, and one bad row must not cost the rows that follow.
import { stringify } from 'csv-stringify/sync';
import { linesOf } from './text.ts';

export interface CsvRecord {
  /** Where the record starts, counting from 1. */
  readonly line: number;
  /** Trimmed and unquoted. Undefined where a quote is opened and not closed. */
  readonly cells: string[] | undefined;
}

/** A quote that is still open after this many lines is a stray one. */
const MOST_LINES_IN_A_RECORD = 20;
const ROWS_PER_PIECE = 4096;

/** Splits one record as RFC 4180 does. `open`: it ends inside quotes. `broken`: text follows a closing quote. */
export function splitRecord(text: string, delimiter: string): string[] | 'open' | 'broken' {
  const cells: string[] = [];
  for (let start = 0; start <= text.length;) {
    while (text[start] === ' ') start++;
    let close = -1;
    if (text[start] === '"') {
      close = text.indexOf('"', start + 1);
      while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
      if (close < 0) return 'open';
    }
    const next = text.indexOf(delimiter, Math.max(start, close));
    const end = next < 0 ? text.length : next;
    if (close >= 0 && text.slice(close + 1, end).trim()) return 'broken';
    cells.push((close < 0 ? text.slice(start, end) : text.slice(start + 1, close).replaceAll('""', '"')).trim());
    start = end + 1;
  }
  return cells;
}

/** The records that start after the given line. */
export function* csvRecords(utf8: Buffer, delimiter: string, afterLine = 0): Generator<CsvRecord, void> {
  const lines = linesOf(utf8);
  const ahead: string[] = [];
  const has = (count: number): boolean => {
    if (ahead.length < count) {
      const { done, value } = lines.next();
      if (!done) ahead.push(value);
    }
    return ahead.length >= count;
  };
  for (let line = 0; line < afterLine; line++) lines.next();
  for (let line = afterLine + 1; has(1);) {
    let span = 1;
    let cells = splitRecord(ahead[0], delimiter);
    while (cells === 'open' && span < MOST_LINES_IN_A_RECORD && has(span + 1)) {
      cells = splitRecord(ahead.slice(0, ++span).join('\n'), delimiter);
    }
    if (typeof cells === 'string') span = 1;
    yield { line, cells: typeof cells === 'string' ? undefined : cells };
    line += span;
    while (span--) ahead.shift();
  }
}

/** An apostrophe keeps a spreadsheet from running text as a formula. Those already there get one more. */
const protectText = (text: string): string => (/^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text);

/** Undoes the protection that `csvText` gives to text that looks like a formula. */
export const unprotectText = (text: string): string => (/^'+[=+\-@\t\r]/.test(text) ? text.slice(1) : text);

export type Cell = string | number;

/** Comma-separated text, piece by piece. NaN is an empty cell. */
export function* csvText(rows: Iterable<readonly Cell[]>): Generator<string, void> {
  const write = (cell: Cell): string =>
    typeof cell === 'string' ? protectText(cell) : Number.isNaN(cell) ? '' : String(cell);
  let piece: string[][] = [];
  for (const row of rows) {
    if (piece.push(row.map(write)) < ROWS_PER_PIECE) continue;
    yield stringify(piece);
    piece = [];
  }
  yield stringify(piece);
}
