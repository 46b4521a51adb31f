import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join, sep } from 'node:path';
import { packageFile } from '../../engine/paths.ts';

export interface Asset {
  readonly type: string;
  readonly body: Buffer;
}

const TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** The built page's files by address. They are read once, so no request ever names a path on disk. */
export function loadAssets(): Map<string, Asset> {
  const folder = packageFile('out', 'renderer');
  if (!existsSync(join(folder, 'index.html'))) throw new Error('The console has not been built. Run "npm run build".');
  const assets = new Map<string, Asset>();
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    const type = TYPES[extname(name)];
    const address = name === 'index.html' ? '/' : `/${name.replaceAll(sep, '/')}`;
    if (type) assets.set(address, { type, body: readFileSync(join(folder, name)) });
  }
  return assets;
}
