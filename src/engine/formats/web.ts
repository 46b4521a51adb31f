// Requests to the web. Node's own fetch ignores the proxy variables.
import type * as Undici from 'undici';
import { messageOf } from '../errors.ts';
import { describeProxy, isAnyProxySet, proxyFor, type Proxy } from './proxy.ts';

export interface WebRequest {
  readonly headers?: Record<string, string>;
  /** Abort it once the response has been read or given up: that closes the connections to a proxy. */
  readonly signal: AbortSignal;
}

/** What lies behind fetch's own "fetch failed" and "terminated". */
export function reasonOf(error: unknown): string {
  const inner: unknown = error instanceof AggregateError ? error.errors[0] : (error as Error | undefined)?.cause;
  return inner instanceof Error && !(error instanceof ProxiedFailure) ? reasonOf(inner) : messageOf(error);
}

/** Its message is the reason, with the proxy's name. */
class ProxiedFailure extends Error {
  constructor(proxy: Proxy, cause: unknown) {
    const reason = reasonOf(cause).replace(/^Proxy response \((\d+)\).*/, 'the tunnel was refused with status $1');
    const remedy = /[ (]407\b/.test(reason) ? ', which wants a valid name and password' : '';
    super(`${reason}, through ${describeProxy(proxy)}${remedy}`, { cause });
  }
}

function agentFor(undici: typeof Undici, proxy: Proxy | undefined): Undici.Dispatcher {
  if (!proxy) return new undici.Agent();
  const { address, login } = proxy;
  const uri = new URL(address);
  if (login) {
    uri.username = encodeURIComponent(login.username);
    uri.password = encodeURIComponent(login.password);
  }
  const token = login && `Basic ${Buffer.from(`${login.username}:${login.password}`).toString('base64')}`;
  // Most proxies tunnel only to port 443, so plain HTTP is asked of the proxy itself.
  return new undici.ProxyAgent({ uri: uri.href, token, proxyTunnel: false });
}

/** A GET that follows redirects, each through the proxy that the environment names for it. */
export async function fetchFromWeb(url: string, request: WebRequest, direct = fetch): Promise<Response> {
  if (!isAnyProxySet()) return direct(url, request);
  // It is slow to load, and most commands never need it.
  const undici = await import('undici');
  let proxy: Proxy | undefined;
  const dispatcher = new undici.Dispatcher();
  dispatcher.dispatch = (options, handler) => {
    proxy = proxyFor(new URL(String(options.origin)));
    const agent = agentFor(undici, proxy);
    request.signal.addEventListener('abort', () => void agent.destroy().catch(() => undefined));
    return agent.dispatch(options, handler);
  };
  try {
    return (await undici.fetch(url, { ...request, dispatcher })) as unknown as Response;
  } catch (error) {
    throw proxy ? new ProxiedFailure(proxy, error) : error;
  }
}
