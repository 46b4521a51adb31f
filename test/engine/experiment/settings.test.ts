import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/engine/errors.ts';
import { assignSetting, formatSettings, readSettings } from '../../../src/engine/experiment/settings-file.ts';
import { packageFile } from '../../../src/engine/paths.ts';
import { scratchFolder } from '../../support/scratch.ts';

const path = scratchFolder()('experiment.yaml');
const read = (content) => (writeFileSync(path, content), readSettings(path));
const START = 'start: 1995-03-18T00:00Z\n';

it('fills in defaults around what is given, and reads back what it writes', () => {
  const settings = read(`${START}filter: { localisation: { cutoff: 1e6 } }\ntwin: {}\nsources: [{ name: "a: #1", path: b }]`);
  expect(settings).toMatchObject({
    start: '1995-03-18T00:00:00Z',
    model: { kind: 'builtin', truncation: 42 },
    filter: { method: 'LETKF', localisation: { weight: 'gaspariCohn', cutoff: 1e6 } },
  });
  expect(read(formatSettings(settings))).toEqual(settings);
});

it('reads the file as Windows saves it', () => {
  const text = `\uFEFF${START}members: 7\n`.replaceAll('\n', '\r\n');
  expect(read(text).members).toBe(7);
  expect(read(Buffer.from(text, 'utf16le')).members).toBe(7);
});

it.each([
  [`${START}\nmembres: 3`, /line 3: membres: there is no such setting/],
  [`${START}model:\n  truncation: 10`, /line 3: model.truncation: .*21/],
  ['members: 3', /start: it is missing/],
  ['start: 1995-02-30', /line 1: start: expected a time in UTC/],
  [`${START}timing: { windowHours: 12 }`, /timing.windowHours: .*twice/],
  [`${START}filter: { localisation: { distance: cartesian } }`, /filter.localisation.distance: on the globe/],
  [`${START}sources: [{ name: a, path: x }, { name: a, path: y }]`, /sources.1.name: another source/],
  [`${START}members: 3\nmembers: 4`, /line 3: this is not valid YAML/],
  ['', /holds no settings/],
  ['formatVersion: 99\nnovelty: 1', /format version is 99.*Upgrade/],
])('refuses %j', (content, message) => {
  expect(() => read(content)).toThrow(message);
  expect(() => read(content)).toThrow(InputError);
});

it('sets values by dotted keys', () => {
  const settings = ['a.b=0.5', 'list.0.role=monitor'].reduce(assignSetting, { list: [{ name: 'x' }] });
  expect(settings).toEqual({ a: { b: 0.5 }, list: [{ name: 'x', role: 'monitor' }] });
  expect(() => assignSetting({}, 'members')).toThrow(/KEY=VALUE/);
  expect(() => assignSetting({ seed: 1 }, 'seed.low=1')).toThrow(InputError);
});

it('has each general setting in the manual', () => {
  const manual = readFileSync(packageFile('docs', 'settings.md'), 'utf8');
  const settings = read(`${START}twin: {}`);
  const nested = ['timing', 'model', 'twin'].flatMap((key) => Object.keys(settings[key]).map((name) => `${key}.${name}`));
  for (const key of [...Object.keys(settings), ...nested]) expect(manual).toContain(`\`${key}`);
});
