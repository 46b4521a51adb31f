// What goes wrong in a long run. Each fault ends with a message that names it, and costs no finished cycle.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { createExperiment } from '../../src/engine/experiment/create.ts';
import { exportCycles } from '../../src/engine/experiment/export.ts';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { diskUse } from '../../src/engine/experiment/retention.ts';
import { editSettings } from '../../src/engine/experiment/settings/edit.ts';
import { digestOf } from '../../src/engine/formats/digest.ts';
import { packageFile } from '../../src/engine/paths.ts';
import { attempt } from '../support/cli.ts';
import { digestsIn, eventsOf, tinyTwin, warningsIn } from '../support/experiments.ts';
import { at, reportsAt } from '../support/feeds.ts';
import { writeSampleEra5 } from '../support/gridded.ts';
import { writeSyntheticCheckpoint } from '../support/neuralgcm.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const rewrite = (path, change) => writeFileSync(path, change(readFileSync(path)));
const flipped = (bytes) => ((bytes[bytes.length - 999] ^= 1), bytes);
const halved = (bytes) => bytes.subarray(0, bytes.length >> 1);

let twoCycles;
let threeCycles;
beforeAll(async () => {
  const folder = await tinyTwin(scratch('original'));
  await eventsOf(folder);
  twoCycles = digestsIn(folder.cyclesFolder);
  const longer = copy();
  await eventsOf(longer, { cycles: 3 });
  threeCycles = digestsIn(longer.cyclesFolder);
});

let copies = 0;
function copy() {
  cpSync(scratch('original'), scratch(`copy-${++copies}`), { recursive: true });
  return new ExperimentFolder(scratch(`copy-${copies}`));
}

describe.skipIf(process.platform === 'win32')('the disk', () => {
  /** In the script, `windlass` is the command and $1 the folder. */
  function shell(script, folder, before = []) {
    const [program, ...args] = [...before, 'sh', '-c', `windlass() { "$NODE" "$BIN" "$@"; }; ${script}`, 'sh', folder];
    const env = { ...process.env, NODE: process.execPath, BIN: packageFile('bin', 'windlass.js') };
    return spawnSync(program, args, { env, encoding: 'utf8' });
  }
  const OWN_MOUNTS = ['unshare', '--map-root-user', '--mount'];
  const canMount = () => shell('mount -t tmpfs tmpfs "$1"', scratch(), OWN_MOUNTS).status === 0;
  const RUN = 'windlass run "$1" --cycles 3 --tasks 1';

  it('fills up, and the run goes on once there is room', async () => {
    const folder = copy();
    const { total, cycle } = diskUse(folder);
    const small = `${folder.path}-small`;
    mkdirSync(small);
    const onSmallDisk = `mount -t tmpfs -o size=${total + cycle.restarts} tmpfs "$1" && cp -r "${folder.path}"/. "$1"
      ${RUN}; code=$?; cp -r "$1"/. "${folder.path}"; exit $code`;
    const { status, stderr } = canMount()
      ? shell(onSmallDisk, small, OWN_MOUNTS)
      : shell(`ulimit -f 64; ${RUN}`, folder.path);
    expect(stderr).toMatch(/20010115T1200Z: (the disk is full|a file would be larger).* The finished cycles are kept/);
    expect(status).toBe(1);
    expect(readdirSync(folder.path)).toEqual(['cycles', 'events.jsonl', 'experiment.yaml']);
    expect(digestsIn(folder.cyclesFolder)).toEqual(twoCycles);
    await eventsOf(folder, { cycles: 3 });
    expect(digestsIn(folder.cyclesFolder)).toEqual(threeCycles);
  });

  it('has no room for an export, which leaves the old one', () => {
    mkdirSync(scratch('exports'));
    writeFileSync(scratch('exports', 'restart.nc'), 'old');
    const script = `ulimit -f 64; windlass export "${scratch('original')}" --what restart --out "$1/restart.nc"`;
    expect(shell(script, scratch('exports'))).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/restart.nc: a file would be larger/),
    });
    expect(readdirSync(scratch('exports'))).toEqual(['restart.nc']);
    expect(readFileSync(scratch('exports', 'restart.nc'), 'utf8')).toBe('old');
  });

  it('is read-only, and can still be looked at', (context) => {
    const { path } = copy();
    if (!canMount() && process.getuid() === 0) context.skip('root may write anywhere, and cannot mount here');
    const work = `windlass status "$1" && ${RUN}`;
    const { status, stdout, stderr } = canMount()
      ? shell(`mount --bind "$1" "$1" && mount -o remount,bind,ro "$1" && ${work}`, path, OWN_MOUNTS)
      : shell(`chmod -R a-w "$1"; ${work}; code=$?; chmod -R u+w "$1"; exit $code`, path);
    expect(stdout).toContain('2 of 2 cycles done');
    expect(stderr).toMatch(/copy-\d+: (the disk is read-only|permission to write is denied).* in a copy/i);
    expect(status).toBe(2);
    expect(digestsIn(join(path, 'cycles'))).toEqual(twoCycles);
  });
});

