// The console in a browser, from the command line.
import { spawn } from 'node:child_process';
import type { Opening } from '../desktop/launch.ts';
import { startServer } from '../server/server.ts';
import { ConsoleService } from '../service/service.ts';

const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

function openBrowser(url: string): void {
  const [command, ...words] = OPENERS[process.platform] ?? ['xdg-open'];
  spawn(command, [...words, url], { stdio: 'ignore', detached: true })
    .on('error', () => console.error('Open that address in a browser.'))
    .unref();
}

/** Prints the console's address and serves it until the process is interrupted. */
export async function serveConsole(
  { path, start }: Opening,
  { port, browse }: { port?: number; browse?: boolean },
): Promise<void> {
  const service = new ConsoleService(path);
  try {
    const server = await startServer(service, port);
    const interrupted = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
    if (start) service.startIfUnfinished();
    console.log(server.url);
    if (browse) openBrowser(server.url);
    await interrupted;
    await server.close();
  } finally {
    await service.close();
  }
}
