import { copyFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it, vi } from 'vitest';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { spectralKernels } from '../../../src/engine/compute/spectral-kernels.ts';
import { HOUR_MS, RADIANS_PER_DEGREE } from '../../../src/engine/constants.ts';
import { modelSchema } from '../../../src/engine/models/kinds.ts';
import { createModel } from '../../../src/engine/models/settings.ts';
import { areaMean, gridField } from '../../../src/engine/sphere/grid.ts';
import { Relief } from '../../../src/engine/sphere/relief.ts';
import { advanced, after, bytesOf, fieldsOf } from '../../support/batches.ts';
import { expectWeather, yearOfWeather } from '../../support/climate.ts';
import { largestDifference, relativeError } from '../../support/numbers.ts';
import { describeIf, needs } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const START_MS = Date.UTC(2001, 0, 15);

const open = async (device, settings = {}, seed = 1) =>
  createModel(
    modelSchema.parse({ kind: 'builtin', truncation: 21, levels: 5, ...settings }),
    seed,
    await useDevice(device),
  );

it('stands on the Earth', () => {
  const relief = new Relief();
  expect(relief.at(88, 33).heightM).toBeGreaterThan(4500);
  expect(relief.at(-106, 39).heightM).toBeGreaterThan(2500);
  expect(relief.at(-30, 30)).toEqual({ heightM: 0, land: false });
  expect(relief.at(0, -90).land).toBe(true);
});

describeIf([needs.native()], 'the dry built-in model', () => {
  let model, members;
  beforeAll(async () => {
    model = await open('native');
    members = [0, 1].map((index) => model.initialMember(index, START_MS));
  });

  const incrementOf = (pressure, wind) => {
    const { grid, sigma } = model.geometry;
    const onLevels = (value) => Float32Array.from([...sigma].flatMap(() => [...gridField(grid, value)]));
    const cosine = (latDeg) => Math.cos(latDeg * RADIANS_PER_DEGREE);
    return {
      logSurfacePressure: gridField(grid, (lon, lat) => pressure * cosine(lat) * cosine(lon)),
      levels: {
        u_component_of_wind: onLevels((_, lat) => wind * cosine(lat)),
        v_component_of_wind: onLevels(() => 0),
        temperature: onLevels(() => wind),
      },
    };
  };

  it('changes no bit for a zero increment', () => {
    const same = after(model, members, (batch) => batch.addIncrement([incrementOf(0, 0), incrementOf(0, 0)]));
    expect(bytesOf(same).equals(bytesOf(members))).toBe(true);
  });

  it('takes a smooth increment whole, and keeps its noise', () => {
    const increment = incrementOf(0.01, 3);
    const [changed] = after(model, [members[0]], (batch) => batch.addIncrement([increment]));
    const flat = ({ logSurfacePressure, levels }) => [
      ...logSurfacePressure.map((x) => 100 * x),
      ...Object.values(levels).flatMap((x) => [...x]),
    ];
    const [before, added] = [fieldsOf(model, members[0]), increment].map(flat);
    expect(
      largestDifference(
        flat(fieldsOf(model, changed)),
        before.map((x, at) => x + added[at]),
      ),
    ).toBeLessThan(1e-3);
    expect(changed.variables.noise).toEqual(members[0].variables.noise);
  });

  it('gives the same bits in a batch, alone, and across a save', () => {
    const together = advanced(model, members, 6);
    const apart = members.flatMap((member) => advanced(model, advanced(model, [member], 2), 4));
    expect(bytesOf(apart).equals(bytesOf(together))).toBe(true);
    expect(together[1]).toMatchObject({ index: 1, timeMs: START_MS + 6 * HOUR_MS });
  });

  it('parts equal members by their noise, and only by that', async () => {
    const twins = [members[0], { ...members[0], index: 7 }];
    const gap = ([a, b]) => largestDifference(a.variables.vorticity, b.variables.vorticity);
    expect(gap(advanced(model, twins, 6))).toBeGreaterThan(1e-4);
    expect(gap(advanced(await open('native', { noise: 0 }), twins, 6))).toBe(0);
  });

  it('restores its mass', () => {
    const heavy = { ...incrementOf(0, 0), logSurfacePressure: gridField(model.geometry.grid, () => 0.01) };
    const [member] = after(model, [members[0]], (batch) => (batch.addIncrement([heavy]), batch.advance(HOUR_MS)));
    const meanPa = areaMean(model.geometry.grid, fieldsOf(model, member).logSurfacePressure.map(Math.exp));
    expect(Math.abs(meanPa - 98_550)).toBeLessThan(1);
  });

  it('leaks no tensor', () => {
    const work = (batch) => (
      batch.advance(30 * HOUR_MS),
      batch.addIncrement(batch.fields().map(() => incrementOf(0, 1)))
    );
    after(model, members, work);
    const { numTensors } = tf.memory();
    after(model, members, work);
    expect(tf.memory().numTensors).toBe(numTensors);
  });

  it('starts alike from a new, a filled and a damaged cache', async () => {
    vi.stubEnv('WINDLASS_CACHE', scratch('cache'));
    const draw = async () => bytesOf([(await open('native')).initialMember(1, START_MS)]);
    const draws = [await draw(), await draw()];
    const [folder] = readdirSync(scratch('cache', 'climate')).map((name) => scratch('cache', 'climate', name));
    for (const name of readdirSync(folder)) writeFileSync(join(folder, name), Buffer.alloc(1000));
    draws.push(await draw());
    const [first, ...others] = readdirSync(folder).map((name) => join(folder, name));
    for (const path of others) copyFileSync(first, path);
    draws.push(await draw());
    vi.unstubAllEnvs();
    expect(draws.map((bytes) => bytes.equals(bytesOf([members[1]])))).toEqual([true, true, true, true]);
  });

  it('does not start from what other kernels left in the cache', async () => {
    const model = await open('native');
    const kernels = spectralKernels();
    const { runScheme } = kernels;
    const changed = vi.spyOn(kernels, 'runScheme').mockImplementation((...given) => {
      runScheme(...given);
      given.at(-1)[5] *= 1.0001;
    });
    const member = model.initialMember(1, START_MS);
    changed.mockRestore();
    expect(bytesOf([member]).equals(bytesOf([members[1]]))).toBe(false);
  });

  it('runs a year with seasons and travelling storms', async () => {
    expectWeather(expect, yearOfWeather(await open('native', { levels: 8 })));
  });

  it('gives the same bits in a batch and alone on wasm', async () => {
    const model = await open('wasm');
    expect(bytesOf([advanced(model, members, 1)[1]]).equals(bytesOf(advanced(model, [members[1]], 1)))).toBe(true);
  });

  it('agrees on native and on wasm', async () => {
    const native = advanced(await open('native'), members, 12);
    const wasm = advanced(await open('wasm'), members, 12);
    for (const [name, values] of Object.entries(native[1].variables)) {
      expect(relativeError(values, wasm[1].variables[name]), name).toBeLessThan(5e-4);
    }
  });
});
