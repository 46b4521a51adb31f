// The built-in model with its moist physics, as a whole.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { DAY_MS, DAY_S, HOUR_MS } from '../../../src/engine/constants.ts';
import { modelSchema } from '../../../src/engine/models/kinds.ts';
import { withBatch } from '../../../src/engine/models/model.ts';
import { createModel } from '../../../src/engine/models/settings.ts';
import { areaMean } from '../../../src/engine/sphere/grid.ts';
import { mapFields } from '../../../src/engine/sphere/sigma-fields.ts';
import { advanced, after, bytesOf, fieldsOf } from '../../support/batches.ts';
import { largestDifference, relativeError, rms } from '../../support/numbers.ts';
import { describeIf, needs } from '../../support/requirements.ts';

const START_MS = Date.UTC(2001, 0, 15, 6);

const open = async (device, settings = {}) =>
  createModel(
    modelSchema.parse({ kind: 'builtin', physics: 'moist', truncation: 21, levels: 12, ...settings }),
    1,
    await useDevice(device),
  );

describeIf([needs.native()], 'the moist built-in model', () => {
  let model, members, grid, zero;
  beforeAll(async () => {
    model = await open('native');
    members = [0, 1].map((index) => model.initialMember(index, START_MS));
    grid = model.geometry.grid;
    zero = mapFields(fieldsOf(model, members[0]), ({ length }) => new Float32Array(length));
  });
  const meanHpa = (member) => areaMean(grid, fieldsOf(model, member).logSurfacePressure.map(Math.exp)) / 100;

  it('changes no bit for a zero increment', () => {
    const same = after(model, members, (batch) => batch.addIncrement([zero, zero]));
    expect(bytesOf(same).equals(bytesOf(members))).toBe(true);
  });

  it('gives the same bits in a batch, alone, and across a save', () => {
    const apart = members.flatMap((member) => advanced(model, advanced(model, [member], 2), 4));
    expect(bytesOf(apart).equals(bytesOf(advanced(model, members, 6)))).toBe(true);
  });

  it('takes the whole of a wind increment, at the smallest scales and the poles too', () => {
    const [own, other] = members.map((member) => fieldsOf(model, member));
    const increment = mapFields(other, (field, name) =>
      field.map((x, at) => x - (own.levels[name] ?? own.logSurfacePressure)[at]),
    );
    const [changed] = after(model, [members[0]], (batch) => batch.addIncrement([increment]));
    for (const [name, field] of Object.entries(fieldsOf(model, changed).levels))
      expect(relativeError(field, other.levels[name]), name).toBeLessThan(1e-4);
  });

  it('keeps the mass that an analysis adds for days, but not for weeks', () => {
    const heavy = { ...zero, logSurfacePressure: zero.logSurfacePressure.map(() => 0.005) };
    const [start] = after(model, [members[0]], (batch) => batch.addIncrement([heavy]));
    const gain = (hours) => meanHpa(advanced(model, [start], hours)[0]) - meanHpa(members[0]);
    expect(gain(6)).toBeGreaterThan(4);
    expect(Math.abs(gain(24 * 20))).toBeLessThan(0.5);
  });

  it('has a tropical pressure that changes more in six hours than in a day, as the tides make it', () => {
    const tropical = (hours) => {
      const [before, later] = [members, advanced(model, members, hours)].map(
        ([member]) => fieldsOf(model, member).logSurfacePressure,
      );
      return (
        1000 * rms(later.map((x, at) => x - before[at]).filter((_, at) => Math.abs(grid.latitudesDeg[at % 32]) < 15))
      );
    };
    expect(Math.abs(tropical(6) - 2.1)).toBeLessThan(0.4);
    expect(tropical(24)).toBeLessThan(0.7 * tropical(6));
  });

  it('takes the tide out of a gridded state, so that it is not counted twice', () => {
    const atmosphere = withBatch(model, [members[0]], (batch) => batch.decode()[0]);
    const [early, late] = [0, 6].map((hours) => model.encode(0, START_MS + hours * HOUR_MS, atmosphere, {}));
    const gapHpa = (a, b) => 1000 * largestDifference(...[a, b].map((one) => fieldsOf(model, one).logSurfacePressure));
    expect(gapHpa(early, late)).toBeLessThan(0.02);
    expect(gapHpa(early, { ...late, timeMs: START_MS })).toBeGreaterThan(2);
  });

  it('rains about as much as the Earth, and follows the seasons over land', () => {
    let [member] = members;
    const [rains, siberia] = [[], []];
    for (let sample = 0; sample < 36; sample++) {
      [member] = advanced(model, [member], (5 * DAY_MS) / HOUR_MS);
      rains.push(DAY_S * areaMean(grid, member.variables.precipitation));
      siberia.push(member.variables.ground_temperature[18 * 32 + 26]);
    }
    const meanRain = rains.reduce((sum, rain) => sum + rain) / rains.length;
    expect(meanRain).toBeGreaterThan(2.2);
    expect(meanRain).toBeLessThan(3.3);
    expect(siberia[0]).toBeLessThan(268);
    expect(siberia[35]).toBeGreaterThan(283);
  });

  it('leaks no tensor', () => {
    const work = (batch) => (batch.advance(2 * HOUR_MS), batch.adder([zero, zero])(), batch.fields());
    after(model, members, work);
    const { numTensors } = tf.memory();
    after(model, members, work);
    expect(tf.memory().numTensors).toBe(numTensors);
  });

  it('parts equal members by their noise, and only by that', async () => {
    const twins = [members[0], { ...members[0], index: 7 }];
    const gap = ([a, b]) => largestDifference(a.variables.vorticity, b.variables.vorticity);
    expect(gap(advanced(model, twins, 6))).toBeGreaterThan(1e-4);
    expect(gap(advanced(await open('native', { noise: 0 }), twins, 6))).toBe(0);
  });

  it('agrees on native and on wasm', async () => {
    const native = advanced(await open('native'), members, 3);
    const wasm = advanced(await open('wasm'), members, 3);
    for (const [name, values] of Object.entries(native[1].variables))
      expect(relativeError(values, wasm[1].variables[name]), name).toBeLessThan(name === 'precipitation' ? 1e-2 : 1e-3);
  });
});
