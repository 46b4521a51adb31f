import { execFile } from 'node:child_process';
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { acknowledge, withAcknowledgements } from '../../../src/engine/experiment/acknowledge.ts';
import { blockStation, unblockStation } from '../../../src/engine/experiment/blocks.ts';
import { branchExperiment } from '../../../src/engine/experiment/branch.ts';
import { appendToLog, logFile, readLog } from '../../../src/engine/experiment/log.ts';
import { runStateOf } from '../../../src/engine/experiment/run-state.ts';
import { settingsHistory } from '../../../src/engine/experiment/settings-history.ts';
import { editSettings } from '../../../src/engine/experiment/settings/edit.ts';
import { episodesOf, statusOf } from '../../../src/engine/experiment/status.ts';
import { formatTime } from '../../../src/engine/formats/time.ts';
import { replayExperiment } from '../../../src/engine/run/replay.ts';
import { eventsOf, tinyTwin, warningsIn } from '../../support/experiments.ts';
import { at, reportsAt } from '../../support/feeds.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const iso = (hours) => formatTime(at(hours));
const twin = (name, request) => tinyTwin(scratch(name), { set: ['model.physics=dry'], ...request });
const typesIn = (folder) => readLog(folder).entries.map(({ type }) => type);
const ofType = (folder, wanted) => readLog(folder).entries.filter(({ type }) => type === wanted);
const warning = (message) => [{ type: 'warning', message }];

it('loses only the entry that a killed writer tore, wherever it was torn', async () => {
  const folder = await twin('torn');
  expect(readLog(folder)).toEqual({ entries: [], faults: [] });
  appendToLog(folder, [...warning('first'), ...warning('Zürich\nsecond')]);
  const whole = readFileSync(logFile(folder));
  for (let length = whole.indexOf('\n') + 2; length < whole.length - 1; length += 3) {
    writeFileSync(logFile(folder), whole.subarray(0, length));
    expect(readLog(folder)).toMatchObject({ entries: [{ message: 'first' }], faults: [] });
    appendToLog(folder, warning('third'));
    expect(readLog(folder)).toMatchObject({
      entries: [{ message: 'first' }, { message: 'third' }],
      faults: [expect.stringContaining('events.jsonl, line 2: ')],
    });
  }
});

it('reads a log that an editor has saved, and says what it cannot read', async () => {
  const folder = await twin('edited');
  appendToLog(folder, [...warning('first'), ...warning('second')]);
  writeFileSync(
    logFile(folder),
    `\ufeff${readFileSync(logFile(folder), 'utf8').replaceAll('\n', '\r\n\r\n').trimEnd()}`,
  );
  expect(readLog(folder)).toMatchObject({ entries: [{ message: 'first' }, { message: 'second' }], faults: [] });
  const later = JSON.stringify({ at: iso(0), type: 'warning', message: 'later', formatVersion: 2 });
  appendFileSync(logFile(folder), `\nnull\n\0\0\0\n${later}\n`);
  expect(readLog(folder)).toMatchObject({
    entries: { length: 2 },
    faults: [expect.stringMatching(/line 4: .* 2 more/)],
  });
});

it('keeps every entry of processes that write at once, each in its order', async () => {
  const folder = await twin('writers');
  const script = `import { appendToLog } from '${new URL('../../../src/engine/experiment/log.ts', import.meta.url)}';
    const [path, by] = process.argv.slice(1);
    for (let n = 0; n < 200; n++) appendToLog({ path }, [{ type: 'warning', by, message: String(n).padEnd(5000) }]);`;
  const args = ['--import', 'tsx', '--input-type=module', '-e', script, folder.path];
  await Promise.all(['a', 'b'].map((by) => promisify(execFile)(process.execPath, [...args, by])));
  const { entries, faults } = readLog(folder);
  expect(faults).toEqual([]);
  for (const writer of ['a', 'b']) {
    const numbers = entries.filter(({ by }) => by === writer).map(({ message }) => Number(message));
    expect(numbers).toEqual([...Array(200).keys()]);
  }
});

it('does not cost a cycle when it cannot be written', async () => {
  const folder = await twin('unwritable');
  mkdirSync(logFile(folder));
  const gaps = warningsIn(await eventsOf(folder)).filter((message) => message.startsWith('The log has a gap'));
  expect([gaps.length, runStateOf(folder).state, readLog(folder).faults.length]).toEqual([1, 'finished', 1]);
  expect(editSettings(folder, [{ path: ['cycles'], value: 3 }]).cycles).toBe(3);
});

