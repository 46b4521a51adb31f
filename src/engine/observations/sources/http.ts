// One conditional request (RFC 9110, section 13), bounded in time and size.
import { fetchFromWeb, reasonOf } from '../../formats/web.ts';
import { VERSION } from '../../version.ts';
import type { PollSettings } from './settings.ts';

/** How the server knows the version that we have. */
export interface Validators {
  readonly etag?: string;
  readonly lastModified?: string;
}

export type Answer = 'unchanged' | 'absent' | (Validators & { readonly bytes: Buffer });

export class DownloadError extends Error {
  constructor(
    message: string,
    /** Whether it is worth trying again at once. */
    readonly mayPass: boolean,
    /** How long the server asks us to stay away. */
    readonly retryAfterMs = 0,
  ) {
    super(message);
  }
}

const [WHOLE, NOT_MODIFIED] = [200, 304];
const ABSENT = [404, 410];
const BUSY = [408, 425, 429];

async function bodyOf({ body, headers }: Response, maxMegabytes: number): Promise<Buffer> {
  const check = (bytes: number): void => {
    if (bytes > maxMegabytes * 1e6)
      throw new DownloadError(`it is larger than ${maxMegabytes} MB, the source's poll.maxMegabytes`, false);
  };
  check(Number(headers.get('content-length')));
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  for await (const piece of body ?? []) {
    check((bytes += piece.length));
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

export async function request(
  url: string,
  { etag, lastModified }: Validators,
  { timeoutSeconds, maxMegabytes }: PollSettings,
  signal?: AbortSignal,
): Promise<Answer> {
  signal?.throwIfAborted();
  const end = new AbortController();
  const stop = (): void => end.abort();
  const late = new DownloadError(`it took more than ${timeoutSeconds} s`, true);
  const timer = setTimeout(() => end.abort(late), timeoutSeconds * 1000);
  signal?.addEventListener('abort', stop);
  try {
    const response = await fetchFromWeb(url, {
      signal: end.signal,
      headers: {
        'user-agent': `Windlass/${VERSION}`,
        ...(etag && { 'if-none-match': etag }),
        ...(lastModified && { 'if-modified-since': lastModified }),
      },
    });
    const { status, statusText, headers } = response;
    if (status === NOT_MODIFIED) return 'unchanged';
    if (ABSENT.includes(status)) return 'absent';
    if (status !== WHOLE) {
      const after = headers.get('retry-after') ?? '';
      const afterMs = /^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now() || 0;
      const reason = `the server answered ${status} ${statusText}`.trim();
      throw new DownloadError(reason, status >= 500 || BUSY.includes(status), afterMs);
    }
    const bytes = await bodyOf(response, maxMegabytes);
    return { bytes, etag: headers.get('etag') ?? undefined, lastModified: headers.get('last-modified') ?? undefined };
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof DownloadError) throw error;
    throw new DownloadError(reasonOf(error), true);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
    // This frees the connection of a body that was not read.
    stop();
  }
}
