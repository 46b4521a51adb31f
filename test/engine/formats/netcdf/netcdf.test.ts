import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../../src/engine/errors.ts';
import { writeAtomically } from '../../../../src/engine/formats/files.ts';
import { openNetcdf } from '../../../../src/engine/formats/netcdf/open.ts';
import { readNetcdf } from '../../../../src/engine/formats/netcdf/read.ts';
import { millisecondsOf } from '../../../../src/engine/formats/netcdf/times.ts';
import { encodeNetcdf } from '../../../../src/engine/formats/netcdf/write.ts';
import { describeIf, needs } from '../../../support/requirements.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const scratch = scratchFolder();
const upTo = (length) => Array.from({ length }, (_, at) => at);
const bytesOf = (...args) => Buffer.concat([...encodeNetcdf(...args)]);

const DATASET = {
  dimensions: { time: 2, y: 3, x: 3 },
  unlimited: 'time',
  attributes: { title: 'Zürich', version: Int32Array.of(2), bounds: [1.5, -2] },
  variables: {
    flags: { dimensions: ['x'], attributes: { _FillValue: Int8Array.of(-1) }, values: Int8Array.of(-3, 0, 7) },
    name: { dimensions: ['y', 'x'], attributes: {}, values: new Uint8Array(Buffer.from('abcde\0f\0\0')) },
    scalar: { dimensions: [], attributes: {}, values: Int32Array.of(-70000) },
    time: { dimensions: ['time'], attributes: { units: 'days' }, values: Float64Array.of(0.5, 1e10) },
    packed: { dimensions: ['time', 'y', 'x'], attributes: { scale_factor: 0.25 }, values: Int16Array.from(upTo(18)) },
    wind: { dimensions: ['time', 'x'], attributes: {}, values: Float32Array.of(1, 2, 3, 4, 5, -0.5) },
  },
};

const CDL = `netcdf sample {
  dimensions: time = UNLIMITED; y = 3; x = 3;
  variables:
    byte flags(x); flags:_FillValue = -1b; char name(y, x); int scalar;
    double time(time); time:units = "days"; short packed(time, y, x); packed:scale_factor = 0.25; float wind(time, x);
    :title = "Zurich"; :version = 2; :bounds = 1.5, -2.;
  data:
    flags = -3, 0, 7; name = "abc", "de", "f"; scalar = -70000; time = 0.5, 1e10;
    packed = ${upTo(18)}; wind = 1, 2, 3, 4, 5, -0.5;
}`;

function generate(name, kind, cdl, ...options) {
  execFileSync('ncgen', [...options, '-k', kind, '-o', scratch(name)], { input: cdl });
  return scratch(name);
}

describe('classic NetCDF', () => {
  it('reads back what it wrote, with further records appended', () => {
    const file = readNetcdf('joined.nc', bytesOf(DATASET, [() => DATASET]));
    expect(file.dimensions).toEqual({ time: 4, y: 3, x: 3 });
    expect(file.attributes).toEqual({ title: 'Zürich', version: 2, bounds: [1.5, -2] });
    expect(file.variables.flags.values).toEqual(DATASET.variables.flags.values);
    expect([...file.variables.packed.values]).toEqual([...upTo(18), ...upTo(18)]);
  });

  it('refuses a file cut at any byte', () => {
    const bytes = bytesOf(DATASET);
    for (const length of upTo(bytes.length)) {
      expect(() => readNetcdf('cut.nc', bytes.subarray(0, length))).toThrow(/^cut.nc: /);
    }
  });

  it('refuses to write values that do not fit their shape', () => {
    expect(() => bytesOf({ ...DATASET, dimensions: { time: 2, y: 3, x: 4 } })).toThrow(/flags has 3 values/);
  });

  it('names a missing file', async () => {
    await expect(openNetcdf(scratch('absent.nc'))).rejects.toThrow(/absent.nc: no such file/);
  });
});

