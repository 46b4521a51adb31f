import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { RADIANS_PER_DEGREE } from '../../../src/engine/constants.ts';
import { forecaster } from '../../../src/engine/cycle/forecast.ts';
import { update } from '../../../src/engine/cycle/update.ts';
import { windowAfter } from '../../../src/engine/cycle/window.ts';
import { perturbedState } from '../../../src/engine/models/first-guess.ts';
import { modelSchema } from '../../../src/engine/models/kinds.ts';
import { createModel } from '../../../src/engine/models/settings.ts';
import { probesOf } from '../../../src/engine/observations/probes.ts';
import { tableOf } from '../../../src/engine/observations/report-table.ts';
import { incrementDamper } from '../../../src/engine/sphere/damping.ts';
import { areaMean, gridField } from '../../../src/engine/sphere/grid.ts';
import { mapFields } from '../../../src/engine/sphere/sigma-fields.ts';
import { syntheticWeather } from '../../support/neuralgcm.ts';
import { largestDifference } from '../../support/numbers.ts';

const { probes } = probesOf(tableOf([]), []);
const windowOf = (member, incremental, lengthHours = 6) =>
  windowAfter(member.timeMs, { timing: { lengthHours, outputStepHours: 1 }, increments: { incremental } });

let model, grid, state, start;
beforeAll(async () => {
  model = await createModel(modelSchema.parse({ kind: 'builtin', truncation: 21, levels: 5 }), 1, await useDevice());
  grid = model.geometry.grid;
  state = syntheticWeather({ grid, levelsHpa: model.inputs.levelsHpa }, 0).inputs.fields;
  start = model.encode(0, 0, state, {});
});

/** Analyses with a uniform warming, and gives the member and its next background. */
function warmed(kelvin, incremental) {
  const window = windowOf(start, incremental);
  const [background] = forecaster(model, window, probes)([start]);
  const increment = mapFields(background.fields, (field, name) =>
    field.map(() => (name === 'temperature' ? kelvin : 0)),
  );
  const [{ member }] = update(model, [{ ...background, increment }], window);
  return { member, next: forecaster(model, windowOf(member, incremental), probes)([member])[0] };
}

const warming = (member, without) =>
  member.variables.temperature_variation[0] - without.variables.temperature_variation[0];

it('changes no bit with a zero increment fed in', () => {
  expect(warmed(0, true).next.member).toEqual(warmed(0, false).next.member);
});

it('feeds in half of an increment by the analysis time, and the rest after it', () => {
  const [none, atOnce, fed] = [warmed(0, false), warmed(1, false), warmed(1, true)];
  expect(warming(fed.member, none.member) / warming(atOnce.member, none.member)).toBeCloseTo(0.5, 1);
  expect(warming(fed.next.member, none.next.member) / warming(atOnce.next.member, none.next.member)).toBeCloseTo(1, 1);
  expect(fed.next.member.pending).toBeUndefined();
});

it.each([
  [true, 2, 'rewound'],
  [false, 1, 'member'],
])('loses none of an increment to a shorter cycle (incremental: %s)', (incremental, hours, kept) => {
  const [none, atOnce, fed] = [warmed(0, false), warmed(1, false), warmed(1, true)].map(
    ({ member }) => forecaster(model, windowOf(member, incremental, hours), probes)([member])[0][kept],
  );
  expect(warming(fed, none) / warming(atOnce, none)).toBeCloseTo(1, 1);
});

it.each([false, true])('leaves no tensor behind (incremental: %s)', (incremental) => {
  warmed(1, incremental);
  const { numTensors, numBytes } = tf.memory();
  warmed(1, incremental);
  expect(tf.memory()).toMatchObject({ numTensors, numBytes });
});

it.each([2, 10, 16])('smooths degree %i by its factor', (degree) => {
  const wave = gridField(
    grid,
    (lon, lat) => Math.cos(lat * RADIANS_PER_DEGREE) ** degree * Math.cos(degree * lon * RADIANS_PER_DEGREE),
  );
  // The wind of the stream function `wave` has the same degree.
  const wind = (trig, factor) =>
    gridField(
      grid,
      (lon, lat) =>
        Math.cos(lat * RADIANS_PER_DEGREE) ** (degree - 1) *
        factor(lat * RADIANS_PER_DEGREE) *
        trig(degree * lon * RADIANS_PER_DEGREE),
    );
  const levels = {
    u_component_of_wind: wind(Math.cos, Math.sin),
    v_component_of_wind: wind(Math.sin, () => -1),
    temperature: wave,
    dust: wave,
  };
  const smooth = incrementDamper(grid, 10)({ logSurfacePressure: wave, levels });
  const factor = Math.exp(-(((degree * (degree + 1)) / 110) ** 2));
  expect(
    largestDifference(
      smooth.logSurfacePressure,
      wave.map((x) => factor * x),
    ),
  ).toBeLessThan(1e-4);
  for (const [name, field] of Object.entries(levels)) {
    expect(
      largestDifference(
        smooth.levels[name],
        field.map((x) => factor * x),
      ),
      name,
    ).toBeLessThan(1e-4);
  }
});

it('perturbs a state in proportion, keeping its mean and its tracers positive', () => {
  const member = (size, index) => perturbedState(grid, state, size, { seed: 1, member: index });
  const gap = (size) => largestDifference(member(size, 0).v_component_of_wind, member(size, 1).v_component_of_wind);
  expect(member(0, 0)).toEqual(state);
  expect(gap(1) / gap(0.2)).toBeCloseTo(5, 1);
  expect(areaMean(grid, member(1, 0).temperature) / areaMean(grid, state.temperature)).toBeCloseTo(1, 6);
  expect(member(0.7, 3).specific_humidity.every((q) => q >= 0)).toBe(true);
});
