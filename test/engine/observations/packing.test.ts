import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/engine/errors.ts';
import { fileReader } from './reading.ts';
import { SAMPLES } from './samples.ts';

const { read, readPath, write } = fileReader();
const zip = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])));
const HEADER = 'time,station,lat,lon,elevation_m,variable,value,units\n';

it('reads every file of a zip by its own format and name, and passes over notes', async () => {
  const [lite, psobs] = ['037720-99999-2020', 'psobs1_2020030100.txt'];
  const files = {
    [`b/${psobs}`]: SAMPLES[psobs],
    [`a/${lite}.gz`]: gzipSync(SAMPLES[lite]),
    README: 'Notes',
    '__MACOSX/._a': '\0',
  };
  const { format, rows, warnings } = await read('all.zip', zip(files));
  expect(format).toBe('NOAA ISD-Lite, gzip, zip; psobs text, zip');
  expect(rows.map((row) => row.split(',', 2).join())).toEqual([
    '2020-02-29T12:00:00Z,037720-99999',
    '2020-02-29T21:30:00Z,EGLL',
    '2020-03-01T01:00:00Z,SHIP 1',
  ]);
  expect(warnings).toEqual([expect.stringMatching(/^Skipped .*all.zip, file "README": not a known format/)]);
});

function zipThatClaims(bytes) {
  const archive = Buffer.from(zip({ 'a.csv': HEADER }));
  archive.writeUInt32LE(bytes, archive.indexOf('PK\x01\x02') + 24);
  return archive;
}

it.each([
  [
    'a gzip bomb',
    () => Buffer.concat(Array(300).fill(gzipSync(Buffer.alloc(2 ** 20)))),
    /more than 256 MiB and 200 times/,
  ],
  ['a zip bomb', () => zipThatClaims(2 ** 30), /more than 256 MiB/],
  ['a zip that lies about its size', () => zipThatClaims(5), /longer than stated/],
  ['endless packing', () => gzipSync(gzipSync(gzipSync(gzipSync(HEADER)))), /more than 3 times/],
  ['a long line', () => `${HEADER}\n${'x'.repeat(2 ** 21)}`, /line 3: the line is longer than 1 MiB/],
  ['a flood of bad rows', () => HEADER + 'x\n'.repeat(200_000), /line 2: .*Most rows cannot be read/],
  ['a workbook', () => zip({ 'xl/workbook.xml': '<a/>' }), /Save the sheet as CSV/],
  ['a tar archive', () => gzipSync(`${'a.csv'.padEnd(257, '\0')}ustar\0`), /tar archive. Unpack it/],
  ['a web page', () => '<!doctype html>', /web page/],
  ['a binary obs_seq', () => '\x0c\0\0\0obs_sequence\x0c\0\0\0', /obs_sequence_tool/],
])('refuses %s', async (_, content, message) => {
  const error = await read('file', content()).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

it('refuses a file over the limit without reading it', async () => {
  const path = write('sparse.csv', HEADER);
  truncateSync(path, 3 * 2 ** 30);
  await expect(readPath(path)).rejects.toThrow(/larger than 2 GiB/);
});
