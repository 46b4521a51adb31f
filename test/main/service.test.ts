import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, it, onTestFinished, vi } from 'vitest';
import { createExperiment } from '../../src/engine/experiment/create.ts';
import { takeLock } from '../../src/engine/experiment/lock.ts';
import { editSettings } from '../../src/engine/experiment/settings/edit.ts';
import { packageFile } from '../../src/engine/paths.ts';
import { Readers } from '../../src/main/service/readers.ts';
import { REQUESTS } from '../../src/main/service/requests.ts';
import { ConsoleService } from '../../src/main/service/service.ts';
import { PATIENCE, smallTwin } from '../console/support.ts';
import { eventsOf, tinyTwin } from '../support/experiments.ts';
import { writeSampleEra5 } from '../support/gridded.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
vi.stubEnv('WINDLASS_DATA', scratch('data'));

function open(path, { readers, ...opening } = {}) {
  const service = new ConsoleService({ path, ...opening }, readers);
  onTestFinished(() => service.close());
  return service;
}

async function answer(service, method, request = {}) {
  const reply = await service.call(method, request);
  expect(reply.error).toBeUndefined();
  return reply.result;
}

const FORM = {
  path: scratch('new'),
  model: 'builtin',
  physics: 'dry',
  initial: [],
  sources: [],
  twin: false,
  method: 'LETKF',
  members: 4,
  cycles: 2,
  start: '',
};

it.each([
  ['constructor', {}, 'no such call'],
  ['start', { cycles: 1.5 }, 'Bad request'],
  ['openExample', { name: '../twin' }, 'Bad request'],
  ['field', { timeMs: 'yesterday', variable: 'temperature' }, 'Bad request'],
  ['editSettings', { edits: [{ path: ['__proto__', 'x'], value: 1 }] }, 'Bad request'],
  ['runTool', { tool: 'run' }, 'Bad request'],
  ['history', {}, 'No experiment is open'],
])('refuses %s with %j', async (method, request, reason) => {
  expect((await open().call(method, request)).error).toContain(reason);
});

it('validates the argument of every call', async () => {
  const service = open();
  for (const method of Object.keys(REQUESTS))
    for (const request of [null, { unheardOf: 1 }])
      expect((await service.call(method, request)).error, method).toContain('Bad request');
});

it('reads the cycles of no folder but those that the user opened', async () => {
  const [own, other] = await Promise.all([smallTwin(scratch('own')), smallTwin(scratch('other'))]);
  const service = open(own.path);
  expect((await service.call('history', { path: other.path })).error).toContain('Bad request');
  expect((await service.call('history', { compared: true })).error).toContain('No other experiment');
  await answer(service, 'compare', { path: other.path });
  expect(await answer(service, 'history', { compared: true })).toMatchObject({ cycles: [] });
});

it('writes an upload only inside the experiment, and removes it unless it becomes a source', async () => {
  const folder = await smallTwin(scratch('uploading'));
  const service = open(folder.path);
  const paths = [
    await answer(service, 'beginUpload', { name: '../a.csv' }),
    await answer(service, 'beginUpload', { name: '../a.csv' }),
  ];
  expect(paths).toEqual(['uploads/_._a.csv', 'uploads/2/_._a.csv']);
  expect((await service.call('upload', { path: 'experiment.yaml', base64: 'eA==' })).error).toContain('no such upload');
  await answer(service, 'discardUpload', { path: 'experiment.yaml' });
  await answer(service, 'addSource', { source: { name: 'kept', path: paths[0] } });
  await answer(service, 'close');
  expect(['experiment.yaml', ...paths].map((path) => existsSync(scratch('uploading', path)))).toEqual([
    true,
    true,
    false,
  ]);
});

it("makes an example among the user's data, and remembers it with the view and the theme", async () => {
  const service = open();
  await answer(service, 'openExample', { name: 'twin' });
  await answer(service, 'remember', { view: 'fields', theme: 'dark' });
  const next = open();
  expect(next.state).toMatchObject({ experiment: null, view: 'fields', theme: 'dark' });
  expect((await answer(next, 'recent'))[0]).toMatchObject({
    path: scratch('data', 'examples', 'twin'),
    summary: { cyclesDone: 0 },
  });
  writeFileSync(scratch('data', 'console.json'), '{"view": "gone", "rec');
  expect(open().state).toMatchObject({ view: 'operations', theme: 'system' });
});

