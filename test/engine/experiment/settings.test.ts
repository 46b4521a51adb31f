import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/engine/errors.ts';
import { ExperimentFolder } from '../../../src/engine/experiment/folder.ts';
import { editSettings } from '../../../src/engine/experiment/settings/edit.ts';
import { assignSetting, formatSettings, readSettings } from '../../../src/engine/experiment/settings/file.ts';
import { allKeys, shapesAt } from '../../../src/engine/experiment/settings/keys.ts';
import { packageFile } from '../../../src/engine/paths.ts';
import { scratchFolder } from '../../support/scratch.ts';

const path = scratchFolder()('experiment.yaml');
const read = (content) => (writeFileSync(path, content), readSettings(path));
const START = 'start: 1995-03-18T00:00Z\n';

it('fills in defaults around what is given, and reads back what it writes', () => {
  const settings = read(
    `${START}filter: { localisation: { cutoff: 1e6 } }\ntwin: {}\nsources: [{ name: "a: #1", path: b }]`,
  );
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
  [`${START}members:`, /line 2: members: it has no value/],
  [`${START}model:\n  noise: 0,5`, /line 3: model.noise: .*decimal point/],
  [`${START}model:\n\tnoise: 1`, /line 3: .*Indent with spaces/],
  [`${START}model: { checkpoint: a.pkl }`, /model.checkpoint: .*another kind of model. Name .* in model.kind/],
  [`${START}sources: [{ name: a, path: "ftp://127.0.0.1/a" }]`, /sources.0.path: .*http/],
  [`${START}sources: [{ name: a, path: a.csv, poll: {} }]`, /sources.0.poll: only an address/],
  [`${START}model: { kind: ifs }`, /model.kind: expected builtin or neuralgcm/],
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

it.each([
  ['membres: 3', 'members'],
  ['Members: 3', 'members'],
  ['filter: { forget: 1 }', 'filter.forgettingFactor'],
  ['filter: { localization: {} }', 'filter.localisation'],
  ['filter: { cutoff: 1 }', 'filter.localisation.cutoff'],
  ['length_hours: 3', 'timing.lengthHours'],
  ['model.levels: 5', 'model.levels'],
  ['sources: [{ name: a, url: b }]', 'sources.0.path'],
  ['retention: { restarts: { lats: 2 } }', 'retention.restarts.last'],
])('names the key nearest to %s', (line, key) => {
  expect(() => read(START + line)).toThrow(
    `there is no such setting (docs/settings.md lists them). Did you mean ${key}?`,
  );
});

it.each([
  ['members: "7"', { members: 7 }],
  ['increments: { incremental: Yes }', { increments: { incremental: true } }],
  [
    'sources: [{ name: 1.0, path: 2001, blocklist: [01001, 7E10, true] }]',
    { sources: [{ name: '1.0', path: '2001', blocklist: ['01001', '7E10', 'true'] }] },
  ],
  ['sources:\ntwin:\n  # stations: 9', { sources: [], twin: { stations: 1500 } }],
  ['device: WASM\nretention: { restarts: "3" }', { device: 'wasm', retention: { restarts: { last: 3 } } }],
  ['members: null', { members: 40 }],
  ['model:\n\u00a0\u00a0levels:\u00a07', { model: { levels: 7 } }],
  ['initial: “a b.nc”', { initial: 'a b.nc' }],
  ['initial: C:\\data\\new.nc', { initial: 'C:\\data\\new.nc' }],
])('reads %j as it was meant', (lines, expected) => {
  expect(read(START + lines)).toMatchObject(expected);
});

it('makes all edits or none, and keeps comments', () => {
  writeFileSync(
    path,
    `# Mine\n${START}members: 7 # few\nsources:\n  # Ships\n  - { name: a, path: x }\n  - { name: b, path: y }\ntwin:\n`,
  );
  const folder = new ExperimentFolder(dirname(path));
  const settings = editSettings(folder, [
    { path: ['members'], value: 9 },
    { path: ['sources', 1] },
    { path: ['sources', 0, 'blocklist', 0], value: '01001' },
    { path: ['twin', 'stations'], value: 5 },
  ]);
  expect(settings).toMatchObject({ members: 9, sources: [{ blocklist: ['01001'] }], twin: { stations: 5 } });
  expect(folder.settings()).toEqual(settings);
  const text = readFileSync(path, 'utf8');
  expect(text).toMatch(/# Mine[^]*members: 9 # few[^]*# Ships/);
  const bad = [
    { path: ['seed'], value: 2 },
    { path: ['sources', 0, 'errorHpa'], value: -1 },
  ];
  const faults = [{ path: bad[1].path, message: expect.stringContaining('0') }];
  expect(() => editSettings(folder, bad)).toThrow(expect.objectContaining({ faults }));
  expect(() => editSettings(folder, bad)).toThrow(InputError);
  expect(readFileSync(path, 'utf8')).toBe(text);
});

describe('the manual', () => {
  const page = (name) => readFileSync(packageFile('docs', name), 'utf8');
  const rows = [...page('settings.md').matchAll(/^\| (`.*?) \| ?(.*?) ?\|/gm)].flatMap(([, keys, fallback]) =>
    [...keys.matchAll(/`(.*?)`/g)]
      .flatMap(([, key]) => ['restarts', 'analyses', 'feedback'].map((kind) => key.replace('KIND', kind)))
      .map((key) => ({ key: key.replaceAll('.N.', '.0.'), fallback: fallback.replaceAll('`', '') })),
  );
  const keys = allKeys().map((path) => path.join('.'));
  const settings = keys.filter((key) => !keys.some((other) => other.startsWith(`${key}.`)));
  const ELSEWHERE = { 'filter.*': 'method-options.md', 'quality.*': 'quality-control.md' };

  it('has every setting', () => {
    const isListed = (key) => {
      const other = ELSEWHERE[key.replace(/\..*/, '.*')];
      return (
        rows.some((row) => row.key === key) || (other && RegExp(`[\`., ]${key.split('.').at(-1)}\\b`).test(page(other)))
      );
    };
    expect(settings.filter((key) => !isListed(key))).toEqual([]);
  });

  it('has no other', () => {
    expect(rows.filter(({ key }) => !settings.includes(key) && !ELSEWHERE[key])).toEqual([]);
  });

  it("gives the schema's defaults", () => {
    const defaultsOf = (key) => shapesAt(key.split('.')).flatMap((shape) => shape.default ?? []);
    const stated = rows.filter(({ key }) => !key.startsWith('filter.') && defaultsOf(key).length);
    expect(stated.length).toBeGreaterThan(30);
    expect(stated.filter(({ key, fallback }) => defaultsOf(key).join(', ') !== fallback)).toEqual([]);
  });
});
