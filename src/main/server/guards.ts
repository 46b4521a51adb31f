// Who may talk to the loopback server. Any web page that the user visits can send requests to it.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';

/** Any port, because an SSH tunnel's near end has one of its own. The name is what stops DNS rebinding. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

/** Whether a request names this machine and, if a page sent it, comes from a page at that same address. */
export function isLocal({ host = '', origin }: IncomingHttpHeaders): boolean {
  return LOOPBACK_HOST.test(host) && (origin === undefined || origin === `http://${host}`);
}

/** Digests have one length, so the comparison takes the same time whatever is offered. */
export function isToken(offered: string | null, token: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(offered ?? ''), digest(token));
}
