import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { openFeed, previewSource, sourceSchema } from '../../../../src/engine/observations/sources.ts';
import { removeDownloadsBefore } from '../../../../src/engine/observations/sources/archive.ts';
import { at, fakeClock, reportsAt, serve, stationsIn, windowAt } from '../../../support/feeds.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { control, fatesOf } from '../fixtures.ts';

const scratch = scratchFolder();
let made = 0;

function source(path, settings = {}) {
  const [storeDir, clock] = [scratch(String(made++)), fakeClock(at(4))];
  const parsed = sourceSchema.parse({ name: 'feed', path, ...settings });
  const open = (context = {}) => openFeed(parsed, storeDir, () => {}, { storeDir, clock, ...context });
  return { open, clock, storeDir, archive: (...parts) => join(storeDir, 'downloads', 'feed', ...parts) };
}

it.each([
  ['etag', '"v1"', 'if-none-match'],
  ['last-modified', 'Mon, 15 Jan 2001 03:00:00 GMT', 'if-modified-since'],
])('polls on schedule, and quotes the %s, in a later run too', async (header, value, condition) => {
  const bytes = gzipSync(reportsAt(0));
  const { url, requests } = await serve(({ headers }, response) =>
    headers[condition] === value
      ? response.writeHead(304).end()
      : response.writeHead(200, { [header]: value }).end(bytes),
  );
  const { open, clock, archive } = source(`${url}/now.csv.gz`);
  const feed = open();
  for (let minute = 0; minute < 25; minute++, clock.timeMs += 60_000) await feed.poll(windowAt(0));
  expect(stationsIn(await open().read(windowAt(0)))).toEqual(['H0']);
  expect(requests.map(({ headers }) => headers[condition])).toEqual([undefined, value, value, value]);
  expect(readFileSync(archive('20010115', 'n1_now.csv.gz'))).toEqual(bytes);
});

it('counts a report once however many downloads hold it, and archives equal ones once', async () => {
  const { url } = await serve((_, response, n) => response.end(n < 3 ? reportsAt(0, 1, 1) : reportsAt(1, 1, 2)));
  const { open } = source(url);
  const feed = open();
  for (let poll = 0; poll < 3; poll++) await feed.poll(windowAt(0), Infinity);
  const reading = await feed.read(windowAt(0));
  expect(stationsIn(reading)).toEqual(['H0', 'H1', 'H1', 'H2']);
  expect(reading.files).toHaveLength(2);
});

it('lets a later download correct a report', async () => {
  const { url } = await serve((_, response, n) => response.end(reportsAt(0).replace('1011', n < 2 ? '1011' : '1013')));
  const feed = source(url).open();
  for (let poll = 0; poll < 2; poll++) await feed.poll(windowAt(0), Infinity);
  const { table } = await feed.read(windowAt(0));
  const feedback = control([{ source: { name: 'feed', role: 'assimilate' }, table }]);
  const fates = Object.fromEntries(fatesOf(feedback).map((fate, row) => [feedback.value[row], fate]));
  expect(fates).toEqual({ 1011: 'superseded', 1013: 'assimilated' });
});

it('backs off, heeds Retry-After, and archives no broken download', async () => {
  const whole = gzipSync(reportsAt(0));
  const answers = [
    (response) => response.writeHead(500).end(),
    (response) => response.writeHead(200, { 'content-length': 999 }).write('time', () => response.destroy()),
    (response) => response.end(whole.subarray(0, 40)),
    (response) => response.writeHead(429, { 'retry-after': 90 }).end(),
    (response) => response.end(whole),
  ];
  const { url } = await serve((_, response, n) => answers[n - 1](response));
  const { open, clock } = source(url, { poll: { retries: 4 } });
  expect(await open().read(windowAt(0))).toMatchObject({ problems: [], files: [{ bytes: whole.length }] });
  expect(clock.sleeps).toEqual([2000, 4000, 8000, 90_000]);
});