it('tells how each run ended, and what it ran with', async () => {
  const folder = await twin('endings', { cycles: 4 });
  expect(runStateOf(folder)).toEqual({ state: 'new', cyclesDone: 0, cyclesWanted: 4 });
  const [stop, seen] = [new AbortController(), []];
  const onEvent = ({ type }) => type === 'cycle' && (seen.push(runStateOf(folder)), stop.abort());
  await expect(eventsOf(folder, { cycles: 200, signal: stop.signal, onEvent })).rejects.toThrow();
  expect([...seen, runStateOf(folder)]).toMatchObject([
    { state: 'running', cyclesDone: 1, cyclesWanted: 200 },
    { state: 'stopped', cyclesDone: 1, cyclesWanted: 200 },
  ]);
  await eventsOf(folder, { cycles: 2 });
  expect(runStateOf(folder)).toMatchObject({ state: 'stopped', cyclesDone: 2, cyclesWanted: 4 });
  editSettings(folder, [{ path: ['sources', 0], value: { name: 'gone', path: 'gone.csv' } }]);
  await expect(eventsOf(folder)).rejects.toThrow('gone.csv');
  expect(runStateOf(folder)).toMatchObject({ state: 'failed', message: expect.stringMatching(/2 of 4.*gone.csv/) });
  editSettings(folder, [{ path: ['sources', 0, 'role'], value: 'off' }]);
  await eventsOf(folder);
  expect(runStateOf(folder)).toMatchObject({ state: 'finished', cyclesDone: 4, cyclesWanted: 4 });
  expect(typesIn(folder).filter((type) => !['warning', 'alert'].includes(type))).toEqual([
    ...['started', 'stopped', 'started', 'finished', 'edit', 'started', 'failed'],
    ...['edit', 'started', 'change', 'finished'],
  ]);
  editSettings(folder, [{ path: ['seed'], value: 5 }]);
  expect(settingsHistory(folder)).toMatchObject([
    { fromMs: at(0), toMs: at(6), settings: { seed: 1, sources: [] } },
    { fromMs: at(12), toMs: at(18), settings: { seed: 1, sources: [{ name: 'gone' }] } },
  ]);
});

it('keeps warnings and alerts, and an acknowledgement until the experiment goes back before it', async () => {
  writeFileSync(scratch('buoy.csv'), reportsAt(0));
  const folder = await twin('silent', { cycles: 3, obs: [scratch('buoy.csv')] });
  const silence = () => episodesOf(folder, statusOf(folder).cycles).find(({ kind }) => kind === 'silent source');
  const warnings = warningsIn(await eventsOf(folder));
  expect(warningsIn(ofType(folder, 'warning'))).toEqual(warnings);
  expect(ofType(folder, 'warning').at(-1)).toMatchObject({ cycle: iso(12), message: expect.stringContaining('buoy') });

  const { title, fromMs, acknowledged } = silence();
  expect(acknowledged).toBeUndefined();
  acknowledge(folder, [silence()], 'Adrift');
  await eventsOf(folder, { cycles: 4 });
  expect(silence()).toMatchObject({ toMs: at(18), acknowledged: { note: 'Adrift' } });
  expect(ofType(folder, 'alert').filter((one) => one.title === title)).toMatchObject([{ cycle: formatTime(fromMs) }]);
  const others = [{ severity: 'red' }, { fromMs: at(18) }, { title: 'Another' }].map((one) => ({
    ...silence(),
    acknowledged,
    ...one,
  }));
  expect(withAcknowledgements(folder, others).filter((one) => one.acknowledged)).toEqual([]);

  const branch = await branchExperiment(folder, scratch('branch'), { cycle: 'last' }, () => {});
  expect(ofType(branch, 'branch')).toMatchObject([{ message: expect.stringContaining(iso(18)) }]);
  expect([typesIn(branch).includes('started'), runStateOf(branch).state]).toEqual([false, 'new']);

  await eventsOf(folder, { backTo: iso(12), cycles: 4 });
  expect(silence().acknowledged).toBeDefined();
  await eventsOf(folder, { backTo: iso(6), cycles: 4 });
  expect(silence().acknowledged).toBeUndefined();
  expect(ofType(folder, 'acknowledged')).toMatchObject([{ setAside: true }]);
  expect(ofType(folder, 'back').map(({ cycle }) => cycle)).toEqual([iso(12), iso(6)]);
});

it('ends a block at its time of analysis, in a replay and a branch too', async () => {
  writeFileSync(scratch('ship.csv'), reportsAt(0, 6, 12, 18).replace(/,H\d+,/g, ',KBOS,'));
  const folder = await twin('blocked', { cycles: 1, obs: [scratch('ship.csv')] });
  const blockedIn = (one) => statusOf(one).cycles.map(({ departures }) => departures.fates.blocked ?? 0);
  await eventsOf(folder);
  const station = folder.feedback(at(0)).stationNames.find((name) => name.endsWith('00001'));
  const ship = { source: 'ship', station: 'BOS' };
  expect(() => blockStation(folder, { ...ship, until: iso(6) })).toThrow('would block nothing');
  expect(() => blockStation(folder, { ...ship, until: 'Friday' })).toThrow('Give a time in UTC');
  expect(() => blockStation(folder, { ...ship, source: 'boat' })).toThrow('Its sources are "ship", "twin"');
  blockStation(folder, ship);
  blockStation(folder, { ...ship, reason: 'High: "3 hPa" # since Monday', until: iso(18) });
  blockStation(folder, { source: 'twin', station, until: iso(12) });
  expect(statusOf(folder).blocks).toEqual([
    { ...ship, reason: 'High: "3 hPa" # since Monday', until: iso(18) },
    { source: 'twin', station, until: iso(12) },
  ]);
  await eventsOf(folder, { cycles: 4 });
  const [, twinAndShip] = blockedIn(folder);
  expect([twinAndShip > 1, blockedIn(folder), statusOf(folder).blocks]).toEqual([true, [0, twinAndShip, 1, 0], []]);
  expect(ofType(folder, 'unblock').map(({ station, cycle }) => [station, cycle])).toEqual([
    [station, iso(12)],
    ['BOS', iso(18)],
  ]);
  expect(await replayExperiment(folder, scratch('replayed'), { tasks: 1 })).toEqual({ cycles: 4 });
  const branch = await branchExperiment(folder, scratch('blocked-branch'), { cycle: iso(6) }, () => {});
  await eventsOf(branch);
  expect(blockedIn(branch)).toEqual([1, 0]);
  expect([1, 2].map(() => unblockStation(folder, { ...ship, station: 'kbos' }))).toEqual([true, false]);
});
