import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { lockHolder, takeLock } from '../../../src/engine/experiment/lock.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const host = hostname();
const deadPid = spawnSync(process.execPath, ['-e', '']).pid;

let made = 0;
function folderWith(lock, ageMinutes = 0) {
  const folder = scratch(String(made++));
  mkdirSync(folder);
  if (lock === undefined) return folder;
  writeFileSync(join(folder, 'run.lock'), typeof lock === 'string' ? lock : JSON.stringify(lock));
  const time = new Date(Date.now() - ageMinutes * 60_000);
  utimesSync(join(folder, 'run.lock'), time, time);
  return folder;
}

it('refuses a second taker until the first lets go, but not in a copy of the folder', () => {
  const folder = folderWith();
  const release = takeLock(folder);
  expect(() => takeLock(folder)).toThrow(`process ${process.pid} on ${host} is running`);
  cpSync(folder, `${folder}-copy`, { recursive: true });
  takeLock(`${folder}-copy`)();
  release();
  takeLock(folder)();
  expect(readdirSync(folder)).toEqual([]);
});

it.each([
  ['a process that has ended', { pid: deadPid, host }],
  ['a crash, empty', ''],
  ['a crash, half written', '{"pid":'],
  ['nobody', { pid: 0, host }],
  ['a process from before the last boot', { pid: process.pid, host }, 20 * 365 * 1440],
  ['another machine, long ago', { pid: 1, host: 'another' }, 6],
  ...(process.platform === 'linux'
    ? [['an earlier process of our number', { pid: process.pid, host, birth: 'x 1' }]]
    : []),
])('takes over a lock left by %s', (_, lock, ageMinutes) => {
  const folder = folderWith(lock, ageMinutes);
  expect(lockHolder(folder)).toBeUndefined();
  onTestFinished(takeLock(folder));
  expect(lockHolder(folder)).toEqual({ pid: process.pid, host });
});

it.each([
  ['machine', { pid: deadPid, host: 'another' }],
  ['container', { pid: deadPid, host, namespace: 'pid:[1]' }],
])('respects a fresh lock of another %s', (_, lock) => {
  const folder = folderWith(lock, 1);
  expect(() => takeLock(folder)).toThrow(/is running .* wait 5 minutes or delete/);
  expect(JSON.parse(readFileSync(join(folder, 'run.lock'), 'utf8'))).toEqual(lock);
});

it("gives a dead run's lock to exactly one of several takers at once", async () => {
  const script = `
    import { takeLock } from '${new URL('../../../src/engine/experiment/lock.ts', import.meta.url)}';
    process.on('message', (folder) => {
      try { takeLock(folder); process.send(1); } catch (error) { process.send(/is running/.test(error.message) ? 0 : NaN); }
    });
    process.send('ready');`;
  const takers = [1, 2, 3].map(() =>
    spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script], { stdio: [0, 1, 2, 'ipc'] }),
  );
  onTestFinished(() => takers.forEach((taker) => taker.kill()));
  const answers = async () => (await Promise.all(takers.map((taker) => once(taker, 'message')))).map(([one]) => one);
  await answers();
  for (let round = 0; round < 100; round++) {
    const folder = folderWith({ pid: deadPid, host });
    for (const taker of takers) taker.send(folder);
    expect((await answers()).sort()).toEqual([0, 0, 1]);
  }
});
