// The stand-in's main process. It loads the application as Electron does, with module.js as the `electron` module.
import { readFileSync } from 'node:fs';
import { register } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const electron = JSON.stringify(new URL('module.js', import.meta.url));
const hook = `export const resolve = (name, context, next) => next(name === 'electron' ? ${electron} : name, context);`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);

process.argv.splice(1, 1);
Object.assign(process, { type: 'browser', defaultApp: true });
const folder = process.argv[1];
await import(pathToFileURL(join(folder, JSON.parse(readFileSync(join(folder, 'package.json'))).main)));
