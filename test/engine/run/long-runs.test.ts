import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { diskUse, isKept } from '../../../src/engine/experiment/retention.ts';
import { editSettings } from '../../../src/engine/experiment/settings/edit.ts';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { replayExperiment } from '../../../src/engine/run/replay.ts';
import { VERSION } from '../../../src/engine/version.ts';
import { windlass } from '../../support/cli.ts';
import { digestsIn, eventsOf, tinyTwin, warningsIn } from '../../support/experiments.ts';
import { at, fakeClock, reportsAt, serve, START_MS } from '../../support/feeds.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const runsOf = (folder) => folder.cycleTimes().map((timeMs) => folder.record(timeMs).run);
const retype = ({ settingsFile }, from, to) =>
  writeFileSync(settingsFile, readFileSync(settingsFile, 'utf8').replace(from, to));

it('takes up an edit at the next cycle, records it, and gives the bits of a stop and a start', async () => {
  const edits = [
    { path: ['filter', 'forgettingFactor'], value: 0.8 },
    { path: ['model', 'noise'], value: 0.5 },
  ];
  const [live, stopped] = [await tinyTwin(scratch('live')), await tinyTwin(scratch('stopped'))];
  const before = live.settings();
  const events = await eventsOf(live, {
    onEvent: ({ stage, time }) => stage === 'writing' && time.includes('T00') && editSettings(live, edits),
  });
  const pause = new AbortController();
  await eventsOf(stopped, { pause: pause.signal, onEvent: ({ stage }) => stage === 'forecast' && pause.abort() });
  expect(stopped.cycleTimes()).toHaveLength(1);
  editSettings(stopped, edits);
  await eventsOf(stopped);
  expect(digestsIn(live.path)).toEqual(digestsIn(stopped.path));

  const changes = [
    { key: 'model.noise', from: before.model.noise, to: 0.5 },
    { key: 'filter.forgettingFactor', from: before.filter.forgettingFactor, to: 0.8 },
  ];
  expect(events).toContainEqual({ type: 'settings', changes });
  for (const folder of [live, stopped]) {
    expect(runsOf(folder)).toMatchObject([
      { version: VERSION, changes: [], settings: before },
      { changes, settings: folder.settings() },
    ]);
  }
});

it('goes on through a faulty edit and says so once, but does not start with one', async () => {
  const folder = await tinyTwin(scratch('slip'), { cycles: 4 });
  const slips = {
    1: () => appendFileSync(folder.settingsFile, 'sed: 2\n'),
    3: () => retype(folder, /members: 2([^]*)sed: 2/, 'members: 3$1'),
  };
  const events = await eventsOf(folder, {
    onEvent: ({ type, cyclesDone }) => type === 'cycle' && slips[cyclesDone]?.(),
  });
  expect(warningsIn(events)).toEqual([
    expect.stringMatching(/goes on with the settings that it had.* sed: .*Did you mean seed\?/),
    expect.stringMatching(/goes on with the settings that it had.* members: it is 3, but the cycles so far have 2/),
  ]);
  expect(runsOf(folder).flatMap(({ changes }) => changes)).toEqual([]);
  await expect(eventsOf(folder, { cycles: 5 })).rejects.toThrow(/members: it is 3/);
  expect(folder.cycleTimes()).toHaveLength(4);
  const edits = [
    { path: ['start'], value: '2001-01-16' },
    { path: ['model', 'levels'], value: 6 },
  ];
  const faults = ['start', 'members', 'model'].map((key) => expect.objectContaining({ path: [key] }));
  expect(() => editSettings(folder, edits)).toThrow(expect.objectContaining({ faults }));
  expect(editSettings(folder, [{ path: ['members'], value: 2 }]).members).toBe(2);
});

it('uses no report twice when the cycle is shortened', async () => {
  writeFileSync(scratch('hourly.csv'), reportsAt(0, 1, 2, 3, 4, 5));
  const folder = await tinyTwin(scratch('shorter'), { cycles: 3, obs: [scratch('hourly.csv')] });
  const timing = { lengthHours: 2, outputStepHours: 1 };
  await eventsOf(folder, {
    onEvent: ({ type }) => type === 'cycle' && editSettings(folder, [{ path: ['timing'], value: timing }]),
  });
  expect(runsOf(folder).map(({ sources }) => sources[0].reports)).toEqual([3, 0, 2]);
});

