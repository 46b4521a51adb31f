import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { expectResultOrRefusal } from './damage.ts';
import { fileReader } from './reading.ts';
import { GEMPAK_TABLE, SAMPLES } from './samples.ts';

const { read, write } = fileReader();
const TRIALS = 150;

it.each(Object.keys(SAMPLES))('damage to %s ends in a result or a clear error', async (name) => {
  expect(await expectResultOrRefusal(SAMPLES[name], TRIALS, (bytes) => read(name, bytes))).toBeGreaterThan(TRIALS / 5);
});

it.each([
  ['gzip', gzipSync(SAMPLES['long.csv'])],
  ['zip', zipSync({ 'a.csv': Buffer.from(SAMPLES['long.csv']), 'b.txt': Buffer.from(SAMPLES['isd.txt']) })],
])('damage to %s does too', async (name, packed) => {
  await expectResultOrRefusal(packed, TRIALS, (bytes) => read(name, bytes));
});

it.each([
  ['GEMPAK', GEMPAK_TABLE],
  [
    'CSV',
    'USAF,WBAN,ICAO,LAT,LON,ELEV(M)\n725300,94846,KORD,+41.98,-087.90,+0205.0\n037720,99999,EGLL,51.48,-0.45,24\n',
  ],
])('damage to a %s station table does too', async (_, table) => {
  let trial = 0;
  const withTable = (bytes) => read('2020010112', 'KORD 011200Z A3000', { stations: write(`table${trial++}`, bytes) });
  expect(await expectResultOrRefusal(table, TRIALS, withTable)).toBeGreaterThan(TRIALS / 5);
});
