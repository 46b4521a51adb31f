import { readFileSync, writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { afterEach, expect, it, vi } from 'vitest';
import { addObsCommand } from '../../../src/main/cli/obs.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const file = scratch('in.csv');
const row = '1995031806,A,40,260,0,slp,101300,Pa';
writeFileSync(file, `time,station,lat,lon,elevation_m,variable,value,units\n${row}\n${row}\njunk\n`);
afterEach(() => vi.restoreAllMocks());

async function obs(...words) {
  const [stdout, stderr] = [process.stdout, process.stderr].map((s) => vi.spyOn(s, 'write').mockReturnValue(true));
  const program = new Command();
  addObsCommand(program);
  await program.parseAsync(['obs', file, ...words], { from: 'user' });
  return { stdout: stdout.mock.calls.join(''), stderr: stderr.mock.calls.join('') };
}

it('summarises to standard output, warns on standard error and writes every value', async () => {
  const { stdout, stderr } = await obs('--out', scratch('out.csv'));
  expect(stdout).toMatch(/Rows: +2\nStations: +1\n.*sea_level_pressure +2\n.*unreadable +1 .*duplicate +1 /s);
  expect(stderr).toMatch(/in.csv, line 4/);
  const written = readFileSync(scratch('out.csv'), 'utf8').trim().split('\n').slice(1);
  expect(written).toEqual(Array(2).fill('1995-03-18T06:00:00Z,A,40,-100,0,sea_level_pressure,1013,hPa'));
});

it.each([
  [['--time', 'noon'], /^--time noon: Write a time/],
  [['--date-order', 'ymd'], /^--date-order ymd: .*dmy/],
  [['--out', file], /the file being read/],
  [['--out', scratch()], /not an ordinary file/],
  [['--out', scratch('in.csv', 'out.csv')], /cannot be written/],
])('refuses bad options (%#)', async (words, message) => {
  await expect(obs(...words)).rejects.toThrow(message);
});
