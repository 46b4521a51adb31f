// Which proxy the environment names for an address.
import { BlockList, isIP } from 'node:net';
import { unescape } from 'node:querystring';
import { InputError } from '../errors.ts';

export interface Proxy {
  /** It has no name and password, so it may be printed. */
  readonly address: string;
  /** The variable that names it. */
  readonly variable: string;
  readonly login?: { readonly username: string; readonly password: string };
}

/** In NO_PROXY, this sends even this machine's own addresses to the proxy, as it does in Chromium's list. */
const PROXY_LOOPBACK = '<-loopback>';
const LOOPBACK = ['localhost', '127.0.0.0/8', '0.0.0.0', '::1', '::'];

/** The lower-case name comes first, as in curl. */
function setting(name: string): { variable: string; value: string } | undefined {
  return [name, name.toUpperCase()]
    .map((variable) => ({ variable, value: process.env[variable]?.trim() ?? '' }))
    .find(({ value }) => value);
}

export const isAnyProxySet = (): boolean => Boolean(setting('http_proxy') ?? setting('https_proxy'));

const bare = (host: string): string => host.replace(/^\[|\]|\.$/g, '').toLowerCase();
const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** `entry` is `*`, a domain, an IP address or a CIDR range, with or without a port. */
function covers(entry: string, url: URL): boolean {
  const [, pattern = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  if (pattern === '*') return true;
  const host = bare(url.hostname);
  const [base, bits] = bare(pattern).split('/');
  if (!isIP(base)) return !isIP(host) && `.${host}`.endsWith(`.${base.replace(/^\*?\./, '')}`);
  const allBits = isIP(base) === 6 ? 128 : 32;
  const prefix = bits ? Number(bits) : allBits;
  if (!isIP(host) || !Number.isInteger(prefix) || prefix < 0 || prefix > allBits) return false;
  const range = new BlockList();
  range.addSubnet(base, prefix, familyOf(base));
  return range.check(host, familyOf(host));
}

function parseProxy(variable: string, value: string): Proxy {
  const text = (value.includes('://') ? value : `http://${value}`).replace(/^socks5h:/i, 'socks5:');
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // A password with a bare / or # would be taken for a port and a path, and then be printed.
  if (!url?.host || !/^(https?|socks5):$/.test(url.protocol) || url.pathname.length > 1 || url.search || url.hash) {
    throw new InputError(
      `${variable} is not the address of a proxy. Write it as http://HOST:PORT or http://NAME:PASSWORD@HOST:PORT, with any / ? # or % in the password percent-encoded`,
    );
  }
  const login = url.username ? { username: unescape(url.username), password: unescape(url.password) } : undefined;
  return { address: `${url.protocol}//${url.host}`, variable, login };
}

/** Nothing, if the address is to be asked directly. */
export function proxyFor(url: URL): Proxy | undefined {
  const named = setting(url.protocol === 'https:' ? 'https_proxy' : 'http_proxy');
  if (!named) return undefined;
  const listed = setting('no_proxy')?.value.match(/[^\s,]+/g) ?? ([] as string[]);
  const direct = listed.includes(PROXY_LOOPBACK) ? listed : [...listed, ...LOOPBACK];
  return direct.some((entry) => covers(entry, url)) ? undefined : parseProxy(named.variable, named.value);
}

export const describeProxy = ({ address, variable }: Proxy): string => `the proxy ${address} of ${variable}`;
