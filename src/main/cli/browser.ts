// The console in a browser, from the command line.
import { spawn } from 'node:child_process';
import { startServer } from '../server/server.ts';
import { ConsoleService, type Opening } from '../service/service.ts';

const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

function openBrowser(url: string): void {
  const [command, ...words] = OPENERS[process.platform] ?? ['xdg-open'];
  // The desktop package's command line runs with this set, which would break a browser that is built on Electron.
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  spawn(command, [...words, url], { env, stdio: 'ignore', detached: true })
    .on('error', () => console.error('Open that address in a browser.'))
    .unref();
}

/** Prints the console's address and serves it until the process is interrupted. */
export async function serveConsole(
  opening: Opening,
  { port, browse }: { port?: number; browse?: boolean },
): Promise<void> {
  const service = new ConsoleService(opening);
  try {
    const server = await startServer(service, port);
    const interrupted = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
    if (opening.start) service.startIfUnfinished();
    console.log(server.url);
    if (browse) openBrowser(server.url);
    await interrupted;
    if (service.state.run) console.error('Stopping the run. The finished cycles are kept.');
    await server.close();
  } finally {
    await service.close();
  }
}
