import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { parseNumber } from '../../../src/engine/formats/csv-numbers.ts';
import { parseWrittenTime } from '../../../src/engine/formats/csv-times.ts';
import { csvRecords } from '../../../src/engine/formats/csv.ts';

const records = (text) => [...csvRecords(Buffer.from(text), ',')];

it('splits well-formed text as csv-parse does', () => {
  const text = 'a,"b,c",\n"say ""hi""","two\nlines",""\n,,"""x"\n';
  expect(records(text).map(({ cells }) => cells)).toEqual(parse(text));
  expect(records(text).map(({ line }) => line)).toEqual([1, 2, 4]);
});

it('loses only its own line to a stray quote', () => {
  expect(records('a,"b\nc,d\n"e",f').map(({ cells }) => cells)).toEqual([undefined, ['c', 'd'], ['e', 'f']]);
});

it.each([
  ['1,013.2', undefined, 1013.2],
  ['1.013,2', undefined, 1013.2],
  ['1 001,125', ',', 1001.125],
  ['1.013', ',', 1013],
  ['1.013', '.', 1.013],
  ['1,013', '.', 1013],
  ['1,013', undefined, undefined],
  ['−1,5E+01', ',', -15],
  ['0x10', '.', undefined],
  ['1e999', '.', undefined],
  ['10,13.2', '.', undefined],
])('reads %s with the decimal mark %s as %s', (cell, mark, number) => {
  expect(parseNumber(cell, mark)).toBe(number);
});

it.each([
  ['18 March 1995 12:30 am', '1995-03-18T00:30Z'],
  ['Sat, 18 Mar 1995 12:30:00 GMT', '1995-03-18T12:30Z'],
  ['1995/3/18 7:00 -0500', '1995-03-18T12:00Z'],
  ['1995-03-18 07:00 EST', 'unreadable'],
  ['1995-03-18 13:00 PM', 'unreadable'],
  ['18 Foo 1995', 'unreadable'],
  ['1701011200', 'unreadable'],
])('reads the time %s as %s', (cell, iso) => {
  expect(parseWrittenTime(cell, 'dmy')).toBe(Date.parse(iso));
});
