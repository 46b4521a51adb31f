import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { Command } from 'commander';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { InputError } from '../../../../src/engine/errors.ts';
import { downloadCheckpoint } from '../../../../src/engine/models/neuralgcm/download.ts';
import { cachedCheckpoint } from '../../../../src/engine/models/neuralgcm/published.ts';
import { addModelsCommand } from '../../../../src/main/cli/models.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const scratch = scratchFolder();
const NAME = 'stochastic_1_4_deg';
const pickle = (fill) => Buffer.concat([Buffer.of(0x80, 4), Buffer.alloc(2997, fill), Buffer.from('.')]);
const BODY = pickle('abcdefg');

let from, requests, answer, current;
const server = createServer((request, response) => {
  requests.push(request);
  current = response;
  answer(request, response);
});

/** Answers as a storage service does. `upTo` bytes are sent and then no more. */
const serving =
  (body, { upTo, hash, heedsIfRange = true, ranges = true } = {}) =>
  ({ headers }, response) => {
    const md5 = createHash('md5').update(body).digest('base64');
    const etag = `"${md5}"`;
    const resumes = ranges && headers.range && (!heedsIfRange || headers['if-range'] === etag);
    const start = resumes ? Number(/\d+/.exec(headers.range)[0]) : 0;
    if (resumes) response.setHeader('content-range', `bytes ${start}-${body.length - 1}/${body.length}`);
    response.writeHead(resumes ? 206 : 200, {
      etag,
      'content-length': body.length - start,
      'x-goog-hash': hash ?? `md5=${md5}`,
    });
    if (upTo) response.write(body.subarray(start, upTo));
    else response.end(body.subarray(start));
  };

const download = (options) => downloadCheckpoint(NAME, { from, ...options });
const cacheListing = () => (existsSync(scratch('models')) ? readdirSync(scratch('models')) : []);

async function interrupt() {
  answer = serving(BODY, { upTo: 1000 });
  await expect(download({ onProgress: (bytes) => bytes === 1000 && current.destroy() })).rejects.toThrow(
    /again to resume/,
  );
  expect(cachedCheckpoint(NAME)).toBeUndefined();
}

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  from = `http://127.0.0.1:${server.address().port}/mirror`;
});
beforeEach(() => {
  vi.stubEnv('WINDLASS_CACHE', scratch());
  rmSync(scratch('models'), { recursive: true, force: true });
  [requests, answer] = [[], serving(BODY)];
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});
afterAll(() => {
  server.closeAllConnections();
  server.close();
});

describe('downloading a checkpoint', () => {
  it('stores it once', async () => {
    const path = await download();
    expect(readFileSync(path)).toEqual(BODY);
    expect([await download(), cachedCheckpoint(NAME)]).toEqual([path, path]);
    expect(requests.map(({ url }) => url)).toEqual([`/mirror/v1/${NAME}.pkl`]);
    expect(cacheListing()).toEqual([`${NAME}.pkl`]);
  });

  it('resumes where the connection broke', async () => {
    await interrupt();
    answer = serving(BODY);
    expect(readFileSync(await download())).toEqual(BODY);
    expect(requests.map(({ headers }) => headers.range)).toEqual([undefined, 'bytes=1000-']);
  });

  it.each([
    ['the file has changed', pickle('xyz'), {}],
    ['it has changed and the server ignores If-Range', pickle('xyz'), { heedsIfRange: false }],
    ['the server has no ranges', BODY, { ranges: false }],
  ])('starts afresh when %s', async (_, body, options) => {
    await interrupt();
    answer = serving(body, options);
    expect(readFileSync(await download())).toEqual(body);
  });

  it('gives up on a silent server', async () => {
    answer = serving(BODY, { upTo: 1000 });
    await expect(download({ stallMs: 100 })).rejects.toThrow(/nothing came for 0.1 s/);
    expect(cachedCheckpoint(NAME)).toBeUndefined();
  });

  it.each([
    ['a wrong MD5', serving(BODY, { hash: 'md5=AAAAAAAAAAAAAAAAAAAAAA==' }), /its md5 differs/],
    ['a wrong CRC', serving(BODY, { hash: 'crc32c=AAAAAA==' }), /its crc32c differs/],
    // E3069283 is the check value of CRC-32C, so this body passes that test and fails the next.
    ['what is no pickle', serving(Buffer.from('123456789'), { hash: 'crc32c=4waSgw==' }), /not a whole pickle/],
    ['a missing file', (_, response) => response.writeHead(404).end(), /answered 404 Not Found/],
  ])('keeps nothing of %s', async (_, handler, message) => {
    answer = handler;
    await expect(download()).rejects.toThrow(message);
    expect(cacheListing()).toEqual([]);
  });

  it('refuses an unknown name or address before asking', async () => {
    await expect(downloadCheckpoint('best', { from })).rejects.toThrow(/Choose one of deterministic_2_8_deg/);
    await expect(download({ from: 'mirror' })).rejects.toThrow(InputError);
    expect(requests).toEqual([]);
  });
});

describe('windlass models', () => {
  it('lists the checkpoints, and prints only the path of a download to standard output', async () => {
    const output = vi.spyOn(console, 'log').mockReturnValue(undefined);
    const progress = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    vi.spyOn(console, 'error').mockReturnValue(undefined);
    for (const args of [[NAME], []]) {
      const program = new Command();
      addModelsCommand(program);
      await program.parseAsync(['models', ...args, '--from', from], { from: 'user' });
    }
    const [path, listing] = output.mock.calls.flat();
    expect(path).toBe(scratch('models', `${NAME}.pkl`));
    expect(progress).toHaveBeenCalledWith(expect.stringContaining(' MB'));
    expect(listing).toMatch(/^deterministic_0_7_deg .* CC BY-SA 4.0 +no$/m);
    expect(listing).toContain(`CC BY-SA 4.0  ${path}`);
  });
});