describeIf([needs.program('ncgen'), needs.program('ncdump')], "NetCDF against Unidata's tools", () => {
  it('writes what ncgen writes, as ncdump sees it', () => {
    writeAtomically(
      scratch('ours.nc'),
      bytesOf({ ...DATASET, attributes: { ...DATASET.attributes, title: 'Zurich' } }),
    );
    const dump = (path) => execFileSync('ncdump', ['-n', 'sample', path]).toString();
    expect(dump(scratch('ours.nc'))).toBe(dump(generate('theirs.nc', 'nc6', CDL)));
  });

  it.each(['nc3', 'nc6', 'nc4', 'nc7'])('reads variables and slabs of kind %s', async (kind) => {
    const file = await openNetcdf(generate(`${kind}.nc`, kind, CDL));
    expect([file.dimensions, file.unlimited]).toEqual([DATASET.dimensions, 'time']);
    expect(file.attributes).toEqual({ title: 'Zurich', version: 2, bounds: [1.5, -2] });
    expect(Object.keys(file.variables).sort()).toEqual(Object.keys(DATASET.variables).sort());
    for (const [name, { dimensions, values }] of Object.entries(DATASET.variables)) {
      expect([file.variables[name].dimensions, [...file.variables[name].values]]).toEqual([dimensions, [...values]]);
    }
    expect(file.variables.flags.attributes).toEqual({ _FillValue: -1 });
    expect(file.slab('packed', { time: 1, y: 2 })).toEqual(Int16Array.of(15, 16, 17));
    expect(file.slab('packed', { x: 1 })).toEqual(Int16Array.of(1, 4, 7, 10, 13, 16));
    expect(file.slab('packed', { y: 1 })).toEqual(Int16Array.of(3, 4, 5, 12, 13, 14));
    expect(file.strings('name')).toEqual(['abc', 'de', 'f']);
    expect(() => file.slab('packed', { time: 2 })).toThrow(RangeError);
    file.close();
    expect(() => file.slab('packed', {})).toThrow(/closed/);
  });

  it('reads a lone record variable, which has no padding', () => {
    const cdl = 'netcdf a { dimensions: t = UNLIMITED; x = 3; variables: short v(t, x); data: v = 1,2,3,4,5,6; }';
    expect([...readNetcdf(generate('lone.nc', 'nc3', cdl)).variables.v.values]).toEqual([1, 2, 3, 4, 5, 6]);
  });

  it('reads from beyond 4 GB of a sparse file', async () => {
    const cdl = `netcdf a { dimensions: t = 800000; x = 1000; n = 2;
      variables: float a(t, x); float b(t, x); int last(n); data: last = 7, 8; }`;
    const file = await openNetcdf(generate('large.nc', 'nc6', cdl, '-x'));
    expect(statSync(file.path).size).toBeGreaterThan(2 ** 32);
    expect([...file.variables.last.values]).toEqual([7, 8]);
    expect(file.slab('b', { t: 799_999 })).toEqual(new Float32Array(1000));
    file.close();
  });

  it("reads NetCDF-4's groups, strings and wider types", async () => {
    const cdl = `netcdf a { dimensions: n = 2;
      group: MetaData { variables: string id(n); int64 seconds(n); seconds:code = 9LL; ubyte flag(n); uint big(n);
        data: id = "KBOS", "Ørland"; seconds = -1, 4102444800; flag = 0, 200; big = 1, 4000000000; } }`;
    const file = await openNetcdf(generate('groups.nc', 'nc4', cdl));
    expect(file.strings('MetaData/id')).toEqual(['KBOS', 'Ørland']);
    expect(file.variables['MetaData/seconds']).toMatchObject({ dimensions: ['n'], attributes: { code: 9 } });
    expect(['seconds', 'flag', 'big'].map((name) => [...file.variables[`MetaData/${name}`].values])).toEqual([
      [-1, 4102444800],
      [0, 200],
      [1, 4000000000],
    ]);
    expect(() => file.variables['MetaData/id'].values).toThrow(InputError);
    file.close();
  });

  it('refuses a NetCDF-4 file that is cut short, and says how to convert CDF-5', async () => {
    writeFileSync(scratch('cut.nc'), readFileSync(generate('whole.nc', 'nc4', CDL)));
    truncateSync(scratch('cut.nc'), 3000);
    await expect(openNetcdf(scratch('cut.nc'))).rejects.toThrow(/cut.nc: this NetCDF-4 file cannot be read/);
    await expect(openNetcdf(generate('five.nc', 'nc5', CDL))).rejects.toThrow(/nccopy/);
  });
});

describe('CF times', () => {
  const read = (value, attributes) =>
    millisecondsOf({ path: 'a.nc', variables: { time: { attributes, values: [value] } } }, 'time')[0];

  it.each([
    [1051896, 'hours since 1900-01-01 00:00:00.0', '2020-01-01T00:00Z'],
    [86400, 'seconds since 1970-01-01', '1970-01-02T00:00Z'],
    [0.25, 'Days since 2000-1-1 6:00', '2000-01-01T12:00Z'],
    [0, 'minutes since 2000-01-01T00:00:00+01:00', '1999-12-31T23:00Z'],
    [17067072, 'hours since 1-1-1 00:00:0.0', '1948-01-01T00:00Z'],
  ])('reads %d %s', (value, units, expected) => {
    expect(read(value, { units })).toBe(Date.parse(expected));
  });

  it('refuses months and model calendars', () => {
    expect(() => read(1, { units: 'months since 2000-01-01' })).toThrow(/a.nc: "time", in "months/);
    expect(() => read(1, { units: 'days since 2000-01-01', calendar: '360_day' })).toThrow(/360_day/);
  });
});
