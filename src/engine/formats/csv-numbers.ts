// Numbers as spreadsheets and people write them.

export type DecimalMark = '.' | ',';

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** 1,013 or 1.013: about a thousand, or about one. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,\s'’])\d{3}(?:\1\d{3})*(?:\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.\s'’])\d{3}(?:\1\d{3})*(?:,\d*)?$/,
};
const MISSING = /^(?:|na|n\/a|#n\/a|<na>|nan|null|none|nil|missing|m|\\n|[-–—]+|\.|\?|\/+|\*+)$/i;

/** Whether a cell is one of the usual ways to say that there is no value. */
export const isMissing = (text: string): boolean => MISSING.test(text);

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
  if (!cell) return undefined;
  let number: number | undefined;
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
