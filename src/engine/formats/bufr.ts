// Decodes WMO BUFR through ecCodes' bufr_dump, into the named values of each subset.
import { writeFileSync } from 'node:fs';
import { tryEccodes } from './eccodes.ts';
import { linesOf } from './text.ts';

/** A subset's elements in their order. A missing value is NaN, or an empty text. */
export type Subset = readonly (readonly [key: string, value: number | string])[];

export interface BufrMessage {
  /** Counting from 1. */
  readonly number: number;
  /** WMO's Table A: 0 and 1 are surface reports, 2 soundings. */
  readonly category: number;
  readonly subsets: readonly Subset[];
  /** Why there are no subsets. */
  readonly fault?: string;
}

interface Encoded {
  readonly number: number;
  /** Undefined if the message is cut short. */
  readonly bytes: Buffer | undefined;
}

/** The dump is some tens of times the size of its input, and much more for compressed messages. */
const BATCH_BYTES = 1 << 19;
const MISSING = new Set([-1e100, 2_147_483_647]);
/** A bulletin's heading, or a Fortran record's length, may come first. */
const MOST_BYTES_BEFORE = 1024;

const startsMessage = (bytes: Buffer, at: number): boolean => at >= 0 && [2, 3, 4].includes(bytes[at + 7]);

export const isBufr = (bytes: Buffer): boolean =>
  startsMessage(bytes, bytes.subarray(0, MOST_BYTES_BEFORE).indexOf('BUFR'));

function* encodedIn(file: Buffer): Generator<Encoded> {
  for (let at = file.indexOf('BUFR'), number = 1; at >= 0; at = file.indexOf('BUFR', at + 4)) {
    if (!startsMessage(file, at)) continue;
    const end = at + file.readUIntBE(at + 4, 3);
    const isWhole = end > at + 8 && file.toString('latin1', end - 4, end) === '7777';
    yield { number: number++, bytes: isWhole ? file.subarray(at, end) : undefined };
    if (isWhole) at = end - 4;
  }
}

function valueOf(text: string): number | string {
  if (text[0] === '"') return text.replace(/[^ -~]|"/g, '').trim();
  const number = Number(text);
  return MISSING.has(number) ? NaN : number;
}

type Entry = readonly [key: string, values: (number | string)[]];

/** The entries of each message. They are lines like `#2#pressure=85000`, or lists in braces over several lines. */
function* entriesIn(dump: Buffer): Generator<Entry[]> {
  let entries: Entry[] | undefined;
  let list: Entry | undefined;
  for (const text of linesOf(dump)) {
    let rest = text;
    if (!list) {
      const equals = text.indexOf('=');
      if (equals < 0) continue;
      const key = text.slice(text[0] === '#' ? text.indexOf('#', 1) + 1 : 0, equals).trim();
      rest = text.slice(equals + 1).trim();
      if (key === 'edition') {
        if (entries) yield entries;
        entries = [];
      }
      const entry: Entry = [key, rest[0] === '{' ? [] : [valueOf(rest)]];
      // Those with an arrow are attributes, such as a confidence.
      if (!key.includes('->')) entries?.push(entry);
      if (rest[0] !== '{') continue;
      list = entry;
    }
    for (const item of rest.match(/"[^"]*"|[^\s,{}]+/g) ?? []) list[1].push(valueOf(item));
    if (rest.trimEnd().endsWith('}')) list = undefined;
  }
  if (entries) yield entries;
}

function messageOf(number: number, entries: readonly Entry[]): BufrMessage {
  const header = (name: string): number => Number(entries.find(([key]) => key === name)?.[1][0]);
  const data = entries.slice(entries.findIndex(([key]) => key === 'unexpandedDescriptors') + 1);
  const category = header('dataCategory');
  if (header('compressedData')) {
    // Each entry has a value for every subset, or one for all.
    const subsetAt = (index: number): Subset =>
      data.map(([key, values]) => [key, values[values.length > 1 ? index : 0]]);
    return { number, category, subsets: Array.from({ length: header('numberOfSubsets') }, (_, at) => subsetAt(at)) };
  }
  const subsets: [string, number | string][][] = [[]];
  for (const [key, [value]] of data) {
    if (key !== 'subsetNumber') subsets[subsets.length - 1].push([key, value]);
    else if (value !== 1) subsets.push([]);
  }
  return { number, category, subsets };
}

/** A batch that fails is halved until the messages at fault stand alone. */
function* decode(batch: readonly Encoded[], scratch: string, path: string): Generator<BufrMessage> {
  if (!batch.length) return;
  writeFileSync(scratch, Buffer.concat(batch.flatMap(({ bytes }) => bytes ?? [])));
  // Units, widths and the like are not printed, and working them out takes much of the time.
  const { stdout, complaint } = tryEccodes('bufr_dump', ['-p', '-s', 'skipExtraKeyAttributes=1', scratch], path);
  const messages = complaint
    ? []
    : Array.from(entriesIn(stdout), (entries, at) => messageOf(batch[at]?.number, entries));
  if (messages.length === batch.length) return yield* messages;
  if (batch.length === 1) {
    return yield { number: batch[0].number, category: NaN, subsets: [], fault: complaint ?? 'it gave no values' };
  }
  yield* decode(batch.slice(0, batch.length >> 1), scratch, path);
  yield* decode(batch.slice(batch.length >> 1), scratch, path);
}

/** `scratch` is a path that may be written to, and `path` names the file in messages. */
export function* bufrMessages(file: Buffer, scratch: string, path: string): Generator<BufrMessage> {
  let [batch, batchBytes]: [Encoded[], number] = [[], 0];
  for (const encoded of encodedIn(file)) {
    if (!encoded.bytes) {
      yield { number: encoded.number, category: NaN, subsets: [], fault: 'it is cut short' };
      continue;
    }
    batch.push(encoded);
    if ((batchBytes += encoded.bytes.length) < BATCH_BYTES) continue;
    yield* decode(batch, scratch, path);
    [batch, batchBytes] = [[], 0];
  }
  yield* decode(batch, scratch, path);
}