it('says which field of a new experiment is at fault, and takes its start from the reports', async () => {
  const service = open();
  const faults = async (change) => Object.keys((await answer(service, 'checkNew', { ...FORM, ...change })).faults);
  writeFileSync(scratch('notes.txt'), 'Not reports, and not a model either.');
  expect(await faults({ members: 5000 })).toEqual(['members']);
  expect(await faults({ start: 'noon', cycles: null, path: scratch('notes.txt') })).toEqual([
    'path',
    'cycles',
    'start',
  ]);
  expect(await faults({ model: 'deterministic_2_8_deg' })).toEqual(['model', 'initial']);
  expect(await faults({ initial: [scratch('notes.txt')] })).toEqual(['initial']);
  expect(await faults({ sources: [{ path: scratch('notes.txt'), role: 'monitor' }] })).toEqual(['sources']);
  const sources = [{ path: packageFile('resources', 'north-america-1995', 'monitored.csv.gz'), role: 'assimilate' }];
  const check = await answer(service, 'checkNew', { ...FORM, sources });
  expect([check.faults, check.start, check.estimate.cycleSeconds > 0]).toEqual([{}, '1995-03-18T00:00:00Z', true]);
  expect(existsSync(FORM.path)).toBe(false);
});

function reportsAt(name, ...times) {
  const rows = times.map((time) => `${time},A,10,20,0,slp,1010,hPa`);
  writeFileSync(scratch(name), ['time,station,lat,lon,elevation_m,variable,value,units', ...rows].join('\n'));
  return scratch(name);
}

it("gives a new experiment its model's defaults and its files' period, and says what does not fit", async () => {
  const service = open();
  const path = reportsAt('days.csv', '1903-01-01T00:00Z', '2003-05-01T04:00Z', '2003-05-02T03:00Z');
  const leftOut = { physics: undefined, method: undefined, members: undefined, cycles: undefined };
  const form = { ...FORM, ...leftOut, path: scratch('days'), sources: [{ path, role: 'assimilate' }] };
  const check = (change) => answer(service, 'checkNew', { ...form, ...change });
  expect(await check()).toMatchObject({ start: '2003-05-01T06:00:00Z', cycles: 5, members: 80, warnings: [] });
  expect((await check({ cycles: 8 })).warnings).toEqual([expect.stringContaining('no report for 3 cycles of the 8')]);
  expect((await check({ start: '2004-01-01' })).warnings).toEqual([expect.stringMatching(/2003-05-02 03:00.*any of/)]);

  writeSampleEra5(scratch('era5.nc'));
  const initial = [scratch('era5.nc')];
  expect((await check({ initial, sources: [] })).initialWarning).toBeUndefined();
  expect(await check({ initial })).toMatchObject({
    start: '2003-05-01T06:00:00Z',
    initialWarning: expect.stringContaining('the first forecast begins at 2003-05-01 00:00'),
  });

  const { settings } = await check({ method: 'LETKF' });
  await answer(service, 'create', { ...form, method: 'LETKF' });
  expect(await answer(service, 'settings')).toEqual({ ...settings, sources: [expect.objectContaining({ path })] });
  expect(settings).toMatchObject({ cycles: 5, model: { physics: 'moist' }, filter: { relaxToPriorSpread: 0.9 } });
});

it('finds the last cycle that has reports, also as dated files arrive', async () => {
  reportsAt('obs-20030501.csv', '2003-05-01T02:59Z');
  const request = { obs: [scratch('obs-%Y%m%d.csv')], start: '2003-05-01', set: ['model.physics=dry'] };
  const service = open((await createExperiment(scratch('dated'), request, () => undefined)).path);
  expect(await answer(service, 'dataEnd')).toMatchObject({ lastCycle: 1 });
  reportsAt('obs-20030503.csv', '2003-05-03T03:00Z');
  expect(await answer(service, 'dataEnd')).toEqual({ lastMs: Date.parse('2003-05-03T03:00Z'), lastCycle: 10 });
});

it('compares the settings that the cycles ran with, and not those of the files', async () => {
  const [own, other] = await Promise.all(['ran', 'ran-too'].map((name) => tinyTwin(scratch(name))));
  await eventsOf(other);
  await eventsOf(own, { cycles: 1 });
  editSettings(own, [{ path: ['twin', 'errorHpa'], value: 2 }]);
  await eventsOf(own);
  editSettings(own, [{ path: ['twin', 'errorHpa'], value: 1 }]);
  editSettings(other, [{ path: ['seed'], value: 5 }]);
  const service = open(own.path);
  await answer(service, 'compare', { path: other.path });
  const [, lastMs] = own.cycleTimes();
  expect(await answer(service, 'differences', { from: 'compared' })).toEqual([
    { key: 'twin.errorHpa', from: 1, to: 2, span: { fromMs: lastMs, toMs: lastMs } },
  ]);
});

