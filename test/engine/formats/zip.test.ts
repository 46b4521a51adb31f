import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { bytesInMemory } from '../../../src/engine/formats/byte-source.ts';
import { zipEntries } from '../../../src/engine/formats/zip.ts';
import { describeIf, findPython, needs } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const TEXT = Array.from({ length: 100_000 }, (_, at) => Math.sin(at).toFixed(6)).join();

const unzip = (bytes) =>
  Object.fromEntries(
    zipEntries('a.zip', bytesInMemory(bytes)).map((entry) => [
      entry.name,
      Buffer.concat([...entry.content()]).toString(),
    ]),
  );

describe('zip archives', () => {
  it.each([0, 6])('are read at level %d, without folders and hidden files', (level) => {
    const files = { in: { 'a.txt': Buffer.from(TEXT) }, empty: Buffer.alloc(0), '__MACOSX/._a': Buffer.from('x') };
    expect(unzip(zipSync(files, { level }))).toEqual({ 'in/a.txt': TEXT, empty: '' });
  });

  it('are refused when cut short, altered, longer than stated or encrypted', () => {
    const whole = Buffer.from(zipSync({ a: Buffer.from(TEXT) }, { level: 0 }));
    const entry = whole.lastIndexOf('PK\x01\x02');
    const changed = (at, value) => Buffer.from(whole).fill(value, at, at + 1);
    expect(() => unzip(whole.subarray(0, 1000))).toThrow(/a.zip: not a whole zip archive/);
    expect(() => unzip(changed(500, 0))).toThrow(/checksum/);
    expect(() => unzip(changed(entry + 26, 0))).toThrow(/longer than stated/);
    expect(() => unzip(changed(entry + 8, 1))).toThrow(/encrypted/);
  });
});

describeIf([needs.python('zipfile')], "Python's zip archives", () => {
  it('are read in their 64-bit form', () => {
    const script = `import sys, zipfile
zipfile.ZIP64_LIMIT = 10
with zipfile.ZipFile(sys.argv[1], 'w', zipfile.ZIP_DEFLATED) as z:
  z.writestr('a', 'first' * 100); z.writestr('b', 'second' * 100)`;
    execFileSync(findPython('zipfile'), ['-c', script, scratch('wide.zip')]);
    expect(unzip(readFileSync(scratch('wide.zip')))).toEqual({ a: 'first'.repeat(100), b: 'second'.repeat(100) });
  });
});
