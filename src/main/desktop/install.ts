// Fetches Electron's binary at the first start, and says what is happening.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { MINUTE_MS } from '../../engine/constants.ts';
import { packageFile } from '../../engine/paths.ts';
import { DownloadProgress, type Output } from '../cli/download-progress.ts';
import type { InstallerNews } from './installer.ts';

export interface InstallOptions {
  /** How long the server may stay silent. */
  readonly stallMs?: number;
  readonly signal?: AbortSignal;
  readonly output?: Output;
}

/** The installer requires an ES module, which Node 22 allows without a flag only from 22.12 on. */
const REQUIRE_MODULE = ['--experimental-require-module'].filter(
  (flag) => !process.features.require_module && process.allowedNodeEnvironmentFlags.has(flag),
);

/** A mirror's address may hold a password. */
const withoutLogin = (text: string): string => text.replace(/:\/\/\S*@/g, '://');

/** Runs `script`, Electron's install.js, which does nothing if the binary is there. Fails with the reason, on one line. */
export async function installElectron(script: string, options: InstallOptions = {}): Promise<void> {
  const { stallMs = MINUTE_MS, signal, output = process.stderr } = options;
  const child = fork(packageFile('out', 'main', 'electron-installer.js'), [script, String(stallMs)], {
    execArgv: REQUIRE_MODULE,
    // The installer's own bar and proxy agent are not needed.
    env: { ...process.env, ELECTRON_GET_NO_PROGRESS: '1', ELECTRON_GET_USE_PROXY: undefined },
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const progress = new DownloadProgress('Electron', output);
  let complaint = '';
  child.stderr?.setEncoding('utf8').on('data', (text: string) => (complaint += text));
  child.on('message', (news: InstallerNews) => {
    if (news.kind === 'received') return progress.show(news.bytes, news.totalBytes);
    progress.end();
    if (news.kind === 'fetched') return void output.write('Checking the download and unpacking it.\n');
    const route = news.proxy ? ` through ${news.proxy}` : '';
    output.write(`Downloading Electron for the window, once, from ${withoutLogin(news.url)}${route}.\n`);
    output.write('To use a browser instead, press Ctrl-C and run "windlass serve".\n');
  });
  const stop = (): void => void child.kill();
  signal?.addEventListener('abort', stop);
  try {
    const [code, killer] = await once(child, 'close');
    if (code === 0) return;
    const reason = /^\w*Error\b.*?: (.+)/m.exec(complaint)?.[1] ?? `the installer ended with ${killer ?? code}`;
    throw new Error(withoutLogin(reason).replace(/\.?\s*$/, ''));
  } finally {
    signal?.removeEventListener('abort', stop);
    progress.end();
  }
}