it('thins old files within the bound that the status gives', async () => {
  const set = ['retention={restarts: {last: 1, every: 3, older: 2}, analyses: 2}'];
  const folder = await tinyTwin(scratch('thinned'), { cycles: 9, set });
  const kept = (what) => folder.cycleTimes().flatMap((timeMs, index) => (folder.has(timeMs, what) ? index : []));
  await eventsOf(folder);
  expect([kept('restart'), kept('analysis'), kept('feedback').length]).toEqual([[3, 6, 8], [7, 8], 9]);
  expect(() => folder.analysis(at(0))).toThrow(/"retention" removes/);
  const { total, bound, growthPerCycle } = diskUse(folder, folder.settings().retention);
  expect(total).toBeLessThan(bound + 9 * growthPerCycle);
  expect(await windlass('status', folder.path)).toMatch(
    /Disk: [\d.]+ MB; a cycle writes restarts \d+ kB.*\nRetention holds .* MB, plus/,
  );

  editSettings(folder, [{ path: ['retention'], value: { restarts: 1, feedback: 3 } }]);
  await eventsOf(folder, { cycles: 10 });
  expect([kept('restart'), kept('analysis'), kept('feedback')]).toEqual([[9], [7, 8, 9], [7, 8, 9]]);
});

it('keeps the last restart and a bounded number of others at any length', () => {
  const rule = { last: 3, every: 4, older: 5 };
  for (let count = 1; count < 200; count++) {
    const kept = Array.from({ length: count }, (_, index) => index).filter((index) => isKept(rule, index, count));
    expect(kept.at(-1)).toBe(count - 1);
    expect(kept.length).toBeLessThanOrEqual(8);
  }
});

it('follows the clock through an outage, and replays offline to the same bits', async () => {
  const clock = fakeClock(at(-2.5));
  const hourNow = () => Math.floor((clock.timeMs - START_MS) / HOUR_MS);
  // The feed holds the last two hours and is down from 03:30 to 10:00. It then has a late report, of 08:00.
  const { url, requests } = await serve((request, response) => {
    const [hour, etag] = [hourNow(), `"${hourNow()}"`];
    if (clock.timeMs >= at(3.5) && hour < 10) return response.writeHead(503).end();
    if (request.headers['if-none-match'] === etag) return response.writeHead(304).end();
    response.writeHead(200, { etag }).end(reportsAt(hour - 1, hour, ...(hour === 10 ? [8] : [])));
  });
  const set = ['sources.0.poll.everyMinutes=30'];
  const folder = await tinyTwin(scratch('followed'), { cycles: 1, obs: [`${url}/buoys.csv`], set });
  expect(warningsIn(await eventsOf(folder, { clock }))).toEqual([expect.stringMatching(/not all in until .*--follow/)]);
  expect([requests, folder.cycleTimes()]).toEqual([[], []]);

  const [pause, doneMs] = [new AbortController(), []];
  const onEvent = ({ type, time }) => {
    if (type === 'cycle') doneMs.push(clock.timeMs);
    if (type === 'waiting' && time.includes('T06'))
      editSettings(folder, [{ path: ['sources', 0, 'errorHpa'], value: 3 }]);
    if (type === 'waiting' && time.includes('T18')) pause.abort();
  };
  const events = await eventsOf(folder, { follow: true, clock, pause: pause.signal, onEvent });
  expect(doneMs.map((timeMs) => Math.floor((timeMs - START_MS) / 60_000))).toEqual([200, 560, 920]);
  expect(events).toContainEqual({ type: 'waiting', time: '2001-01-15T06:00:00Z', until: '2001-01-15T09:20:00Z' });
  expect(events.filter(({ type }) => type === 'source').map(({ problem }) => problem)).toEqual([
    expect.stringContaining('503'),
    undefined,
  ]);
  expect(warningsIn(events)).toContainEqual(
    expect.stringMatching(/Going on with 1 reports of the source "buoys".*503/),
  );
  expect(
    runsOf(folder).map(({ sources: [{ reports, problems }], changes }) => [reports, problems.length, changes.length]),
  ).toEqual([
    [6, 0, 0],
    [1, 1, 1],
    [6, 0, 0],
  ]);

  const asked = requests.length;
  expect(await replayExperiment(folder, scratch('replayed'), { tasks: 1 })).toEqual({ cycles: 3 });
  const results = /(analysis|feedback)\.nc$/;
  expect(digestsIn(scratch('replayed'), results)).toEqual(digestsIn(folder.path, results));
  expect(requests).toHaveLength(asked);
});

it('says what has changed when a replay differs', async () => {
  writeFileSync(scratch('revised.csv'), reportsAt(0));
  const folder = await tinyTwin(scratch('revised'), { cycles: 1, obs: [scratch('revised.csv')] });
  await eventsOf(folder);
  writeFileSync(scratch('revised.csv'), reportsAt(0, 1));
  const { difference } = await replayExperiment(folder, scratch('revised-again'), { tasks: 1 });
  expect(difference).toMatch(/2001-01-15T00:00:00Z differs .* the files of reports\.$/);
  await expect(replayExperiment(folder, folder.path)).rejects.toThrow(/Name a new folder/);
});

it('makes the live example for the window that is open now', async () => {
  const folder = await tinyTwin(scratch('metar'), { example: 'live-metar' });
  expect(Math.abs(Date.parse(folder.settings().start) - Date.now())).toBeLessThan(3.1 * HOUR_MS);
  expect(folder.settings().sources).toMatchObject([
    { path: expect.stringMatching(/^https:/), poll: { everyMinutes: 10 } },
  ]);
});
