// Lists and decodes the fields of a GRIB file, edition 1 or 2.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '../errors.ts';
import { bytesAt, openBytes } from './byte-source.ts';
import { runEccodes } from './eccodes.ts';
import { removeTree } from './moves.ts';

/** A field's ecCodes keys as text, absent where it has none. One message can hold several fields. */
export type GribField<Key extends string> = Partial<Record<Key, string>> & {
  readonly offset: number;
  readonly points: number;
};

/** Stands for a masked point in ecCodes' output. Its default, 9999, is a plausible geopotential. */
const MISSING = -999_999_999;
/** Each run of ecCodes takes time to start, and its output takes memory: about 100 MB for this many values. */
const VALUES_PER_RUN = 8e6;
const [NEWLINE, SPACE] = [10, 32];

/** A message may follow a bulletin's heading. Its eighth byte is the edition. */
export function isGrib(head: Buffer): boolean {
  const start = head.indexOf('GRIB');
  return start >= 0 && [1, 2].includes(head[start + 7]);
}

function parseValues(line: Buffer, points: number): Float32Array | undefined {
  const values = new Float32Array(points);
  const text = line.toString('latin1');
  let count = 0;
  for (let start = 0, end: number; start < line.length; start = end + 1) {
    for (end = start; end < line.length && line[end] !== SPACE;) end++;
    if (end === start) continue;
    const value = Number(text.slice(start, end));
    values[count++] = value === MISSING ? NaN : value;
  }
  return count === points ? values : undefined;
}

export class GribFile<Key extends string> {
  readonly fields: readonly GribField<Key>[];
  private readonly path: string;
  private readonly label: string;

  /** Only the last of `keys` may have spaces in its value. `label` names the file in messages. */
  constructor(path: string, keys: readonly Key[], label = path) {
    this.path = resolve(path);
    this.label = label;
    const wanted = ['offset:i', 'numberOfDataPoints', ...keys].join();
    const listing = runEccodes('grib_get', ['-f', '-F', '%.6f', '-p', wanted, this.path], label).toString();
    this.fields = listing
      .split('\n')
      .filter((line) => line.trim())
      .map((line) => {
        const [offset, points, ...words] = line.trim().split(/\s+/);
        const texts = keys.map((key, at) => [key, at < keys.length - 1 ? words[at] : words.slice(at).join(' ')]);
        const present = Object.fromEntries(texts.filter(([, text]) => text !== 'not_found'));
        return { ...present, offset: Number(offset), points: Number(points) };
      });
    if (!this.fields.length) throw new InputError(`${label}: it has no whole GRIB message. Download it again.`);
  }

  /** The values of some of `fields`, which must be in the file's order, as scanned. Masked points are NaN. */
  *values(wanted: readonly GribField<Key>[]): Generator<Float32Array> {
    const perRun = Math.ceil(VALUES_PER_RUN / wanted[0].points);
    for (let first = 0; first < wanted.length; first += perRun) {
      const batch = wanted.slice(first, first + perRun);
      const offsets = new Set(batch.map(({ offset }) => offset));
      let rest = this.print(offsets);
      for (const field of this.fields.filter(({ offset }) => offsets.has(offset))) {
        const line = rest.subarray(0, Math.max(0, rest.indexOf(NEWLINE)));
        rest = rest.subarray(line.length + 1);
        if (!batch.includes(field)) continue;
        const values = parseValues(line, field.points);
        if (values) yield values;
        else
          throw new InputError(`${this.label}: a field lacks some of its ${field.points} values. Download it again.`);
      }
    }
  }

  /** A line for each field of some messages. They are copied out first, since the tools go through a whole file. */
  private print(offsets: ReadonlySet<number>): Buffer {
    const rules = `set missingValue = ${MISSING}; print "[values%.9g!0]";\n`;
    const source = openBytes(this.path);
    const folder = mkdtempSync(join(resolve(tmpdir()), 'windlass-grib-'));
    try {
      const copy = join(folder, 'messages.grib');
      for (const start of offsets) {
        const end = this.fields.find(({ offset }) => offset > start)?.offset ?? source.size;
        writeFileSync(copy, bytesAt(source, start, end - start), { flag: 'a' });
      }
      return runEccodes('grib_filter', ['-', copy], this.label, rules);
    } finally {
      source.close();
      removeTree(folder);
    }
  }
}