it('shows warnings at each opening, until they are dismissed', async () => {
  await answer(open(), 'create', { ...FORM, path: scratch('free'), members: 40 });
  const service = open(scratch('free'));
  await answer(service, 'dismiss', { what: 'failure' });
  expect(service.state.warnings).toEqual([expect.stringContaining('run free')]);
  await answer(service, 'dismiss', { what: 'warnings' });
  expect(open(scratch('free')).state.warnings).toEqual([]);
  expect(await answer(service, 'log', { types: ['warning'], search: '', most: 9 })).toMatchObject({ total: 1 });
});

it('changes the method with the options that go with it', async () => {
  const folder = await smallTwin(scratch('method'));
  const service = open(folder.path);
  const edits = [{ path: ['filter', 'method'], value: 'ESTKF' }];
  const { fields, faults } = await answer(service, 'settingsForm', { edits });
  expect([faults, fields.some(({ path }) => path.includes('localisation'))]).toEqual([[], false]);
  await answer(service, 'editSettings', { edits });
  expect(folder.settings().filter).toMatchObject({ method: 'ESTKF', forgettingFactor: 0.94 });
});

it('turns off a default of the model that a typed file does not name', async () => {
  const folder = await smallTwin(scratch('typed'));
  writeFileSync(folder.settingsFile, 'start: 2001-01-15\nmodel: { physics: moist }\n');
  const [service, edits] = [open(folder.path), [{ path: ['modelError'] }]];
  expect(await answer(service, 'settingsForm', { edits })).toMatchObject({
    faults: [],
    changes: [{ key: 'modelError' }],
  });
  await answer(service, 'editSettings', { edits });
  expect([folder.settings().modelError, folder.settings().adaptiveInflation?.most]).toEqual([undefined, 1.1]);
});

it('edits a rule of retention that was written as a number', async () => {
  const folder = await smallTwin(scratch('kept'));
  writeFileSync(folder.settingsFile, `${readFileSync(folder.settingsFile)}retention: { analyses: 240 }\n`);
  await answer(open(folder.path), 'editSettings', { edits: [{ path: ['retention', 'analyses', 'every'], value: 4 }] });
  expect(folder.settings().retention.analyses).toMatchObject({ last: 240, every: 4 });
});

it("offers a model's own kind of field for a setting that both models have", async () => {
  const service = open((await smallTwin(scratch('kinds'))).path);
  const noise = async (...edits) =>
    (await answer(service, 'settingsForm', { edits })).fields.find(({ path }) => path.join() === 'model,noise').kind;
  const learned = [
    { path: ['model', 'kind'], value: 'neuralgcm' },
    { path: ['model', 'checkpoint'], value: 'a.pkl' },
  ];
  expect([await noise(), await noise(...learned)]).toEqual(['number', 'switch']);
});

it('changes nothing in an experiment opened read-only, until that is lifted', async () => {
  const folder = await smallTwin(scratch('watched'));
  const service = open(folder.path, { readOnly: true });
  const block = { source: 'twin', station: '007', blocked: true };
  const writes = {
    start: {},
    block,
    editSettings: { edits: [] },
    addSource: { source: {} },
    beginUpload: { name: 'a' },
  };
  for (const [method, request] of Object.entries(writes))
    expect((await service.call(method, request)).error).toContain('read-only');
  await answer(service, 'allowChanges');
  await answer(service, 'block', block);
  expect(folder.settings().twin.blocklist).toEqual(['007']);
});

it('runs to the plan and further, forecasts from a cycle, and goes back to one', async () => {
  const folder = await smallTwin(scratch('run'), { cycles: 1 });
  const service = open(folder.path);
  const ended = () => expect.poll(() => service.state.run, PATIENCE).toBeNull();
  service.startIfUnfinished();
  expect((await service.call('start', {})).error).toContain('running already');
  expect((await service.call('close', {})).error).toContain('stop the run');
  await ended();
  expect((await service.call('start', {})).error).toContain('Ask for more');
  await answer(service, 'start', { cycles: 2 });
  await ended();
  const times = folder.cycleTimes();
  expect((await answer(service, 'history')).cycles.map(({ timeMs }) => timeMs)).toEqual(times);

  const forecast = { member: 1, hours: 1, every: 1, noise: false, out: scratch('forecast.nc') };
  await answer(service, 'runTool', { tool: 'forecastCycle', timeMs: times[1], ...forecast });
  await expect.poll(() => service.state.tool.status, PATIENCE).not.toBe('running');
  expect([service.state.tool.status, existsSync(forecast.out)]).toEqual(['done', true]);

  await answer(service, 'start', { backToMs: times[0], cycles: 1 });
  await ended();
  expect(service.state).toMatchObject({ failure: null, experiment: { cyclesDone: 1 } });

  writeFileSync(folder.cycleFile(times[0], 'analysis').replace('analysis.nc', 'cycle.json'), '{');
  expect(await answer(open(folder.path), 'history')).toMatchObject({
    cycles: [],
    faults: [expect.stringContaining('cycle.json')],
  });
});

