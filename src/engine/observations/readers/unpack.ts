// Opens gzip and zip, within limits that real files stay well below.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError, messageOf } from '../../errors.ts';
import { bytesInMemory } from '../../formats/byte-source.ts';
import { readInputFile } from '../../formats/files.ts';
import { isZip, zipEntries } from '../../formats/zip.ts';
import { UnknownFormatError } from './faults.ts';

const MIB = 2 ** 20;
const MOST_BYTES = 2048 * MIB - 1;
/** Reports pack to between a fifth and a fiftieth of their size. Any file may unpack to `ALWAYS_UNPACKED_BYTES`. */
const MOST_EXPANSION = 200;
const ALWAYS_UNPACKED_BYTES = 256 * MIB;
const MOST_ZIP_ENTRIES = 50_000;
const MOST_LAYERS = 3;

export interface UnpackedFile {
  /** For messages. */
  readonly path: string;
  /** The file's own name, then those of the archives around it. */
  readonly names: readonly string[];
  /** From the inside out. */
  readonly packings: readonly ('gzip' | 'zip')[];
  readonly bytes: Buffer;
}

/** What is left of the size that one stored file may unpack to. */
class Allowance {
  bytes: number;

  constructor(private readonly stored: UnpackedFile) {
    this.bytes = Math.min(MOST_BYTES, Math.max(ALWAYS_UNPACKED_BYTES, MOST_EXPANSION * stored.bytes.length));
  }

  spend(bytes: number): void {
    if ((this.bytes -= bytes) >= 0) return;
    const { path, bytes: stored } = this.stored;
    throw new InputError(
      MOST_EXPANSION * stored.length < MOST_BYTES
        ? `${path}: it unpacks to more than 256 MiB and ${MOST_EXPANSION} times its size, which is the limit. ` +
            'If it does hold reports, unpack it yourself.'
        : `${path}: it unpacks to more than 2 GiB, which is the limit. Split it.`,
    );
  }
}

function gunzip({ path, bytes }: UnpackedFile, allowance: Allowance): Buffer {
  let content: Buffer;
  try {
    content = gunzipSync(bytes, { maxOutputLength: Math.max(1, allowance.bytes), chunkSize: MIB / 4 });
  } catch (error) {
    if (error instanceof RangeError) allowance.spend(Infinity);
    throw new InputError(`${path}: not a whole gzip file (${messageOf(error)}). Copy or download it again.`);
  }
  allowance.spend(content.length);
  return content;
}

function* unzip({ path, names, packings, bytes }: UnpackedFile, allowance: Allowance): Generator<UnpackedFile> {
  const entries = zipEntries(path, bytesInMemory(bytes)).sort((a, b) => (a.name < b.name ? -1 : 1));
  if (entries.some(({ name }) => name === 'xl/workbook.xml' || name === 'META-INF/manifest.xml')) {
    throw new UnknownFormatError(`${path}: this is a spreadsheet's own file. Save the sheet as CSV.`);
  }
  if (entries.length > MOST_ZIP_ENTRIES) {
    throw new InputError(`${path}: it holds more than ${MOST_ZIP_ENTRIES} files, which is the limit. Split it.`);
  }
  allowance.spend(entries.reduce((sum, { unpackedBytes }) => sum + unpackedBytes, 0));
  for (const entry of entries) {
    yield {
      path: `${path}, file ${JSON.stringify(entry.name)}`,
      names: [basename(entry.name), ...names],
      packings: ['zip', ...packings],
      bytes: Buffer.concat([...entry.content()]),
    };
  }
}

function* unpack(file: UnpackedFile, allowance: Allowance): Generator<UnpackedFile> {
  const { path, bytes, packings } = file;
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  if (!isGzip && !isZip(bytes)) return yield file;
  if (packings.length === MOST_LAYERS) {
    throw new InputError(`${path}: it is packed more than ${MOST_LAYERS} times over, which is the limit. Unpack it.`);
  }
  if (isGzip) yield* unpack({ ...file, packings: ['gzip', ...packings], bytes: gunzip(file, allowance) }, allowance);
  else for (const entry of unzip(file, allowance)) yield* unpack(entry, allowance);
}

function checkSize(path: string): void {
  let status;
  try {
    status = statSync(path);
  } catch {
    // Reading it fails too, with the advice that fits the cause.
    return;
  }
  if (status.size > MOST_BYTES) throw new InputError(`${path}: it is larger than 2 GiB, which is the limit. Split it.`);
  if (status.isBlockDevice() || (status.isCharacterDevice() && path !== '/dev/stdin')) {
    throw new InputError(`${path}: this is a device. Name a file.`);
  }
}

/** The file itself, or those packed in it, one at a time and in order of name. */
export function unpackedFiles(path: string): Iterable<UnpackedFile> {
  checkSize(path);
  const stored = { path, names: [basename(path)], packings: [], bytes: readInputFile(path) };
  return unpack(stored, new Allowance(stored));
}
