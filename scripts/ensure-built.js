// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
// It is also the `prepare` script, which npm runs after installing here, before packing, and for a git URL.
// It runs before anything is installed, so it imports only from Node.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function lastChange(path) {
  if (!existsSync(path)) return 0;
  const stats = statSync(path);
  const children = stats.isDirectory() ? readdirSync(path) : [];
  return Math.max(stats.mtimeMs, ...children.map((name) => lastChange(join(path, name))));
}

function npm(command) {
  console.error(`> npm ${command}`);
  // Standard output goes to standard error, which leaves the former to the command that follows.
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const { npm_lifecycle_event: event, npm_config_omit: omitted = '', NODE_ENV } = process.env;
const hasTools = existsSync('node_modules/electron-vite');
if (event === 'prepare' && !hasTools && (omitted.includes('dev') || NODE_ENV === 'production')) {
  console.error('Windlass is not built, since its development dependencies were left out.');
  process.exit(0);
}
// Under `prepare` an installation may be under way, which a second one would remove.
const outdated = event !== 'prepare' && lastChange('node_modules/.package-lock.json') < lastChange('package-lock.json');
// An outer npm hands its own options down, and these two would leave nothing installed here.
if (!hasTools || outdated) npm('ci --include=dev --global=false --dry-run=false');

const inputs = ['src', 'scripts', 'package-lock.json', 'electron.vite.config.ts'];
// The page is the last thing that the build writes.
if (lastChange('out/renderer/index.html') < Math.max(...inputs.map(lastChange))) npm('run build');
