// Electron's real installer, in a copy of its package, against a mirror on loopback whose archive holds a script.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { zipSync } from 'fflate';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { packageFile } from '../../src/engine/paths.ts';
import { READY_LINE } from '../../src/main/desktop/channels.ts';
import { installElectron } from '../../src/main/desktop/install.ts';
import { PATIENCE } from '../console/support.ts';
import { closedPort, listen, NO_PROXIES, startProxy } from '../support/proxy.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const { version } = JSON.parse(fs.readFileSync(packageFile('node_modules', 'electron', 'package.json'), 'utf8'));
const FILE = `electron-v${version}-linux-${process.arch}.zip`;
const ARCHIVE = zipSync({
  version: Buffer.from(version),
  electron: [Buffer.from(`#!/bin/sh\necho "${READY_LINE}"\n`), { os: 3, attrs: 0o100755 * 2 ** 16 }],
});

describe.runIf(process.platform === 'linux')('the first start', () => {
  let home, said;
  const electron = (...parts) => join(home, 'node_modules', 'electron', ...parts);
  const setEnv = (env) => Object.entries(env).forEach(([name, value]) => vi.stubEnv(name, value));
  const leavings = () => [...fs.readdirSync(join(home, 'tmp')), ...[electron('dist')].filter(fs.existsSync)];
  const install = ({ isTTY = false, ...options } = {}) =>
    installElectron(electron('install.js'), { output: { isTTY, write: (text) => (said += text) }, ...options });

  async function mirror(answer = (response) => response.end(ARCHIVE)) {
    const asked = [];
    const server = createServer((request, response) => {
      asked.push(request.url);
      answer(response.setHeader('content-length', ARCHIVE.length));
    });
    const address = `http://${await listen(server)}/`;
    setEnv({ ELECTRON_MIRROR: address });
    return { asked, url: `${address}v${version}/${FILE}` };
  }
  const halfway = (response) => response.write(ARCHIVE.subarray(0, ARCHIVE.length >> 1));

  /** The command, from a copy of the build that finds the copy of Electron's package. */
  function start() {
    for (const path of ['bin', 'out/main', 'out/renderer', 'package.json'])
      fs.cpSync(packageFile(path), join(home, path), { recursive: true });
    const env = { ...process.env, DISPLAY: ':stand-in', PATH: home };
    const child = spawn(process.execPath, [join(home, 'bin', 'windlass.js')], { cwd: home, env, detached: true });
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (said += text));
    onTestFinished(() => void child.kill());
    return { child, ended: once(child, 'close').then(([code]) => code) };
  }

  fs.symlinkSync(packageFile('node_modules'), scratch('node_modules'), 'junction');
  beforeEach(() => {
    [home, said] = [fs.mkdtempSync(scratch('home-')), ''];
    for (const folder of [electron(), join(home, 'tmp')]) fs.mkdirSync(folder, { recursive: true });
    for (const name of ['package.json', 'install.js', 'index.js'])
      fs.copyFileSync(packageFile('node_modules', 'electron', name), electron(name));
    const checksums = { [FILE]: createHash('sha256').update(ARCHIVE).digest('hex') };
    fs.writeFileSync(electron('checksums.json'), JSON.stringify(checksums));
    // The settings of the machine that runs the tests could name a real mirror.
    for (const name of Object.keys(process.env)) if (/electron/i.test(name)) vi.stubEnv(name, undefined);
    setEnv({ ...NO_PROXIES, electron_config_cache: join(home, 'cache'), TMPDIR: join(home, 'tmp') });
  });
  afterEach(() => vi.unstubAllEnvs());

  it('says what it downloads through which proxy, opens the window, and is silent the next time', async () => {
    const [{ url }, proxy] = [await mirror(), await startProxy('me:secret')];
    setEnv({ HTTP_PROXY: `http://me:secret@${proxy.host}`, NO_PROXY: '<-loopback>' });
    expect(await start().ended).toBe(0);
    expect(said).toContain(`from ${url} through the proxy http://${proxy.host} of HTTP_PROXY.`);
    expect(said).toMatch(/^Electron: [\d.]+ of [\d.]+ MB$/m);
    expect(said).not.toContain('secret');
    said = '';
    expect([await start().ended, said, proxy.seen]).toEqual([0, '', [`GET ${url}`]]);
  });

  it('outlasts the limit while bytes keep coming, with one line of progress on a terminal', async () => {
    await mirror(async (response) => {
      for (let at = 0; at < ARCHIVE.length; at += 5)
        await setTimeout(100, response.write(ARCHIVE.subarray(at, at + 5)));
      response.end();
    });
    expect((ARCHIVE.length / 5) * 100).toBeGreaterThan(4000);
    await install({ stallMs: 3000, isTTY: true });
    expect(said).toMatch(/\n(\rElectron: [\d.]+ of [\d.]+ MB){5,}\nChecking/);
    expect(fs.existsSync(electron('dist', 'electron'))).toBe(true);
  });

  it("installs again from Electron's cache", async () => {
    const { asked } = await mirror();
    await install();
    fs.rmSync(electron('dist'), { recursive: true });
    await install();
    expect([asked.length, fs.existsSync(electron('dist', 'electron'))]).toEqual([1, true]);
  });

  it.each([
    ['never answers', () => {}, /^nothing came for 0.5 s$/, 500],
    ['stalls halfway', halfway, /^nothing came for 0.5 s$/, 500],
    ['hangs up halfway', (response) => halfway(response) && response.socket.end(), /closed|length/],
    ['lacks the file', (response) => response.writeHead(404).end(ARCHIVE), /^the server answered 404 Not Found$/],
    ['sends other bytes', (response) => response.end(Buffer.alloc(ARCHIVE.length)), /did not match expected checksum/],
  ])('leaves nothing behind if the mirror %s', async (_, answer, reason, stallMs) => {
    await mirror(answer);
    await expect(install({ stallMs })).rejects.toThrow(reason);
    expect([leavings(), fs.existsSync(join(home, 'cache'))]).toEqual([[], false]);
  });

  it("does not print a mirror's password", async () => {
    setEnv({ ELECTRON_MIRROR: `http://me:secret@${await closedPort()}/` });
    const { message } = await install().catch((error) => error);
    expect(said + message).toMatch(/^(?![^]*secret)[^]*credentials/);
  });

  it('gives the reason and serves a browser if the connection is refused', async () => {
    setEnv({ ELECTRON_MIRROR: `http://${await closedPort()}/` });
    const { child, ended } = start();
    await once(child.stdout, 'data');
    child.kill();
    await ended;
    expect(said).toMatch(/could not be installed: connect ECONNREFUSED.*served to a browser.*\n.*ELECTRON_MIRROR/);
  });

  it.each([
    ['Ctrl-C', (pid) => process.kill(-pid, 'SIGINT'), 1],
    ['SIGTERM', (pid) => process.kill(pid, 'SIGTERM'), 1],
    ['SIGKILL', (pid) => process.kill(pid, 'SIGKILL'), null],
  ])('ends the download on %s, and opens nothing', async (_, interrupt, code) => {
    await mirror(halfway);
    const { child, ended } = start();
    await expect.poll(() => said, PATIENCE).toContain(' MB');
    interrupt(child.pid);
    expect(await ended).toBe(code);
    await expect.poll(leavings, { timeout: 30_000 }).toEqual([]);
    expect(said).not.toContain('served to a browser');
  });
});
