import { describe, expect, it } from 'vitest';
import { HOUR_MS } from '../../../src/engine/constants.ts';
import { correctedModel } from '../../../src/engine/cycle/learning/corrected-model.ts';
import { learnInflation } from '../../../src/engine/cycle/learning/inflation.ts';
import { offsetTerms, learnModelError } from '../../../src/engine/cycle/learning/model-error.ts';
import { adaptiveInflationSchema, modelErrorSchema } from '../../../src/engine/experiment/settings/learning.ts';
import { TRUTH_INDEX, withBatch } from '../../../src/engine/models/model.ts';
import { gridField } from '../../../src/engine/sphere/grid.ts';
import { batch, control, grid, lattice } from '../observations/fixtures.ts';

/** A world of one point, with one level. */
const fieldsOf = (logSurfacePressure, temperature, humidity = 0) => ({
  logSurfacePressure: Float32Array.of(logSurfacePressure),
  levels: { temperature: Float32Array.of(temperature), specific_humidity: Float32Array.of(humidity) },
});
const momentsOf = ({ logSurfacePressure, levels }) => ({
  mean: { ...levels, surface_pressure: Float64Array.from(logSurfacePressure, Math.exp) },
});

describe('the model error', () => {
  /** Cycles a perfect analysis. `missed` gives what a forecast without correction misses. Gives the last increments. */
  function cycleOn(missed, { cycles = 200, lengthHours = 6, settings = {} } = {}) {
    let known;
    const increments = [];
    for (let cycle = 1; cycle <= cycles; cycle++) {
      const timeMs = cycle * lengthHours * HOUR_MS;
      const [pressure, temperature, humidity] = missed(timeMs);
      const offset = known ? offsetTerms(timeMs).reduce((sum, term, n) => sum + term * known.offset[n][0], 0) : 0;
      const increment = fieldsOf(
        pressure - lengthHours * (known?.hourly.logSurfacePressure[0] ?? 0) - offset,
        temperature - lengthHours * (known?.hourly.levels.temperature[0] ?? 0),
        humidity,
      );
      const [background, analysis] = [fieldsOf(0, 0), increment].map(momentsOf);
      known = learnModelError(known, modelErrorSchema.parse(settings), {
        timeMs,
        lengthHours,
        like: increment,
        background,
        analysis,
      });
      increments.push(increment);
    }
    return { known, last: increments.slice(-4) };
  }

  it.each([3, 6, 24])(
    'takes over a steady error as far as its memory allows, with cycles of %i hours',
    (lengthHours) => {
      const settings = { learningDays: 5, memoryDays: 20 };
      const { last } = cycleOn(() => [0, 1], { cycles: 2400 / lengthHours, lengthHours, settings });
      // Learning and forgetting balance where the increment is 5 / (5 + 20) of the error.
      expect(last[3].levels.temperature[0]).toBeCloseTo(0.2, 1);
    },
  );

  it('learns quickly at first, and later takes less of chance for bias', () => {
    const lessonOf = (cycles) =>
      cycleOn((timeMs) => [0, Number(timeMs === cycles * 6 * HOUR_MS)], { cycles }).known.hourly.levels.temperature[0];
    expect(6 * lessonOf(7)).toBeCloseTo(-Math.expm1(-0.25 / 3), 5);
    expect(6 * lessonOf(200)).toBeCloseTo(-Math.expm1(-0.25 / 15), 5);
  });

  it('takes over a daily cycle of pressure, and does not feed it to the model', () => {
    const { known, last } = cycleOn((timeMs) => [0.001 * Math.cos((2 * Math.PI * timeMs) / (24 * HOUR_MS) - 1), 0]);
    for (const { logSurfacePressure } of last) expect(Math.abs(logSurfacePressure[0])).toBeLessThan(0.0003);
    expect(Math.abs(6 * known.hourly.logSurfacePressure[0])).toBeLessThan(0.00005);
  });

  it('learns nothing from a cold start, little from one storm, and nothing of moisture', () => {
    expect(cycleOn(() => [0.01, 5], { cycles: 6 }).known).toMatchObject({ hours: 36, hourly: fieldsOf(0, 0) });
    const [storm, worse] = [10, 100].map(
      (kelvin) => cycleOn(() => [0, kelvin, 0.001], { cycles: 7 }).known.hourly.levels,
    );
    expect(storm.temperature[0]).toBeGreaterThan(0);
    expect(worse).toEqual({ temperature: storm.temperature, specific_humidity: Float32Array.of(0) });
  });

  it('corrects the members of a model with any step, but not the truth, and keeps the offset out of their state', () => {
    const still = {
      stepMs: HOUR_MS / 2,
      load(members) {
        const states = members.map(() => [0, 0]);
        return {
          advance: () => {},
          addIncrement: (increments) =>
            increments.forEach(({ logSurfacePressure, levels }, n) => {
              states[n] = [states[n][0] + logSurfacePressure[0], states[n][1] + levels.temperature[0]];
            }),
          fields: () => states.map((state) => fieldsOf(...state)),
          save: () => states,
          dispose: () => {},
        };
      },
    };
    const offset = offsetTerms(0).map((_, term) => Float32Array.of(term === 1 ? 8 : 0));
    const model = correctedModel(still, { hours: 100, hourly: fieldsOf(0.5, 2), offset });
    withBatch(
      model,
      [0, TRUTH_INDEX].map((index) => ({ index, timeMs: 0 })),
      (members) => {
        members.advance(6 * HOUR_MS);
        expect(members.fields()).toEqual([fieldsOf(3 + 8, 12), fieldsOf(0, 0)]);
        expect(members.save()).toEqual([
          [3, 12],
          [0, 0],
        ]);
      },
    );
  });
});

describe('adaptive inflation', () => {
  const settings = adaptiveInflationSchema.parse({ least: 0.95, most: 1.25 });
  const near = gridField(grid, (lonDeg, latDeg) => Math.hypot(lonDeg - 260, latDeg - 40));
  const [here, far] = [Math.min, Math.max].map((pick) => near.indexOf(pick(...near)));

  /** Reports that all miss a background of spread 1 by `missHpa`, and an analysis that fits them. */
  function factorsAfter(cycles, missHpa, known = undefined, role = 'assimilate') {
    const feedback = control(
      [
        batch(
          lattice(200, () => 1000 + missHpa),
          { role },
        ),
      ],
      { background: 1000 },
    );
    feedback.analysis.set(feedback.observed);
    let factors = known;
    for (let cycle = 0; cycle < cycles; cycle++)
      factors = learnInflation(factors, settings, { grid, feedback, lengthHours: 6 });
    return factors;
  }

  it('rises where the error exceeds the spread, falls where it is less, and stays where they agree', () => {
    expect(factorsAfter(1, 2)[here]).toBeGreaterThan(1.01);
    expect(factorsAfter(1, 0.3)[here]).toBeLessThan(0.99);
    expect(factorsAfter(1, 1)[here]).toBeCloseTo(1, 6);
    expect(factorsAfter(1, 2)[far]).toBe(1);
  });

  it('keeps within its limits, and returns to 1 where nothing is assimilated', () => {
    const raised = factorsAfter(100, 3);
    expect(raised[here]).toBeCloseTo(settings.most, 6);
    expect(factorsAfter(100, 0)[here]).toBeCloseTo(settings.least, 6);
    expect(factorsAfter(100, 3, raised, 'monitor')[here]).toBeCloseTo(1, 2);
  });
});
