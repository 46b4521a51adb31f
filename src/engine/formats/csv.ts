// Delimited text, record by record. The splitting is done here because a parser of whole files cannot find its way
// back after a stray quote, and one bad row must not cost the rows that follow.
import { stringify } from 'csv-stringify/sync';
import { linesByPiece } from './text.ts';

export interface CsvRecord {
  /** Where the record starts, counting from 1. */
  readonly line: number;
  /** Trimmed and unquoted. Undefined where a quote is opened and not closed. */
  readonly cells: string[] | undefined;
}

/** A quote that is still open after this many lines is a stray one. */
const MOST_LINES_IN_A_RECORD = 20;
const ROWS_PER_PIECE = 4096;

const isPrintable = (code: number): boolean => code > 32 && code < 127;

/** Nearly every record has no quotes and no padding, and is split several times faster for knowing it. */
function splitUnquoted(text: string, delimiter: string): string[] {
  const cells: string[] = [];
  for (let start = 0; start <= text.length;) {
    const next = text.indexOf(delimiter, start);
    const end = next < 0 ? text.length : next;
    const cell = text.slice(start, end);
    const isBare = end === start || (isPrintable(text.charCodeAt(start)) && isPrintable(text.charCodeAt(end - 1)));
    cells.push(isBare ? cell : cell.trim());
    start = end + 1;
  }
  return cells;
}

/** Splits one record as RFC 4180 does. `open`: it ends inside quotes. `broken`: text follows a closing quote. */
export function splitRecord(text: string, delimiter: string): string[] | 'open' | 'broken' {
  if (!text.includes('"')) return splitUnquoted(text, delimiter);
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
  const pieces = linesByPiece(utf8);
  let [lines, next]: [string[], number] = [[], 0];
  const has = (count: number): boolean => {
    while (next + count > lines.length) {
      const { done, value } = pieces.next();
      if (done) return false;
      [lines, next] = [lines.slice(next).concat(value), 0];
    }
    return true;
  };
  for (let line = 0; line < afterLine && has(1); line++) next++;
  for (let line = afterLine + 1; has(1);) {
    let span = 1;
    let cells = splitRecord(lines[next], delimiter);
    while (cells === 'open' && span < MOST_LINES_IN_A_RECORD && has(span + 1)) {
      cells = splitRecord(lines.slice(next, next + ++span).join('\n'), delimiter);
    }
    if (typeof cells === 'string') span = 1;
    yield { line, cells: typeof cells === 'string' ? undefined : cells };
    line += span;
    next += span;
  }
}

/** An apostrophe keeps a spreadsheet from running text as a formula. Those already there get one more. */
const protectText = (text: string): string => (/^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text);

/** Undoes the protection that `csvText` gives to text that looks like a formula. */
export const unprotectText = (text: string): string =>
  text[0] === "'" && /^'+[=+\-@\t\r]/.test(text) ? text.slice(1) : text;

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
