import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, createServer as createSocketServer } from 'node:net';
import { globSync } from 'tinyglobby';
import { afterEach, beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { proxyFor } from '../../../src/engine/formats/proxy.ts';
import { request } from '../../../src/engine/observations/sources/http.ts';
import { pollSchema } from '../../../src/engine/observations/sources/settings.ts';
import { SMALL_TWIN, startWindlass } from '../../support/cli.ts';
import { reportsAt } from '../../support/feeds.ts';
import { closedPort, listen, NO_PROXIES, startProxy } from '../../support/proxy.ts';
import { describeIf, needs } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const setEnv = (env) => Object.entries(env).forEach(([name, value]) => vi.stubEnv(name, value));
beforeEach(() => setEnv(NO_PROXIES));
afterEach(() => vi.unstubAllEnvs());

// These only choose a route: nothing is contacted.
it.each([
  ['https://a.example', { HTTPS_PROXY: 'http://p:1', HTTP_PROXY: 'http://q:2' }, 'http://p:1'],
  ['http://a.example', { HTTPS_PROXY: 'http://p:1', HTTP_PROXY: 'q:2' }, 'http://q:2'],
  ['https://a.example', { HTTPS_PROXY: 'http://p:1', https_proxy: 'http://me:secret@q:2/' }, 'http://q:2'],
  ['https://a.example', { http_proxy: 'http://p:1' }, undefined],
])('sends %s under %j to %s', (url, env, address) => {
  setEnv(env);
  expect(proxyFor(new URL(url))?.address).toBe(address);
});

it.each([
  ['', ['localhost', 'a.localhost.', '127.8.0.1:80', '[::1]', '[::ffff:127.0.0.1]', '0.0.0.0'], ['localhost.example']],
  ['<-loopback>, 127.0.0.2', ['127.0.0.2'], ['localhost', '127.0.0.1']],
  ['a.example .B.example,*.c.example', ['a.example', 'x.a.example', 'b.example', 'x.c.example'], ['xa.example']],
  ['a.example:443,b.example:8443', ['a.example', 'b.example:8443'], ['a.example:8443', 'b.example']],
  ['192.0.2.0/25,2001:db8::/48,2.200,192.0.2.200/99', ['192.0.2.9', '[2001:db8::5]'], ['192.0.2.200', 'a.example']],
  ['[2001:db8::1]:443,2001:db8::2', ['[2001:db8::1]', '[2001:db8::2]:1'], ['[2001:db8::1]:1']],
  ['x.example,*', ['a.example', '192.0.2.1'], []],
])('heeds NO_PROXY=%s', (NO_PROXY, direct, proxied) => {
  setEnv({ HTTPS_PROXY: 'http://p:1', NO_PROXY });
  expect([...direct, ...proxied].filter((host) => proxyFor(new URL(`https://${host}`)))).toEqual(proxied);
});

const TEXT = reportsAt(0, 1);
const serveText = (_, response) => response.end(TEXT);
const get = async (url, poll = {}) => String((await request(url, {}, pollSchema.parse(poll))).bytes);
const through = (proxy) => ({ http_proxy: proxy, HTTPS_PROXY: proxy, no_proxy: '<-loopback>' });

it('asks loopback directly unless told otherwise', async () => {
  const [host, proxy] = [await listen(createServer(serveText)), await startProxy()];
  setEnv({ HTTP_PROXY: proxy.host });
  expect([await get(`http://${host}/a`), proxy.seen]).toEqual([TEXT, []]);
});

it('chooses the route anew after a redirect, and gives the password to the proxy alone', async () => {
  const logins = [];
  const last = await listen(
    createServer(({ headers }, response) => {
      logins.push(headers['proxy-authorization']);
      response.end(TEXT);
    }),
  );
  const first = await listen(
    createServer((_, response) => response.writeHead(302, { location: `http://${last}/b` }).end()),
  );
  const proxy = await startProxy('me:se/cr@t%');
  setEnv({ ...through(`http://me:se%2Fcr@t%@${proxy.host}`), no_proxy: `<-loopback>,${last}` });
  expect(await get(`http://${first}/a`)).toBe(TEXT);
  expect([proxy.seen, logins]).toEqual([[`GET http://${first}/a`], [undefined]]);
});

it('goes through a SOCKS proxy', async () => {
  const host = await listen(createServer(serveText));
  const ports = [];
  const socks = createSocketServer(async (client) => {
    await once(client, 'data');
    client.write(Buffer.of(5, 0));
    const [asked] = await once(client, 'data');
    ports.push(asked.readUInt16BE(asked.length - 2));
    client.write(Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0));
    client.pipe(connect(ports[0], '127.0.0.1').on('error', () => {})).pipe(client);
  });
  setEnv(through(`socks5h://${await listen(socks)}`));
  expect([await get(`http://${host}/a`), `127.0.0.1:${ports}`]).toEqual([TEXT, host]);
});

