import { expect, it, onTestFinished, vi } from 'vitest';
import { socketTransport } from '../../src/renderer/service/socket.ts';
import { healthOf } from '../../src/renderer/views/operations/health.ts';

const SOUND = {
  isConnected: true,
  isUnreadable: false,
  cycle: { fieldChecks: {} },
  run: 'finished',
  active: [],
  unseen: [],
};
const [red, amber] = [{ severity: 'red' }, { severity: 'amber' }];

it.each([
  [{}, 'good', 'No alerts'],
  [{ active: [amber, red] }, 'danger', '2 alerts'],
  [{ active: [{ ...red, acknowledged: {} }] }, 'danger', '1 alert'],
  [{ unseen: [amber] }, 'warning', '1 alert'],
  [{ unseen: [red] }, 'danger', '1 alert'],
  [{ cycle: {} }, 'muted', 'No alerts'],
  [{ run: 'died' }, 'danger', 'Run died'],
  [{ run: 'failed', cycle: undefined }, 'danger', 'Run failed'],
  [{ isUnreadable: true }, 'danger', 'Not checked'],
  [{ isConnected: false }, 'danger', 'Out of date'],
])('is green only if nothing is wrong or unknown: %j', (known, tone, text) => {
  expect(healthOf({ ...SOUND, ...known })).toMatchObject({ tone, text });
});

it('takes a host that has fallen silent for lost, until it answers', async () => {
  const socket = Object.assign(new EventTarget(), { readyState: 1, send: () => undefined });
  vi.useFakeTimers();
  vi.stubGlobal('location', { host: '127.0.0.1', search: '' });
  const WebSocket = vi.fn(function () {
    return socket;
  });
  vi.stubGlobal('WebSocket', Object.assign(WebSocket, { OPEN: 1 }));
  onTestFinished(() => void vi.useRealTimers().unstubAllGlobals());
  let isUp;
  socketTransport((now) => (isUp = now));
  const answer = () => socket.dispatchEvent(new MessageEvent('message', { data: '{"id": 1, "reply": {}}' }));
  socket.dispatchEvent(new Event('open'));
  for (const answers of [true, true, false]) {
    await vi.advanceTimersToNextTimerAsync();
    expect(isUp).toBe(true);
    if (answers) answer();
  }
  await vi.advanceTimersToNextTimerAsync();
  expect(isUp).toBe(false);
  answer();
  expect(isUp).toBe(true);
});
