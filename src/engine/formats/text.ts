// Decodes text as editors and spreadsheets save it.
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InputError } from '../errors.ts';

export interface TextOptions {
  /** The code page of a file that is not Unicode. */
  readonly encoding?: string;
  /** Told when a code page had to be assumed. */
  readonly warn?: (message: string) => void;
}

/** UTF-32LE comes before UTF-16LE, whose mark opens its own. */
const BYTE_ORDER_MARKS = [
  { encoding: 'utf-32le', mark: Buffer.of(0xff, 0xfe, 0, 0) },
  { encoding: 'utf-32be', mark: Buffer.of(0, 0, 0xfe, 0xff) },
  { encoding: 'utf-16le', mark: Buffer.of(0xff, 0xfe) },
  { encoding: 'utf-16be', mark: Buffer.of(0xfe, 0xff) },
];
const UTF8_MARK = Buffer.of(0xef, 0xbb, 0xbf);
const USUAL_CODE_PAGE = 'windows-1252';
const SAMPLE_BYTES = 4096;
/** Binary formats have a zero in their first few bytes. One further on is more likely damage to a text. */
const OPENING_BYTES = 32;
const MOST_LINE_BYTES = 1 << 20;
/** Small enough that a piece's lines die young, which is when the collector is fast. */
const PIECE_BYTES = 1 << 16;
const [LINE_FEED, RETURN] = [10, 13];

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
const startsWith = (bytes: Buffer, mark: Buffer): boolean => bytes.subarray(0, mark.length).equals(mark);

/** Without a mark, UTF-16 shows by the zero in every other byte of mostly Latin text. */
function wideEncoding(bytes: Buffer): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(({ mark }) => startsWith(bytes, mark));
  if (marked) return marked.encoding;
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  sample.forEach((byte, index) => (zeros[index % 2] += Number(byte === 0)));
  if (Math.max(...zeros) <= sample.length / 4 || Math.min(...zeros) > sample.length / 50) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

export function isKnownEncoding(name: string): boolean {
  return iconv.encodingExists(name);
}

/** Whether the file opens as text does, in any encoding. */
export function looksLikeText(bytes: Uint8Array): boolean {
  return wideEncoding(asBuffer(bytes)) !== undefined || !bytes.subarray(0, OPENING_BYTES).includes(0);
}

/** Files pieced together from several hold UTF-8 beside a code page, so each run of other than ASCII is judged alone. */
function decodeUnmarked(bytes: Buffer, path: string, warn: TextOptions['warn']): Buffer {
  let line = 0;
  for (const text of linesOf(bytes)) {
    line++;
    if (text.includes('\ufffd')) break;
  }
  warn?.(
    `${path}, line ${line}: the text is not UTF-8, so it was read as ${USUAL_CODE_PAGE}. ` +
      'If letters come out wrong, save the file as UTF-8.',
  );
  const decodeRun = (text: string): string => {
    const run = Buffer.from(text, 'latin1');
    return isUtf8(run) ? run.toString() : iconv.decode(run, USUAL_CODE_PAGE);
  };
  const decode = (piece: Buffer): Buffer => Buffer.from(piece.toString('latin1').replace(/[\x80-\xff]+/g, decodeRun));
  return Buffer.concat(Array.from(piecesOf(bytes), decode));
}

function transcode(bytes: Buffer, encoding: string): Buffer {
  const decoder = iconv.getDecoder(encoding as Parameters<typeof iconv.getDecoder>[0]);
  const pieces: Buffer[] = [];
  let held = '';
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    const text = held + decoder.write(bytes.subarray(start, start + PIECE_BYTES));
    // Half of a surrogate pair cannot be written as UTF-8, so it waits for the other.
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    pieces.push(Buffer.from(held ? text.slice(0, -1) : text));
  }
  return Buffer.concat([...pieces, Buffer.from(held + (decoder.end() ?? ''))]);
}

/** The text as UTF-8 with no byte-order mark. A file that is UTF-8 already is not copied. */
export function toUtf8(input: Uint8Array, path: string, { encoding, warn }: TextOptions = {}): Buffer {
  if (!looksLikeText(input)) throw new InputError(`${path}: this is not a text file. Check that it is the right one.`);
  const whole = asBuffer(input);
  const wide = wideEncoding(whole);
  if (wide) return transcode(whole, wide);
  const bytes = whole.subarray(startsWith(whole, UTF8_MARK) ? UTF8_MARK.length : 0);
  if (isUtf8(bytes)) return bytes;
  return encoding ? transcode(bytes, encoding) : decodeUnmarked(bytes, path, warn);
}

/** The text of a user's file: UTF-8, UTF-16 or UTF-32, else a code page. */
export function decodeText(bytes: Uint8Array, path: string, options?: TextOptions): string {
  return toUtf8(bytes, path, options).toString();
}

/** Where the last whole line among some bytes ends, or 0. */
function lastLineEnd(bytes: Buffer): number {
  const feed = bytes.lastIndexOf(LINE_FEED);
  // A return at the very end may be the first half of a line's ending.
  return 1 + (feed >= 0 ? feed : bytes.subarray(0, -2).lastIndexOf(RETURN));
}

/** Text in pieces that end with a line, unless the line is longer than `MOST_LINE_BYTES`. */
function* piecesOf(bytes: Buffer): Generator<Buffer, void> {
  for (let start = 0; start < bytes.length;) {
    const ahead = bytes.subarray(start, start + MOST_LINE_BYTES);
    const isLast = start + ahead.length === bytes.length;
    const length = isLast ? ahead.length : lastLineEnd(ahead.subarray(0, PIECE_BYTES)) || lastLineEnd(ahead);
    yield ahead.subarray(0, length || ahead.length);
    start += length || ahead.length;
  }
}

/** Refuses text with a line that no format of ours has, without decoding it. */
export function checkLineLengths(utf8: Buffer, path: string): void {
  for (let start = 0; start + MOST_LINE_BYTES < utf8.length;) {
    const length = lastLineEnd(utf8.subarray(start, start + MOST_LINE_BYTES));
    if (length) {
      start += length;
      continue;
    }
    let line = 1;
    for (const lines of linesByPiece(utf8.subarray(0, start))) line += lines.length;
    throw new InputError(`${path}, line ${line}: the line is longer than 1 MiB. Check that this is the right file.`);
  }
}

/** The lines of UTF-8 text without their endings, some at a time, as a file may outgrow the longest string. */
export function* linesByPiece(utf8: Buffer): Generator<string[], void> {
  for (const piece of piecesOf(utf8)) {
    const lines = piece.toString().split(piece.includes(RETURN) ? /\r{0,2}\n|\r/ : '\n');
    if (lines.at(-1) === '') lines.pop();
    yield lines;
  }
}

export function* linesOf(utf8: Buffer): Generator<string, void> {
  for (const lines of linesByPiece(utf8)) yield* lines;
}
