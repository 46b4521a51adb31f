// The console for a browser: its page over HTTP and the service over a WebSocket, on the loopback address only.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { codeOf, InputError } from '../../engine/errors.ts';
import type { ConsoleService } from '../service/service.ts';
import { loadAssets } from './assets.ts';
import { isLocal, isToken } from './guards.ts';
import { connectSocket } from './socket.ts';

export interface ConsoleServer {
  /** With the token. */
  readonly url: string;
  close(): Promise<void>;
}

const ADDRESS = '127.0.0.1';
const SOCKET_PATH = '/service';
/** The largest that the page sends is a piece of a dropped file. */
const MOST_MESSAGE_BYTES = 1024 * 1024;

/** The rest of the content policy is in the page itself, where Electron finds it too. */
const HEADERS = {
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

const PORT_FAULTS: Partial<Record<string, string>> = { EADDRINUSE: 'is in use', EACCES: 'needs privileges' };

function targetOf({ url = '' }: IncomingMessage): { path: string; offered: string | null } {
  const [path, query] = url.split('?');
  return { path, offered: new URLSearchParams(query).get('token') };
}

/** Port 0 takes any free one. */
export async function startServer(service: ConsoleService, port = 0): Promise<ConsoleServer> {
  const assets = loadAssets();
  const token = randomBytes(24).toString('base64url');
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MOST_MESSAGE_BYTES });

  const server = createServer((request, response) => {
    const answer = (status: number, body: string | Buffer, type = 'text/plain; charset=utf-8'): void =>
      void response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body);
    const { path, offered } = targetOf(request);
    const asset = assets.get(path);
    if (!isLocal(request.headers)) return answer(403, 'Windlass answers only at localhost, and only its own page.');
    if (request.method !== 'GET' && request.method !== 'HEAD') return answer(405, 'Only GET and HEAD are allowed.');
    if (!asset) return answer(404, 'Not found.');
    // Scripts and styles are the same for everyone, and hold nothing of the user's.
    if (path === '/' && !isToken(offered, token)) {
      return answer(403, 'Open the whole address that Windlass printed, with its token. It changes at each start.');
    }
    answer(200, asset.body, asset.type);
  });

  server.on('upgrade', (request, stream, head) => {
    const { path, offered } = targetOf(request);
    if (path === SOCKET_PATH && isLocal(request.headers) && isToken(offered, token)) {
      return sockets.handleUpgrade(request, stream, head, (socket) => connectSocket(socket, service));
    }
    stream.on('error', () => stream.destroy());
    stream.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n', () => stream.destroy());
  });

  try {
    await once(server.listen(port, ADDRESS), 'listening');
  } catch (error) {
    const fault = PORT_FAULTS[codeOf(error) ?? ''];
    throw fault ? new InputError(`Port ${port} ${fault}. Name another with --port, or leave that out.`) : error;
  }
  return {
    url: `http://${ADDRESS}:${(server.address() as AddressInfo).port}/?token=${token}`,
    async close() {
      const closed = once(server.close(), 'close');
      for (const socket of sockets.clients) socket.terminate();
      server.closeAllConnections();
      await closed;
    },
  };
}