it.each(['http', 'https'])('names the proxy that fails for %s, but never its password', async (scheme) => {
  const url = `${scheme}://${await closedPort()}/a`;
  const [strict, silent] = [(await startProxy('me:other')).host, await listen(createSocketServer())];
  for (const [proxy, reason, poll] of [
    [`http://me:secret@${strict}`, `407\\)?, through the proxy http://${strict} of .* name and password`],
    [`http://me:secret@${await closedPort()}`, 'ECONNREFUSED.* through the proxy'],
    [`me:secret@${silent}`, 'more than 0.3 s, through the proxy', { timeoutSeconds: 0.3 }],
    [`http://localhost:1/secret@${strict}`, 'is not the address of a proxy'],
    [`ftp://me:secret@${strict}`, 'is not the address of a proxy'],
  ]) {
    setEnv(through(proxy));
    const { message } = await get(url, poll).catch((error) => error);
    expect(message).toMatch(new RegExp(reason));
    expect(message).not.toContain('secret');
  }
});

describeIf([needs.program('openssl')], 'HTTPS through a tunnel', () => {
  const PICKLE = Buffer.from('\x80\x04N.', 'latin1');
  beforeAll(() => {
    const words = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=localhost';
    const files = ['-keyout', scratch('key.pem'), '-out', scratch('cert.pem')];
    execFileSync('openssl', [...words.split(' '), '-addext', 'subjectAltName=DNS:localhost', ...files], {
      stdio: 'pipe',
    });
  });

  async function tunnel(body) {
    const tls = { key: readFileSync(scratch('key.pem')), cert: readFileSync(scratch('cert.pem')) };
    const server = createSecureServer(tls, (_, response) => response.end(body));
    const host = (await listen(server)).replace('127.0.0.1', 'localhost');
    const proxy = await startProxy('me:secret');
    setEnv({ ...through(`http://me:secret@${proxy.host}`), WINDLASS_CACHE: scratch('cache') });
    return { host, seen: proxy.seen };
  }
  const trusting = (...words) => startWindlass(words, { NODE_EXTRA_CA_CERTS: scratch('cert.pem') }).ended;

  it('brings a checkpoint', async () => {
    const { host, seen } = await tunnel(PICKLE);
    const { stdout } = await trusting('models', 'stochastic_1_4_deg', '--from', `https://${host}`);
    expect([readFileSync(stdout.trim()), seen]).toEqual([PICKLE, [`CONNECT ${host}`]]);
  });

  it("brings a source's reports", async () => {
    const { host, seen } = await tunnel(TEXT);
    const sources = JSON.stringify([{ name: 'buoys', path: `https://${host}/reports.csv` }]);
    const set = [`sources=${sources}`, 'start=2001-01-14T18:00Z'].flatMap((setting) => ['--set', setting]);
    expect(await trusting('init', scratch('fed'), ...SMALL_TWIN, ...set)).toMatchObject({ code: 0 });
    expect(await trusting('run', scratch('fed'), '--cycles', 1, '--tasks', 1)).toMatchObject({ code: 0 });
    const [stored] = globSync('downloads/buoys/*/*', { cwd: scratch('fed'), absolute: true });
    expect([readFileSync(stored, 'utf8'), seen]).toEqual([TEXT, [`CONNECT ${host}`]]);
  });

  it('refuses a certificate that it does not trust', async () => {
    await expect(get(`https://${(await tunnel(TEXT)).host}/a`)).rejects.toThrow(/self.signed certificate/);
  });
});
