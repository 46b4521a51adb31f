import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { InputError } from '../../../src/engine/errors.ts';
import { Packing } from '../../../src/engine/formats/netcdf/packing.ts';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { attempt, windlass } from '../../support/cli.ts';
import { analysed, ANOMALIES, ATMOSPHERE, OCEAN, range, readFeedback } from '../../support/members.ts';
import { writeMember, writeMembers, writeReports } from '../../support/members.ts';
import { describeIf, findPython, needs } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
let folders = 0;
const members = (fields, axes) => writeMembers(scratch(String(folders++)), fields, axes);
const SST = ['15,0,,sst,18.5,degC,1'];

describe('the copies', () => {
  it('differ from read-only inputs only in the bytes of the updated field', async () => {
    const inputs = members({ before: ATMOSPHERE.tracer, ...OCEAN, after: ATMOSPHERE.tracer });
    inputs.forEach((path) => chmodSync(path, 0o444));
    const original = readFileSync(inputs[0]);
    const { copies } = await analysed(inputs, SST);
    const copy = readFileSync(copies[0]);
    const fieldBytes = 4 * 72;
    expect(readFileSync(inputs[0])).toEqual(original);
    expect(copy.subarray(0, -2 * fieldBytes)).toEqual(original.subarray(0, -2 * fieldBytes));
    expect(copy.subarray(-fieldBytes)).toEqual(original.subarray(-fieldBytes));
    expect(copy).not.toEqual(original);
    expect(readdirSync(dirname(copies[0]))).toEqual(['feedback.csv', 'm0.nc', 'm1.nc', 'm2.nc']);
  });

  it('are packed as their inputs are, with a warning where that clips them', async () => {
    const packing = { scale_factor: 1e-4, add_offset: 15, _FillValue: Int16Array.of(32_767) };
    const sst = { value: ({ anomaly }) => 10_000 * (anomaly + 2), type: Int16Array, ...packing };
    const { copies, said } = await analysed(members({ sst }), ['15,0,,sst,19,,1']);
    expect(copies.map((path) => readNetcdf(path).variables.sst.values[36])).toEqual([22_929, 30_000, 32_766]);
    expect(said).toMatch(/m2\.nc: 1 analysed values of "sst" lie outside .* by up to 0\.43/);
  });

  it('never pack a value as the fill, and respect _Unsigned', () => {
    const type = { bits: 8, signed: true };
    expect(new Packing({ _FillValue: 0 }, new Int8Array()).pack(-0.2, type)).toEqual({ stored: -1, overflows: false });
    const unsigned = new Packing({ _Unsigned: 'true', _FillValue: -1 }, new Int8Array());
    expect([unsigned.unpack(-2), unsigned.isMissing(-1), unsigned.pack(300, type).stored]).toEqual([254, true, 254]);
  });

  it('keep the folders of members that share a name', async () => {
    const inputs = ANOMALIES.map((anomaly, n) => writeMember(scratch('runs', `m${n}`, 'state.nc'), anomaly, OCEAN));
    const { copies } = await analysed(inputs, SST, { out: scratch('kept') });
    expect(copies.map((path) => relative(scratch('kept'), path))).toEqual(
      range(0, 1, 3).map((n) => join(`m${n}`, 'state.nc')),
    );
  });

  it('never replace an input, even through a link', async () => {
    const inputs = members(OCEAN);
    symlinkSync(dirname(inputs[0]), scratch('link'), 'junction');
    await expect(analysed(inputs, SST, { out: scratch('link') })).rejects.toThrow(/one of the inputs/);
    const request = { obs: [dirname(inputs[0])] };
    await expect(analysed(inputs, SST, request)).rejects.toThrow(/are read as reports/);
  });

  it('leave an earlier result whole if writing fails', async () => {
    const inputs = members(OCEAN);
    const out = scratch('earlier');
    mkdirSync(out);
    writeFileSync(join(out, 'm0.nc'), 'earlier');
    const { pack } = Packing.prototype;
    const seen = new Set();
    const spy = vi.spyOn(Packing.prototype, 'pack').mockImplementation(function (...args) {
      if (seen.add(this).size === 3) throw new Error('The disk is full.');
      return pack.apply(this, args);
    });
    await expect(analysed(inputs, SST, { out })).rejects.toThrow('The disk is full.');
    spy.mockRestore();
    expect(readdirSync(out)).toEqual(['m0.nc']);
    expect(readFileSync(join(out, 'm0.nc'), 'utf8')).toBe('earlier');
  });
});

