// Downloads a published checkpoint into the cache. It gets its final name only once it is whole and checked.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { MINUTE_MS } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import { syncFile, syncFolder, writeAtomically } from '../../formats/files.ts';
import { removeFile, rename } from '../../formats/moves.ts';
import { fetchFromWeb, reasonOf } from '../../formats/web.ts';
import { checkpointCacheFile, PUBLISHED_ADDRESS, publishedCheckpoint } from './published.ts';

export interface DownloadOptions {
  /** The base address, for a mirror. */
  readonly from?: string;
  /** How long the server may stay silent. */
  readonly stallMs?: number;
  readonly onProgress?: (bytes: number, totalBytes: number | undefined) => void;
}

/** What the server said of the whole file. It is stored beside the partial one, for resuming. */
const TRANSFER = z.object({
  url: z.string(),
  validator: z.string().optional(),
  totalBytes: z.number().optional(),
  /** As in "crc32c=n03x6A==, md5=Ojk9c3dhfxgoKVVHYwFbHQ==". */
  hashes: z.string(),
});
type Transfer = z.infer<typeof TRANSFER>;

const [WHOLE, PART, BAD_RANGE] = [200, 206, 416];
const [PICKLE_PROTO, PICKLE_STOP] = [0x80, 0x2e];

const CRC32C_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

/** Google Cloud Storage gives Castagnoli's CRC for every object, and MD5 for most. */
const DIGESTS: Record<string, (bytes: Buffer) => Buffer> = {
  md5: (bytes) => createHash('md5').update(bytes).digest(),
  crc32c(bytes) {
    let crc = -1;
    for (let at = 0; at < bytes.length; at++) crc = CRC32C_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
    const digest = Buffer.alloc(4);
    digest.writeInt32BE(~crc);
    return digest;
  },
};

function addressOf(base: string, file: string): string {
  if (/^https?:\/\//i.test(base) && URL.canParse(base)) return new URL(file, base.replace(/\/*$/, '/')).href;
  throw new InputError(`"${base}" is not a web address. Give one that begins with https:// or http://.`);
}

function transferOf(url: string, { headers }: Response): Transfer {
  const tag = headers.get('etag');
  // The length of an encoded body is not the file's, and a weak tag does not promise the same bytes.
  const length = headers.has('content-encoding') ? null : headers.get('content-length');
  return {
    url,
    validator: (tag && !tag.startsWith('W/') ? tag : headers.get('last-modified')) ?? undefined,
    totalBytes: length === null ? undefined : Number(length),
    hashes: headers.get('x-goog-hash') ?? '',
  };
}

class PartialFile {
  readonly path: string;
  private readonly notePath: string;

  constructor(finalPath: string) {
    this.path = `${finalPath}.partial`;
    this.notePath = `${this.path}.json`;
  }

  get bytes(): number {
    return fs.statSync(this.path, { throwIfNoEntry: false })?.size ?? 0;
  }

  /** The transfer that left these bytes, if it can go on. */
  resumable(url: string): Transfer | undefined {
    try {
      const transfer = TRANSFER.parse(JSON.parse(fs.readFileSync(this.notePath, 'utf8')));
      return transfer.url === url && transfer.validator && transfer.totalBytes && this.bytes ? transfer : undefined;
    } catch {
      // With no readable note the bytes are of unknown origin, and the download starts afresh.
      return undefined;
    }
  }

  begin(transfer: Transfer): void {
    this.discard();
    writeAtomically(this.notePath, JSON.stringify(transfer));
    fs.writeFileSync(this.path, '');
  }

  discard(): void {
    for (const path of [this.path, this.notePath]) removeFile(path);
  }
}

/** Asks for the rest of the file where that is possible, and else for all of it. */
async function request(url: string, partial: PartialFile, signal: AbortSignal) {
  const get = (headers = {}) => fetchFromWeb(url, { headers: { 'accept-encoding': 'identity', ...headers }, signal });
  const earlier = partial.resumable(url);
  const start = partial.bytes;
  let response = await get(earlier && { range: `bytes=${start}-`, 'if-range': earlier.validator });
  if (earlier && [PART, BAD_RANGE].includes(response.status)) {
    const { validator, totalBytes = 0 } = earlier;
    const isRest = response.headers.get('content-range') === `bytes ${start}-${totalBytes - 1}/${totalBytes}`;
    // Not every server heeds If-Range.
    if (isRest && transferOf(url, response).validator === validator) return { response, transfer: earlier, start };
    await response.body?.cancel();
    response = await get();
  }
  if (response.status !== WHOLE) {
    await response.body?.cancel();
    throw new Error(`the server answered ${response.status} ${response.statusText}`);
  }
  const transfer = transferOf(url, response);
  partial.begin(transfer);
  return { response, transfer, start: 0 };
}

async function receive(url: string, partial: PartialFile, { stallMs = MINUTE_MS, onProgress }: DownloadOptions) {
  const stall = new AbortController();
  const watchdog = setTimeout(() => stall.abort(new Error(`nothing came for ${stallMs / 1000} s`)), stallMs);
  let descriptor: number | undefined;
  try {
    const { response, transfer, start } = await request(url, partial, stall.signal);
    descriptor = fs.openSync(partial.path, 'r+');
    let position = start;
    for await (const piece of response.body ?? []) {
      // At stated positions, not appended: two downloads at once then write the same bytes to the same places.
      for (let done = 0; done < piece.length;) {
        done += fs.writeSync(descriptor, piece, done, piece.length - done, position + done);
      }
      position += piece.length;
      onProgress?.(position, transfer.totalBytes);
      watchdog.refresh();
    }
    syncFile(descriptor);
    return transfer;
  } catch (error) {
    const reason = reasonOf(error);
    const remedy = partial.resumable(url) ? 'Run the command again to resume.' : 'Check the address and the network.';
    throw new Error(`${url}: the download failed (${reason}). ${remedy}`, { cause: error });
  } finally {
    clearTimeout(watchdog);
    stall.abort();
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

function faultOf(bytes: Buffer, { totalBytes = bytes.length, hashes }: Transfer): string | undefined {
  if (bytes.length !== totalBytes) return `it has ${bytes.length} bytes of ${totalBytes}`;
  for (const [, kind, expected] of hashes.matchAll(/(md5|crc32c)=([^,\s]+)/g)) {
    if (DIGESTS[kind](bytes).toString('base64') !== expected) return `its ${kind} differs from the server's`;
  }
  // A network's sign-in page also comes with status 200.
  return bytes[0] === PICKLE_PROTO && bytes.at(-1) === PICKLE_STOP ? undefined : 'it is not a whole pickle';
}

/** Gives the checkpoint's path in the cache. One that is there already is not fetched again. */
export async function downloadCheckpoint(name: string, options: DownloadOptions = {}): Promise<string> {
  const url = addressOf(options.from ?? PUBLISHED_ADDRESS, publishedCheckpoint(name).file);
  const path = checkpointCacheFile(name);
  if (fs.existsSync(path)) return path;
  const partial = new PartialFile(path);
  const transfer = await receive(url, partial, options);
  // Another process may have finished it meanwhile.
  if (fs.existsSync(path)) return path;
  const fault = faultOf(fs.readFileSync(partial.path), transfer);
  if (!fault) rename(partial.path, path);
  partial.discard();
  if (fault) throw new Error(`${url}: the download was discarded, since ${fault}. Try again.`);
  syncFolder(dirname(path));
  return path;
}