it.each([
  ['vanishes', (path) => rmSync(path), /no such file/],
  ['is half written', (path) => rewrite(path, halved), /gzip/],
])('stops at a source that %s in mid-run, unless told to go on', async (_, damage, message) => {
  const folder = copy();
  const path = join(folder.path, 'buoys.csv.gz');
  writeFileSync(path, gzipSync(reportsAt(12, 18)));
  editSettings(folder, [{ path: ['sources', 0], value: { name: 'buoys', path: 'buoys.csv.gz' } }]);
  const { sha256 } = digestOf(path);
  const onEvent = ({ type }) => type === 'cycle' && damage(path);
  await expect(eventsOf(folder, { cycles: 4, onEvent })).rejects.toThrow(
    RegExp(`buoys.csv.gz: .*${message.source}[^]*finished cycles are kept.*onFailure`),
  );
  expect(folder.cycleTimes()).toHaveLength(3);
  expect(folder.record(at(12)).run.sources).toMatchObject([{ reports: 1, files: [{ path: 'buoys.csv.gz', sha256 }] }]);

  editSettings(folder, [{ path: ['sources', 0, 'onFailure'], value: 'continue' }]);
  expect(warningsIn(await eventsOf(folder, { cycles: 4 }))).toContainEqual(
    expect.stringMatching(/^Going on with 0 reports/),
  );
  expect(folder.record(at(18)).run.sources).toMatchObject([{ files: [], problems: [expect.stringMatching(message)] }]);
});

it("records a source's table of stations, and exports over neither it nor the reports", async () => {
  const folder = copy();
  const files = { 'buoys.csv': reportsAt(12), 'sites.csv': 'station,lat,lon,elevation_m\nH12,0,-138,0\n' };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder.path, name), text);
  editSettings(folder, [{ path: ['sources', 0], value: { name: 'buoys', path: 'buoys.csv', stations: 'sites.csv' } }]);
  await eventsOf(folder, { cycles: 3 });
  expect(folder.record(at(12)).run.sources[0].files.map(({ path }) => path)).toEqual(Object.keys(files));
  for (const name of Object.keys(files))
    expect(() => exportCycles(folder, 'feedback', 'last', join(folder.path, name))).toThrow(/one of the inputs/);
});