describe('a bad ensemble', () => {
  const sst = (changes) => ({ sst: { ...OCEAN.sst, ...changes } });
  it.each([
    [
      'NaN',
      sst({ value: (at) => (at.lon === 30 ? NaN : OCEAN.sst.value(at)) }),
      {},
      /NaN at index time 0, lat 0, lon 1/,
    ],
    ['another mask', sst({ value: () => 1 }), {}, /same mask/],
    ['another size', OCEAN, { lon: range(0, 60, 6) }, /lon=6\), but on .*lon=12/],
    ['other latitudes', OCEAN, { lat: range(75, -30, 6) }, /other latitudes/],
    ['other units', sst({ units: 'K' }), {}, /is in "K", but in "degC"/],
    ['another time', OCEAN, { time: [7] }, /is of 2000-01-01T07:00:00Z, but/],
    ['no such field', { ps: ATMOSPHERE.ps }, {}, /no variable "sst". Its fields are: ps/],
  ])('is refused, with nothing written, if a member has %s', async (_, fields, axes, message) => {
    const inputs = members(OCEAN);
    writeMember(inputs[2], 1, fields, axes);
    const error = await analysed(inputs, SST).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(error.message).toContain('m2.nc');
    expect(existsSync(join(dirname(inputs[0]), 'out'))).toBe(false);
  });

  it('is refused with one member, a member named twice, or two times', async () => {
    const [first, second] = members(OCEAN);
    await expect(analysed([first], SST)).rejects.toThrow(/at least 2 members/);
    await expect(analysed([first, second, first], SST)).rejects.toThrow(/named twice/);
    await expect(analysed(members(OCEAN, { time: [0, 6] }), SST)).rejects.toThrow(/has 2 times/);
  });
});

describe('the command', () => {
  const command = (inputs, out, ...more) => {
    const obs = writeReports(scratch('command.csv'), ['15,60,500,qfe,956.61,hPa', '45,0,,tracer,1,']);
    return ['analyse', '--members', ...inputs, '--obs', obs, '--method', 'LETKF', '--out', scratch(out), ...more];
  };

  it('lists what it wrote, with the same bits on any number of threads', async () => {
    const inputs = members(ATMOSPHERE);
    const flags = ['--variables', 'ps,u', 'tracer', '--error', 'tracer=0.5', '--set', 'forgettingFactor=0.9'];
    const copies = [];
    for (const tasks of [1, 2]) {
      const listed = await windlass(...command(inputs, `tasks${tasks}`, ...flags, '--tasks', tasks));
      copies.push(listed.split('\n', 4).map((path) => readFileSync(path)));
    }
    expect(copies[1]).toEqual(copies[0]);
    expect(readFeedback(scratch('tasks1')).map(({ error }) => error)).toEqual([1, 0.5]);
  });

  it.each([
    [['--error', 'tracer=0'], /above 0/],
    [['--error', 'tracer=1', '--set', 'forgetting=1'], /forgetting/],
    [['--problem', 'problem.json'], /cannot be used with/],
  ])('ends with 2 for %j', async (flags, message) => {
    const { code, stderr } = await attempt(...command(members(ATMOSPHERE), 'refused', ...flags));
    expect(code).toBe(2);
    expect(stderr).toMatch(message);
  });
});

const WRITE = `
import sys, numpy as np, xarray as xr
for n, anomaly in enumerate([-1., 0., 1.]):
    sst = np.full((1, 6, 12), 16.5 + anomaly)
    sst[..., 3:6] = np.nan
    axes = ('time', 'lat', 'lon')
    data = xr.Dataset(
        {'sst': (axes, sst, {'units': 'degC'}), 'ice': (axes, sst), 'wide': (axes, sst), 'name': ((), 'run')},
        {'time': [np.datetime64('2000-01-01T06', 'ns')], 'lat': np.arange(75., -76, -30), 'lon': np.arange(0., 360, 30)},
        {'history': 'by xarray'})
    data.to_netcdf(f'{sys.argv[1]}/m{n}.nc', format='NETCDF4', unlimited_dims=['time'], encoding={
        'sst': {'zlib': True, 'complevel': 4, 'dtype': 'f4'},
        'ice': {'dtype': 'u1', 'scale_factor': 0.1, '_FillValue': 255},
        'wide': {'dtype': 'i8', 'scale_factor': 0.001, '_FillValue': -1}})
    import netCDF4
    with netCDF4.Dataset(f'{sys.argv[1]}/m{n}.nc', 'a') as file:
        file.createVariable('big', '>f4', axes, endian='big', fill_value=-9)[:] = np.nan_to_num(sst, nan=-9)`;
const READ = `
import sys, json, xarray as xr
data = xr.open_dataset(sys.argv[1])
fields = [data[name] for name in sys.argv[2:]]
print(json.dumps([[round(float(x.sel(lat=15, lon=0)[0]), 3), int(x.isnull().sum())] for x in fields]))`;

describeIf([needs.python('xarray, netCDF4'), needs.program('ncdump')], 'NetCDF-4 members', () => {
  it('keep their header, compression and masks, as ncdump and xarray see them', async () => {
    const python = (...args) => execFileSync(findPython('xarray, netCDF4'), ['-c', ...args], { encoding: 'utf8' });
    mkdirSync(scratch('hdf5'));
    python(WRITE, scratch('hdf5'));
    const inputs = range(0, 1, 3).map((n) => scratch('hdf5', `m${n}.nc`));
    const variables = ['sst', 'ice', 'wide', 'big'];
    const original = readFileSync(inputs[1]);
    const { copies } = await analysed(inputs, SST, { variables });
    const [before, after] = [inputs[1], copies[1]].map((path) => String(execFileSync('ncdump', ['-hs', path])));
    expect(before).toContain('_DeflateLevel = 4');
    expect(after).toBe(before);
    expect(JSON.parse(python(READ, copies[1], ...variables))).toEqual(Array(4).fill([17.5, 18]));
    expect(readFileSync(inputs[1])).toEqual(original);
  });
});
