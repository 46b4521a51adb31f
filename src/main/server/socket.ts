import type { WebSocket } from 'ws';
import { z } from 'zod';
import type { SocketMessage } from '../service/contract.ts';
import type { ConsoleService } from '../service/service.ts';

const POLICY_VIOLATION = 1008;

const callSchema = z.strictObject({ id: z.int(), method: z.string(), request: z.unknown() });

function parseCall(text: string): z.output<typeof callSchema> | undefined {
  try {
    return callSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** Carries one page's calls to the service, and the service's states to the page. */
export function connectSocket(socket: WebSocket, service: ConsoleService): void {
  const send = (message: SocketMessage): void => socket.send(JSON.stringify(message));
  const unsubscribe = service.subscribe((state) => send({ state }));
  socket.on('close', unsubscribe);
  // After a fault such as an oversized message, ws closes the socket itself, with the fitting code.
  socket.on('error', unsubscribe);
  socket.on('message', async (data) => {
    const call = parseCall(String(data));
    if (call) send({ id: call.id, reply: await service.call(call.method, call.request) });
    else socket.close(POLICY_VIOLATION, 'Expected { id, method, request } as JSON.');
  });
}
