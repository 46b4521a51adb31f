import type { ConsoleState, Reply, SocketMessage, Transport } from '../../main/service/contract.ts';

const RETRY_MS = 3000;
const LOST = { error: 'The connection to Windlass is lost.' };

/**
 * The service over a WebSocket to the server that gave this page, with the token in the page's address. A tunnel may
 * drop during a shift, so it keeps trying to connect again.
 */
export function socketTransport(onConnection: (isUp: boolean) => void): Transport {
  const waiting = new Map<number, (reply: Reply) => void>();
  const listeners: ((state: ConsoleState) => void)[] = [];
  let lastId = 0;
  let socket: WebSocket;
  let settled: Promise<unknown>;

  function connect(): void {
    socket = new WebSocket(`ws://${location.host}/service${location.search}`);
    settled = new Promise((settle) => ['open', 'close'].forEach((type) => socket.addEventListener(type, settle)));
    socket.addEventListener('open', () => onConnection(true));
    socket.addEventListener('close', () => {
      for (const answer of waiting.values()) answer(LOST);
      waiting.clear();
      onConnection(false);
      setTimeout(connect, RETRY_MS);
    });
    socket.addEventListener('message', ({ data }: MessageEvent<string>) => {
      const message = JSON.parse(data) as SocketMessage;
      if ('state' in message) return listeners.forEach((listener) => listener(message.state));
      waiting.get(message.id)?.(message.reply);
      waiting.delete(message.id);
    });
  }
  connect();

  return {
    async call(method, request) {
      await settled;
      if (socket.readyState !== WebSocket.OPEN) return LOST;
      const id = ++lastId;
      socket.send(JSON.stringify({ id, method, request }));
      return new Promise((answer) => waiting.set(id, answer));
    },
    onState: (listener) => void listeners.push(listener),
  };
}