describe('a damaged cycle', () => {
  const damaged = (name, damage) => {
    const folder = copy();
    damage(join(folder.cycleFolder(at(6)), name));
    return folder;
  };

  it.each([
    ['restart.nc', 'one bit wrong', (path) => rewrite(path, flipped)],
    ['restart.nc', 'cut short', (path) => rewrite(path, halved)],
    ['restart.nc', 'of another time', (path) => cpSync(path.replace('T0600', 'T0000'), path)],
    ['restart.nc', 'gone', (path) => rmSync(path)],
    ['cycle.json', 'cut short', (path) => rewrite(path, halved)],
  ])('is refused with %s %s, and the one before is offered', async (name, _, damage) => {
    const folder = damaged(name, damage);
    await expect(eventsOf(folder, { cycles: 3 })).rejects.toThrow(
      RegExp(`${name}: [^]*--back-to 2001-01-15T00:00:00Z`),
    );
    expect(folder.cycleTimes()).toHaveLength(2);
  });

  it('is set aside by that offer, and made again', async () => {
    const folder = damaged('restart.nc', (path) => rewrite(path, flipped));
    const kept = digestsIn(folder.cycleFolder(at(6)));
    expect(
      await attempt('run', folder.path, '--cycles', 3, '--tasks', 1, '--back-to', '2001-01-15T00:00:00Z'),
    ).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('set-aside'),
    });
    expect(digestsIn(folder.cyclesFolder)).toEqual(threeCycles);
    expect(digestsIn(join(folder.path, 'set-aside', '1', '20010115T0600Z'))).toEqual(kept);
  });

  it('is not gone back to', async () => {
    const folder = copy();
    rewrite(folder.cycleFile(at(0), 'restart'), flipped);
    await expect(eventsOf(folder, { backTo: '2001-01-15T00:00Z' })).rejects.toThrow(/checksum[^]*--back-to start/);
    expect(folder.cycleTimes()).toHaveLength(2);
  });

  it('is noticed in an exported restart too', async () => {
    await exportCycles(copy(), 'restart', 'last', scratch('exported.nc'));
    rewrite(scratch('exported.nc'), flipped);
    await expect(createExperiment(scratch('new'), { initial: [scratch('exported.nc')] }, expect.fail)).rejects.toThrow(
      /exported.nc: it has been cut short or altered/,
    );
  });
});

it('records the checkpoint, and refuses one that has changed since', async () => {
  const [model, era5] = [scratch('model.pkl'), scratch('era5.nc')];
  await writeSyntheticCheckpoint(model);
  writeSampleEra5(era5);
  const request = { model, initial: [era5], members: 2, cycles: 1, set: ['twin.stations=30'] };
  const folder = await createExperiment(scratch('learned'), request, () => {});
  await eventsOf(folder);
  expect(folder.record(folder.cycleTimes()[0]).run).toMatchObject({
    checkpoint: digestOf(model),
    inputs: [digestOf(era5)],
  });
  const { sha256 } = digestOf(model);
  for (const change of [flipped, halved]) {
    rewrite(model, change);
    await expect(eventsOf(folder, { cycles: 2 })).rejects.toThrow(
      /model.pkl: this is not the checkpoint .* SHA-256 \w{64}/,
    );
  }
  expect(folder.cycleTimes()).toHaveLength(1);
  const initial = [folder.cycleFile(folder.cycleTimes()[0], 'restart')];
  await expect(createExperiment(scratch('again'), { initial }, expect.fail)).rejects.toThrow(
    `(SHA-256 ${sha256}). Restore`,
  );
});

it.each([
  ['experiment.yaml', 'formatVersion: 1', 'formatVersion: 2\nnovelty: 1'],
  ['cycles/20010115T0600Z/cycle.json', '"formatVersion": 1', '"formatVersion": 2'],
])('leaves a folder untouched whose %s is of a newer format', async (name, old, newer) => {
  const folder = copy();
  rewrite(join(folder.path, name), (bytes) => String(bytes).replace(old, newer));
  const state = () => [
    digestsIn(folder.path, /./),
    statSync(folder.path).mtimeMs,
    statSync(folder.cyclesFolder).mtimeMs,
  ];
  const before = state();
  const refusal = /format version is 2.*Upgrade Windlass\.$/;
  await expect(eventsOf(folder, { cycles: 3 })).rejects.toThrow(refusal);
  await expect(eventsOf(folder, { backTo: 'start' })).rejects.toThrow(refusal);
  expect(() => editSettings(folder, [{ path: ['cycles'], value: 9 }])).toThrow(refusal);
  expect(state()).toEqual(before);
});

it('stops a run that has lost its lock before it writes', async () => {
  const folder = copy();
  const other = JSON.stringify({ pid: 1, host: 'another' });
  const onEvent = ({ type }) => type === 'started' && writeFileSync(join(folder.path, 'run.lock'), other);
  await expect(eventsOf(folder, { cycles: 3, onEvent })).rejects.toThrow(/no longer holds the lock/);
  expect(digestsIn(folder.cyclesFolder)).toEqual(twoCycles);
  expect(readFileSync(join(folder.path, 'run.lock'), 'utf8')).toBe(other);
});
