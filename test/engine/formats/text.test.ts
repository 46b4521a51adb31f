import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { decodeText, linesOf } from '../../../src/engine/formats/text.ts';

const TEXT = 'name: test\nplace: “Zürich” €\n';

it.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('decodes %s by its mark', (encoding) => {
  expect(decodeText(iconv.encode(TEXT, encoding, { addBOM: true }), 'a.yaml', { warn: expect.fail })).toBe(TEXT);
});

it.each(['utf-8', 'utf-16le', 'utf-16be'])('decodes %s without a mark', (encoding) => {
  expect(decodeText(iconv.encode(TEXT.repeat(3).replace('€', ''), encoding), 'a.yaml')).toContain(TEXT);
});

it('warns of the code page that it assumes, and keeps any UTF-8 beside it', () => {
  const warnings = [];
  const bytes = Buffer.concat([iconv.encode(TEXT, 'windows-1252'), Buffer.from(TEXT)]);
  expect(decodeText(bytes, 'a.yaml', { warn: (message) => warnings.push(message) })).toBe(TEXT + TEXT);
  expect(warnings).toEqual([expect.stringMatching(/^a.yaml, line 2: .*windows-1252/)]);
});

it('uses the code page that it is told', () => {
  expect(decodeText(iconv.encode('Łódź', 'cp1250'), 'a.csv', { encoding: 'cp1250', warn: expect.fail })).toBe('Łódź');
});

it('refuses a binary file', () => {
  expect(() => decodeText(Buffer.from('CDF\x01\0\0\0\0\0\0\0\n'), 'a.yaml')).toThrow(/^a.yaml: this is not a text/);
});

it('splits at any line ending, also where a long text is decoded in pieces', () => {
  expect([...linesOf(Buffer.from('a\r\nb\rc\n\nd'))]).toEqual(['a', 'b', 'c', '', 'd']);
  const lines = [...linesOf(Buffer.from('ééé\r\n\r\n'.repeat(250_000)))];
  expect([lines.length, new Set(lines)]).toEqual([500_000, new Set(['ééé', ''])]);
});