it.each([
  ['is missing', (response) => response.writeHead(404).end(), /no such file/, 1],
  ['is forbidden', (response) => response.writeHead(403).end(), /403 Forbidden/, 1],
  ['is down', (response) => response.writeHead(503).end(), /503/, 4],
  ['is a web page', (response) => response.end('<html>Sorry</html>'), /unreadable: this is a web page/, 4],
  [
    'declares too much',
    (response) => response.writeHead(200, { 'content-length': 2e6 }).write('x'),
    /larger than 1 MB/,
    1,
  ],
  ['sends too much', (response) => response.write(Buffer.alloc(2e6)), /larger than 1 MB/, 1],
  [
    'unpacks to too much',
    (response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(2e6))),
    /larger than 1 MB/,
    1,
  ],
])('gives up on an address that %s', async (_, answer, message, tries) => {
  const { url, requests } = await serve((_, response) => answer(response));
  const { problems } = await source(url, { poll: { maxMegabytes: 1 } })
    .open()
    .read(windowAt(0));
  expect(problems).toEqual([expect.stringMatching(message)]);
  expect(requests).toHaveLength(tries);
});

it.each([
  ['before', () => {}],
  ['within', (response) => response.write('time')],
])('times out %s the body, and can be stopped there', async (_, answer) => {
  const stop = new AbortController();
  const { url } = await serve(
    (request, response) => (answer(response), request.url === '/stop' && stop.abort(new Error('Stopped'))),
  );
  const { problems } = await source(url, { poll: { timeoutSeconds: 0.1, retries: 0 } })
    .open()
    .read(windowAt(0));
  expect(problems).toEqual([expect.stringContaining('more than 0.1 s')]);
  await expect(source(`${url}/stop`).open({ signal: stop.signal }).read(windowAt(0))).rejects.toThrow('Stopped');
});

it('asks for the dated addresses near a window that can exist yet, and lets some be missing', async () => {
  const { url, requests } = await serve((request, response) =>
    request.url.includes('011500') ? response.end(reportsAt(0)) : response.writeHead(404).end(),
  );
  const reading = await source(`${url}/a%20b/%Y%m%d%H.csv`, { stepMinutes: 360 }).open().read(windowAt(0));
  expect([stationsIn(reading), reading.problems]).toEqual([['H0'], []]);
  expect(requests.map((request) => request.url)).toEqual(
    ['011412', '011418', '011500'].map((time) => `/a%20b/2001${time}.csv`),
  );
});

it('gives offline what a window had, past a torn journal, and notices a changed download', async () => {
  const { url, requests } = await serve((_, response, n) => response.end(reportsAt(n - 1, 6)));
  const { open, archive, storeDir } = source(url);
  const [file] = (await open().read(windowAt(0))).files;
  appendFileSync(archive('journal.jsonl'), '{"number":2,"fi');
  await open().poll(windowAt(6));
  const offline = (window) => open({ offline: true }).read(window);
  expect(stationsIn(await offline(windowAt(0)))).toEqual(['H0']);
  expect(stationsIn(await offline(windowAt(1)))).toEqual(['H0', 'H1']);
  expect(requests).toHaveLength(2);
  writeFileSync(file.path, reportsAt(2));
  expect((await offline(windowAt(0))).problems).toEqual([expect.stringContaining('changed since it was downloaded')]);
  const keptAt = (hours) => (removeDownloadsBefore(storeDir, at(hours)), existsSync(file.path));
  expect([keptAt(23), keptAt(24)]).toEqual([true, false]);
});

it('previews an address with no experiment', async () => {
  const { url } = await serve((_, response) => response.end(reportsAt(0, 50)));
  const preview = await previewSource(sourceSchema.parse({ name: 'a', path: url }), '.', expect.fail);
  expect(preview).toMatchObject({ files: 1, badRows: 0, table: { length: 2 } });
});
