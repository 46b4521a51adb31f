#!/usr/bin/env node
import { subscribe } from 'node:diagnostics_channel';
import { existsSync } from 'node:fs';

// The engine prints nothing itself, and this takes some seconds.
subscribe('windlass:compiling', (file) => console.error(`Compiling ${file} for this machine, once.`));

const cli = new URL('../out/main/cli.js', import.meta.url);
if (existsSync(cli)) {
  await import(cli.href);
} else {
  console.error('windlass: it has not been built yet. Run "npm run build".');
  process.exitCode = 1;
}
