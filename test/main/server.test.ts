import { once } from 'node:events';
import { get } from 'node:http';
import { afterAll, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { startServer } from '../../src/main/server/server.ts';
import { ConsoleService } from '../../src/main/service/service.ts';
import { windlass } from '../console/support.ts';

const service = new ConsoleService();
const server = await startServer(service);
const { hostname, port, search } = new URL(server.url);
afterAll(() => Promise.all([server.close(), service.close()]));

async function statusOf(path, headers) {
  const [response] = await once(get({ hostname, port, path, headers }), 'response');
  return response.resume().statusCode;
}

async function connect(query = search, headers = {}) {
  const socket = new WebSocket(`ws://${hostname}:${port}/service${query}`, { headers });
  await once(socket, 'open');
  return socket;
}

it("answers at its own address and at a tunnel's", async () => {
  expect(hostname).toBe('127.0.0.1');
  for (const host of [`${hostname}:${port}`, 'localhost:9000']) {
    expect(await statusOf(`/${search}`, { host })).toBe(200);
    const socket = await connect(search, { host, origin: `http://${host}` });
    socket.send(JSON.stringify({ id: 7, method: 'state', request: {} }));
    expect(JSON.parse((await once(socket, 'message'))[0])).toEqual({ id: 7, reply: { result: service.state } });
  }
});

it.each([
  ['no token', '', {}],
  ['a wrong token', '?token=wrong', {}],
  ['a foreign Host', search, { host: 'localhost.example' }],
  ['a foreign Origin', search, { origin: 'http://pages.example' }],
  ["another local port's Origin", search, { origin: 'http://127.0.0.1:1' }],
])('refuses %s', async (_, query, headers) => {
  expect(await statusOf(`/${query}`, headers)).toBe(403);
  await expect(connect(query, headers)).rejects.toThrow('403');
});

it.each(['/../main/cli.js', '/assets/%2e%2e/%2e%2e/main/cli.js', '/package.json'])(
  'does not serve %s',
  async (path) => {
    expect(await statusOf(path + search)).toBe(404);
  },
);

it.each([
  ['oversized', 'x'.repeat(1_100_000), 1009],
  ['malformed', '{', 1008],
])('closes a socket whose message is %s', async (_, text, code) => {
  const socket = await connect();
  socket.send(text);
  expect((await once(socket, 'close'))[0]).toBe(code);
});

it('names a busy port', async () => {
  const { code, stderr } = await windlass(['serve', '--port', port]).ended;
  expect([code, stderr]).toEqual([2, expect.stringContaining(`Port ${port} is in use`)]);
});
