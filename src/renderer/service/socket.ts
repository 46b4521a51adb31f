import type { ConsoleState, Reply, SocketMessage, Transport } from '../../main/service/contract.ts';

const LOST = 'The connection to Windlass is lost. Reload the page, or start Windlass again and open its new address.';

/** The service over a WebSocket to the server that gave this page, with the token in the page's address. */
export function socketTransport(onLost: (message: string) => void): Transport {
  const socket = new WebSocket(`ws://${location.host}/service${location.search}`);
  const waiting = new Map<number, (reply: Reply) => void>();
  const listeners: ((state: ConsoleState) => void)[] = [];
  let lastId = 0;

  const connected = new Promise((settle) => {
    socket.addEventListener('open', settle);
    socket.addEventListener('close', settle);
  });
  socket.addEventListener('close', () => {
    for (const answer of waiting.values()) answer({ error: LOST });
    onLost(LOST);
  });
  socket.addEventListener('message', ({ data }: MessageEvent<string>) => {
    const message = JSON.parse(data) as SocketMessage;
    if ('state' in message) return listeners.forEach((listener) => listener(message.state));
    waiting.get(message.id)?.(message.reply);
    waiting.delete(message.id);
  });

  return {
    async call(method, request) {
      await connected;
      if (socket.readyState !== WebSocket.OPEN) return { error: LOST };
      const id = ++lastId;
      socket.send(JSON.stringify({ id, method, request }));
      return new Promise((answer) => waiting.set(id, answer));
    },
    onState: (listener) => void listeners.push(listener),
  };
}
