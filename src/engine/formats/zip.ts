// Reads zip archives of any size through their central directory (PKWARE's APPNOTE, sections 4.3 and 4.5.3).
import { crc32 } from 'node:zlib';
import { Inflate } from 'fflate';
import { InputError, messageOf } from '../errors.ts';
import { bytesAt, type ByteSource } from './byte-source.ts';

export interface ZipEntry {
  /** As stored, with any folders. It comes from the archive: do not use it as a path. */
  readonly name: string;
  readonly unpackedBytes: number;
  /** The content, piece by piece. It never exceeds `unpackedBytes`, and its checksum is verified at the end. */
  content(): Generator<Uint8Array>;
}

const END = Buffer.from('PK\x05\x06');
const END_LOCATOR_64 = 0x07064b50;
const DIRECTORY_ENTRY = 0x02014b50;
const IN_EXTRA_FIELD = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];
/** Deflate expands at most about a thousandfold, so this bounds the memory in use. */
const PIECE_BYTES = 2 ** 17;

export const isZip = (head: Buffer): boolean => ['PK\x03\x04', 'PK\x05\x06'].includes(head.toString('latin1', 0, 4));

const damaged = (path: string, reason: string): InputError =>
  new InputError(`${path}: not a whole zip archive (${reason}). Copy or download it again.`);

function centralDirectory(source: ByteSource): Buffer {
  // The end record has 22 bytes and a comment of up to 65,535; a 64-bit archive's locator has 20 more before it.
  const tail = bytesAt(source, Math.max(0, source.size - 65_577), 65_577);
  const end = tail.lastIndexOf(END);
  if (end < 0) throw new Error('its end is missing');
  if (end < 20 || tail.readUInt32LE(end - 20) !== END_LOCATOR_64) {
    return bytesAt(source, tail.readUInt32LE(end + 16), tail.readUInt32LE(end + 12));
  }
  const record = bytesAt(source, Number(tail.readBigUInt64LE(end - 12)), 56);
  return bytesAt(source, Number(record.readBigUInt64LE(48)), Number(record.readBigUInt64LE(40)));
}

/** The unpacked size, the packed size and the offset. Those beyond 32 bits are in extra field 1, in this order. */
function extentsOf(entry: Buffer, extra: Buffer): number[] {
  let at = 0;
  while (at < extra.length - 3 && extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  let next = 0;
  return [24, 20, 42]
    .map((field) => entry.readUInt32LE(field))
    .map((value) => (value === IN_EXTRA_FIELD ? Number(extra.readBigUInt64LE(at + 4 + 8 * next++)) : value));
}

function* unpack(source: ByteSource, offset: number, packedBytes: number, method: number): Generator<Uint8Array> {
  const local = bytesAt(source, offset, 30);
  const start = offset + 30 + local.readUInt16LE(26) + local.readUInt16LE(28);
  if (start + packedBytes > source.size) throw new Error('it is cut short');
  const ready: Uint8Array[] = [];
  const inflater = new Inflate((piece) => ready.push(piece));
  for (let done = 0; done < packedBytes; done += PIECE_BYTES) {
    const piece = bytesAt(source, start + done, Math.min(PIECE_BYTES, packedBytes - done));
    if (method === STORED) ready.push(piece);
    else inflater.push(piece, done + piece.length === packedBytes);
    yield* ready.splice(0);
  }
}

function entryOf(path: string, source: ByteSource, entry: Buffer, name: string, extra: Buffer): ZipEntry {
  const [unpackedBytes, packedBytes, offset] = extentsOf(entry, extra);
  const method = entry.readUInt16LE(10);
  return {
    name,
    unpackedBytes,
    *content() {
      if (entry.readUInt16LE(8) & 1 || (method !== STORED && method !== DEFLATED)) {
        throw new InputError(`${path}: "${name}" is encrypted or packed by an unusual method. Unzip it yourself.`);
      }
      let [bytes, checksum] = [0, 0];
      try {
        for (const piece of unpack(source, offset, packedBytes, method)) {
          bytes += piece.length;
          if (bytes > unpackedBytes) throw new Error('it is longer than stated');
          if (piece.length) checksum = crc32(piece, checksum);
          yield piece;
        }
        if (bytes < unpackedBytes || checksum !== entry.readUInt32LE(16)) throw new Error('its checksum is wrong');
      } catch (error) {
        throw damaged(path, `"${name}": ${messageOf(error)}`);
      }
    },
  };
}

/** The files of an archive, without folders and hidden files, such as those macOS adds. `path` is for messages. */
export function zipEntries(path: string, source: ByteSource): ZipEntry[] {
  const entries: ZipEntry[] = [];
  try {
    for (let rest = centralDirectory(source); rest.length;) {
      if (rest.readUInt32LE(0) !== DIRECTORY_ENTRY) throw new Error('its directory is damaged');
      const nameEnd = 46 + rest.readUInt16LE(28);
      const extraEnd = nameEnd + rest.readUInt16LE(30);
      entries.push(entryOf(path, source, rest, rest.toString('utf8', 46, nameEnd), rest.subarray(nameEnd, extraEnd)));
      rest = rest.subarray(extraEnd + rest.readUInt16LE(32));
    }
  } catch (error) {
    throw damaged(path, messageOf(error));
  }
  return entries.filter(({ name }) => !/\/$|(^|\/)\.[^/]*$/.test(name));
}
