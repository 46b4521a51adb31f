// A stand-in for Electron's executable: Node with Electron's allocator, its marks on `process` and its cap on a buffer.
// WINDLASS_TEST_ELECTRON_NODE may name the Node to use, such as the version that Electron embeds.
import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageFile } from '../../../src/engine/paths.ts';
import { needs } from '../requirements.ts';

const own = (name) => packageFile('test', 'support', 'electron', name);

export const STAND_IN_NEEDS = [
  process.platform !== 'linux' && "the stand-in for Electron's allocator is preloaded as Linux does it",
  needs.program('g++'),
  needs.native(),
];

/** Builds the executable in a folder, whose path must have no spaces, and gives its path. */
export function buildStandIn(folder) {
  const [executable, allocator] = ['electron', 'allocator.so'].map((name) => join(folder, name));
  const node = process.env.WINDLASS_TEST_ELECTRON_NODE ?? process.execPath;
  mkdirSync(folder, { recursive: true });
  execFileSync('g++', ['-O2', '-std=c++17', '-shared', '-fPIC', own('allocator.cc'), '-o', allocator]);
  const lines = [
    '#!/bin/sh',
    'case "$NODE_OPTIONS" in *--use-openssl-ca*) [ "$ELECTRON_RUN_AS_NODE" ] && exit 9;; esac',
    `export LD_PRELOAD='${allocator}' STAND_IN_EXECUTABLE='${executable}' NODE_OPTIONS='--require "${own('marks.cjs')}"'`,
    `[ "$ELECTRON_RUN_AS_NODE" ] && exec '${node}' "$@"`,
    `exec '${node}' '${own('application.js')}' "$@"`,
  ];
  writeFileSync(executable, lines.join('\n'), { mode: 0o755 });
  return executable;
}

function watched(child) {
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  return new Promise((resolve) => child.on('close', (code, signal) => resolve({ code: signal ?? code, output })));
}

/** Starts the executable as Node. `ended` gives its exit code, or the signal that ended it, and all that it printed. */
export function startAsNode(executable, words, env = {}) {
  const child = spawn(executable, words.map(String), { env: { ...process.env, ELECTRON_RUN_AS_NODE: '1', ...env } });
  return { child, ended: watched(child) };
}

/** The command line of the desktop package. */
export const packagedCommand = (executable, words, env = {}) =>
  startAsNode(executable, [packageFile('bin', 'windlass.js'), ...words], env).ended;

/** Starts the built application. `call` asks its service as the page does, and `showIn` makes a page its window. */
export function startApplication(executable, words, { env = {}, cwd = undefined } = {}) {
  const child = spawn(executable, [packageFile(), ...words], {
    cwd,
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined, ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    serialization: 'advanced',
  });
  const ended = watched(child);
  const messageWhere = (isWanted) =>
    new Promise((resolve, reject) => {
      child.setMaxListeners(0).on('message', (message) => isWanted(message) && resolve(message));
      void ended.then(({ code, output }) => reject(new Error(`The application ended with ${code}:\n${output}`)));
    });
  const opened = messageWhere(({ file }) => file);
  let lastId = 0;

  async function invoke(channel, ...words) {
    await opened;
    const id = ++lastId;
    child.send({ id, channel, words });
    return (await messageWhere((message) => message.id === id)).reply;
  }

  async function showIn(page) {
    const { file, preload } = await opened;
    await page.exposeFunction('invoke', invoke);
    await page.addInitScript(`((require) => { ${readFileSync(preload, 'utf8')} })(() => ({
      contextBridge: { exposeInMainWorld: (name, api) => (window[name] = api) },
      ipcRenderer: { invoke: (...words) => invoke(...words), on: (name, take) => addEventListener(name, ({ detail }) => take({}, detail)) },
    }));`);
    const tell = ({ channel, message }) => globalThis.dispatchEvent(new CustomEvent(channel, { detail: message }));
    child.on('message', (sent) => sent.channel && page.evaluate(tell, sent).catch(() => undefined));
    await page.goto(pathToFileURL(file).href);
  }

  return { child, ended, showIn, call: (method, request = {}) => invoke('windlass:call', method, request) };
}
