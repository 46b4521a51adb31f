// Numbers as spreadsheets and people write them.

export type DecimalMark = '.' | ',';

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** 1,013 or 1.013: about a thousand, or about one. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,\s'’])\d{3}(?:\1\d{3})*(?:\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.\s'’])\d{3}(?:\1\d{3})*(?:,\d*)?$/,
};
const MOST_CHARACTERS = 100;
const MISSING = /^(?:|na|n\/a|#n\/a|<na>|nan|null|none|nil|missing|m|\\n|[-–—]+|\.|\?|\/+|\*+)$/i;

/** Whether a cell is one of the usual ways to say that there is no value. */
export const isMissing = (text: string): boolean => MISSING.test(text);

const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/**
 * Reads the commonest form, such as -71.03, and gives NaN for any other. Up to 15 digits and their power of ten are
 * exact in float64, so the quotient is the very number that `Number` gives.
 */
export function parseDecimal(text: string): number {
  const first = text.charCodeAt(0) === 45 ? 1 : 0;
  let digits = 0;
  let point = -1;
  for (let at = first; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (digit === -2 && point < 0) point = at;
    else return NaN;
  }
  const count = text.length - first - (point < 0 ? 0 : 1);
  if (count < 1 || count > 15) return NaN;
  return (first ? -digits : digits) / POWERS_OF_TEN[point < 0 ? 0 : text.length - 1 - point];
}

function readWithMark(text: string, mark: DecimalMark): number | undefined {
  const other = mark === '.' ? ',' : '.';
  const digits = GROUPED[mark].test(text) ? text.replace(/[\s'’]/g, '').replaceAll(other, '') : text;
  const plain = digits.replace(mark, '.');
  return !digits.includes(other) && PLAIN.test(plain) ? Number(plain) : undefined;
}

/** The decimal mark that a file's cells show, if they agree on one. */
export function findDecimalMark(cells: Iterable<string>): DecimalMark | undefined {
  const marks = new Set<DecimalMark>();
  for (const cell of cells) {
    const [point, comma] = [readWithMark(cell, '.'), readWithMark(cell, ',')];
    if ((point === undefined) !== (comma === undefined)) marks.add(point === undefined ? ',' : '.');
  }
  return marks.size === 1 ? [...marks][0] : undefined;
}

/**
 * Reads a number with either decimal mark and any grouping of thousands. The file's mark settles 1,013 and 1.013;
 * where it is unknown a point is decimal and a comma is refused. Undefined if the cell is not a finite number.
 */
export function parseNumber(cell: string, mark: DecimalMark | undefined): number | undefined {
  if (!cell || cell.length > MOST_CHARACTERS) return undefined;
  let number: number | undefined = mark === ',' ? NaN : parseDecimal(cell);
  if (!Number.isNaN(number)) return number;
  if (mark !== ',' && PLAIN.test(cell)) {
    number = Number(cell);
  } else {
    const text = cell.normalize('NFKC').replace(/^'/, '').replace(/^[−–]/, '-');
    const separator = AMBIGUOUS.exec(text)?.[1];
    if (separator === ',' && !mark) return undefined;
    number = separator ? readWithMark(text, mark ?? '.') : (readWithMark(text, '.') ?? readWithMark(text, ','));
  }
  return Number.isFinite(number) ? number : undefined;
}