it('waits for the clock when it follows, until it is paused', async () => {
  const service = open((await smallTwin(scratch('live'), { start: '2999-01-01T00:00Z' })).path);
  await answer(service, 'start', { follow: true });
  await expect
    .poll(() => service.state.run?.activity, PATIENCE)
    .toMatchObject({ type: 'waiting', time: '2999-01-01T00:00:00Z' });
  await answer(service, 'pause');
  await expect.poll(() => service.state.run, PATIENCE).toBeNull();
  expect(service.state).toMatchObject({ failure: null, experiment: { cyclesDone: 0 } });
});

it('previews an address without keeping its download in the experiment', async () => {
  const body = 'time,station,lat,lon,elevation_m,variable,value,units\n2001-01-15T00:00Z,A,10,20,0,slp,1010,hPa\n';
  const server = createServer((_, response) => response.end(body));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { path } = await smallTwin(scratch('address'));
  const source = { path: `http://127.0.0.1:${server.address().port}/now.csv` };
  expect(await answer(open(path), 'previewSource', { source })).toMatchObject({ rows: 1, positions: { latDeg: [10] } });
  expect(readdirSync(path)).toEqual(['experiment.yaml']);
});

it('passes a file whose name looks like an option to a tool as a file, and shows its refusal', async () => {
  const service = open();
  await answer(service, 'runTool', { tool: 'obs', file: '--help me' });
  await expect.poll(() => service.state.tool.status, PATIENCE).toBe('failed');
  expect(service.state.tool).toMatchObject({
    command: "windlass obs -- '--help me'",
    output: expect.stringContaining('no such file'),
  });
});

it('gives the reason when a reading thread dies, and starts another', async () => {
  const script = scratch('mortal.mjs');
  writeFileSync(
    script,
    `import { parentPort } from 'node:worker_threads';
    parentPort.on('message', ({ name }) => (name === 'members' ? process.exit(7) : parentPort.postMessage({ result: name })));`,
  );
  const service = open((await smallTwin(scratch('mortal'))).path, { readers: new Readers(script) });
  expect((await service.call('members', { timeMs: 0, cycles: 1 })).error).toContain('code 7');
  expect(await answer(service, 'fieldList', { timeMs: 0 })).toBe('fieldList');
});

it("gives the reason when one of the engine's worker threads dies", async () => {
  const script = scratch('doom.cjs');
  writeFileSync(script, `if (!require('node:worker_threads').isMainThread) throw new Error('out of luck');`);
  const service = open((await smallTwin(scratch('doomed'))).path);
  vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(script)}`);
  await answer(service, 'start');
  vi.stubEnv('NODE_OPTIONS', undefined);
  await expect.poll(() => service.state.run, PATIENCE).toBeNull();
  expect(service.state.failure).toMatch(/worker thread.*out of luck/);
  expect(await answer(service, 'history')).toMatchObject({ cycles: [] });
});

it("sees another process's run, and gives the engine's reason for not joining it", async () => {
  const { path } = await smallTwin(scratch('locked'));
  const service = open(path);
  onTestFinished(takeLock(path));
  await expect.poll(() => service.state.experiment.otherRun?.pid, PATIENCE).toBe(process.pid);
  await service.call('start', {});
  await expect.poll(() => service.state.failure ?? '', PATIENCE).toContain('is running this experiment');
});

it('reports settings that cannot be read until they are mended', async () => {
  const { path, settingsFile } = await smallTwin(scratch('edited'));
  const service = open(path);
  const text = readFileSync(settingsFile, 'utf8');
  writeFileSync(settingsFile, `${text}\nmembres: 3\n`);
  await expect.poll(() => service.state.failure ?? '', PATIENCE).toContain('membres');
  writeFileSync(settingsFile, text);
  await expect.poll(() => service.state.failure, PATIENCE).toBeNull();
});
