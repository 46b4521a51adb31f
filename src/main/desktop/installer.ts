// A process that runs Electron's own installer: `electron-installer.js INSTALL_JS STALL_MS`. The installer keeps its
// mirrors, its cache and its checksums. It calls the global fetch, which is replaced here by one that goes through
// proxies, tells the parent of its progress, and gives up on a stall.
import { createRequire } from 'node:module';
import { describeProxy, proxyFor } from '../../engine/formats/proxy.ts';
import { fetchFromWeb, reasonOf } from '../../engine/formats/web.ts';

export type InstallerNews =
  | { readonly kind: 'asking'; readonly url: string; readonly proxy?: string }
  | { readonly kind: 'received'; readonly bytes: number; readonly totalBytes?: number }
  | { readonly kind: 'fetched' };

const [script, stallMs] = [process.argv[2], Number(process.argv[3])];
const nodeFetch = fetch;
const end = new AbortController();
const tell = (news: InstallerNews): void => void process.send?.(news, () => undefined);

/** The installer prints the message of a failure, and removes what it has downloaded. */
async function watchedFetch(url: string): Promise<Response> {
  const stall = (): void => end.abort(new Error(`nothing came for ${stallMs / 1000} s`));
  const watchdog = setTimeout(stall, stallMs);
  const explain = (error: unknown): never => {
    throw new Error(reasonOf(error));
  };
  const proxy = proxyFor(new URL(url));
  tell({ kind: 'asking', url, proxy: proxy && describeProxy(proxy) });
  const response = await fetchFromWeb(url, { signal: end.signal }, nodeFetch).catch(explain);
  if (!response.ok || !response.body) throw new Error(`the server answered ${response.status} ${response.statusText}`);
  watchdog.refresh();

  const totalBytes = Number(response.headers.get('content-length')) || undefined;
  const reader = response.body.getReader();
  let bytes = 0;
  const body = new ReadableStream<Uint8Array>({
    async pull(stream) {
      const { done, value } = await reader.read().catch(explain);
      if (done) {
        clearTimeout(watchdog);
        tell({ kind: 'fetched' });
        return stream.close();
      }
      watchdog.refresh();
      tell({ kind: 'received', bytes: (bytes += value.length), totalBytes });
      stream.enqueue(value);
    },
  });
  return new Response(body);
}

// Only a download is cut short. Unpacking takes seconds, and half of it could pass for an installed Electron.
for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect'])
  process.on(event, () => end.abort(new Error('it was stopped')));
process.channel?.unref();
globalThis.fetch = (url) => watchedFetch(String(url));
createRequire(import.meta.url)(script);
