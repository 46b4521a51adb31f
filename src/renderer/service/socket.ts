import type { ConsoleState, Reply, SocketMessage, Transport } from '../../main/service/contract.ts';

const RETRY_MS = 3000;
/** A tunnel can stall without closing. The host is asked this often, and must have answered by the next time. */
const ASK_EVERY_MS = 15_000;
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
  let isAnswerDue = false;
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
      isAnswerDue = false;
      onConnection(true);
      const message = JSON.parse(data) as SocketMessage;
      if ('state' in message) return listeners.forEach((listener) => listener(message.state));
      waiting.get(message.id)?.(message.reply);
      waiting.delete(message.id);
    });
  }
  connect();

  const call: Transport['call'] = async (method, request) => {
    await settled;
    if (socket.readyState !== WebSocket.OPEN) return LOST;
    const id = ++lastId;
    socket.send(JSON.stringify({ id, method, request }));
    return new Promise((answer) => waiting.set(id, answer));
  };

  setInterval(() => {
    if (isAnswerDue) return onConnection(false);
    isAnswerDue = true;
    void call('state', {});
  }, ASK_EVERY_MS);

  return { call, onState: (listener) => void listeners.push(listener) };
}
