// The schemes of the moist physics, each on single columns.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { columnFunction } from '../../../src/engine/compute/columns/column-function.ts';
import { Column } from '../../../src/engine/compute/columns/column.ts';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { AirColumn, CP, LATENT, saturationAt } from '../../../src/engine/models/builtin/moist/air-column.ts';
import { Calendar, CALENDAR_FIELDS } from '../../../src/engine/models/builtin/moist/calendar.ts';
import { MOIST_PHYSICS } from '../../../src/engine/models/builtin/moist/physics.ts';
import { blackBody, heatRadiation, sunlight } from '../../../src/engine/models/builtin/moist/radiation.ts';
import { condensation, convection } from '../../../src/engine/models/builtin/moist/rain.ts';
import { Surface } from '../../../src/engine/models/builtin/moist/surface.ts';
import { mixer, waveDrag } from '../../../src/engine/models/builtin/moist/turbulence.ts';
import { areaMean, gaussianGrid } from '../../../src/engine/sphere/grid.ts';

beforeAll(() => useDevice('wasm'));

const levels = MOIST_PHYSICS.levels(12);
const SURFACE_PA = 100_000;

/** Evaluates formulas for air whose temperature falls as σ to the power `lapse`. Each result is a list. */
function inAir({ groundK = 300, lapse = 0.2, humidity = 0.8, wind = 10 }, formulas) {
  const results = columnFunction({ one: 1 }, ({ one }) => {
    const temperature = one.mul(levels.centres.map((sigma) => Math.max(200, groundK * sigma ** lapse)));
    const pressure = one.mul(SURFACE_PA);
    const vapour = saturationAt(temperature, pressure.mul(levels.centres)).humidity.mul(humidity);
    const u = one.mul(levels.centres.map((sigma) => wind * (2 - sigma)));
    return formulas(new AirColumn(levels, u, u.mul(0), temperature, vapour, pressure));
  })({ one: tf.ones([1, 1, 1, 1]) });
  return Object.fromEntries(Object.entries(results).map(([name, x]) => [name, [...x.dataSync()]]));
}

const total = (air, x) => x.mul(air.mass).sum();
const budget = (scheme) => (air) => {
  const { heating, moistening, precipitation } = scheme(air);
  return {
    heating,
    moistening,
    precipitation,
    heat: total(air, heating).mul(CP / LATENT),
    water: total(air, moistening),
  };
};

it('has the saturation pressures of the tables', () => {
  const { humidity } = inAir({}, ({ surfacePressure }) =>
    saturationAt(Column.of([303.15, 273.15, 243.15]), surfacePressure),
  );
  // Over water at 30 °C and 0 °C, and over ice at −30 °C.
  [4246, 611.2, 38.0].forEach((pa, n) => expect((humidity[n] * SURFACE_PA) / 0.622 / pa).toBeCloseTo(1, 2));
});

describe('rain', () => {
  it.each([
    ['convection', convection, { lapse: 0.19, humidity: 0.95 }],
    ['condensation', condensation, { groundK: 280, lapse: 0.1, humidity: 1.02 }],
  ])('by %s takes from the air the water that falls, and leaves its heat', (_, scheme, air) => {
    const { precipitation, heat, water } = inAir(air, budget(scheme));
    expect(precipitation[0] * 86_400).toBeGreaterThan(1);
    expect(-water[0] / precipitation[0]).toBeCloseTo(1, 3);
    expect(heat[0] / precipitation[0]).toBeCloseTo(1, 3);
  });

  it('does not fall from stable air that is not saturated', () => {
    for (const scheme of [convection, condensation]) {
      const { heating, moistening } = inAir({ groundK: 280, lapse: 0.1, humidity: 0.7 }, budget(scheme));
      expect([...heating, ...moistening].map(Math.abs)).toEqual(new Array(24).fill(0));
    }
  });

  it('does not fall from unstable air that is dry aloft, whose moisture is only carried upwards', () => {
    const humidity = levels.centres.map((sigma) => (sigma > 0.88 ? 0.85 : 0.2));
    const { precipitation, moistening, water, heat } = inAir({ humidity }, budget(convection));
    expect(precipitation[0]).toBe(0);
    expect(moistening[11]).toBeLessThan(0);
    expect(moistening[8]).toBeGreaterThan(0);
    expect(Math.max(Math.abs(water[0]), Math.abs(heat[0]))).toBeLessThan(1e-9);
  });
});

describe('radiation', () => {
  const thermal = (air, cover, groundK) => {
    const ground = air.surfacePressure.mul(0).add(groundK);
    return heatRadiation(air, Column.of(cover), blackBody(ground), ground);
  };

  it('cools clear tropical air by about 2 K a day, and sends about 400 W/m² to the ground', () => {
    const { rate, atGround } = inAir({ lapse: 0.18, humidity: 0.7 }, (air) => {
      const { absorbed, atGround } = thermal(air, 0, 300);
      return {
        rate: absorbed
          .sum()
          .div(air.mass.sum())
          .mul(86_400 / CP),
        atGround,
      };
    });
    expect(rate[0]).toBeGreaterThan(-2.2);
    expect(rate[0]).toBeLessThan(-1.3);
    expect(Math.abs(atGround[0] - 400)).toBeLessThan(30);
  });

  it('leaves the inside of an opaque, isothermal cloud alone', () => {
    const { absorbed, atGround } = inAir({ groundK: 260, lapse: 0 }, (air) => thermal(air, 100, 260));
    expect(Math.max(...absorbed.slice(1).map(Math.abs))).toBeLessThan(0.01);
    expect(atGround[0]).toBeCloseTo(5.670374e-8 * 260 ** 4, 1);
  });

  it('lets less sunlight through cloud, and makes none', () => {
    const under = (cover) => inAir({}, (air) => sunlight(air, Column.of(cover), Column.of(1000), Column.of(0.7)));
    const [clear, cloudy] = [0, 0.5].map(under);
    expect(clear.atGround[0]).toBeGreaterThan(650);
    expect(cloudy.atGround[0]).toBeLessThan(0.6 * clear.atGround[0]);
    expect(Math.min(...clear.absorbed)).toBeGreaterThan(0);
    expect(clear.absorbed.reduce((sum, x) => sum + x, clear.atGround[0])).toBeLessThan(1000);
  });
});

describe('turbulence', () => {
  const mixed = (lapse) =>
    inAir({ lapse, humidity: 0 }, (air) => {
      const puff = air.surfacePressure.mul(0).add(air.profile((sigma) => Number(sigma > 0.96)));
      const after = mixer(air)(puff);
      return { after, gain: total(air, after).div(total(air, puff)) };
    });

  it('keeps what it mixes, and mixes unstable air far more than stable air', () => {
    const [unstable, stable] = [0.33, 0.1].map(mixed);
    for (const { gain } of [unstable, stable]) expect(gain[0]).toBeCloseTo(1, 5);
    expect(unstable.after[11]).toBeLessThan(0.6);
    expect(stable.after[11]).toBeGreaterThan(0.99);
    expect(Math.min(...unstable.after)).toBeGreaterThanOrEqual(0);
  });

  it('slows the wind over mountains only, near the ground and above the jet', () => {
    const drag = (reliefM) => inAir({}, (air) => ({ u: waveDrag(air, Column.of(reliefM))[0] })).u;
    expect(drag(0).map(Math.abs)).toEqual(new Array(12).fill(0));
    expect([1, 6, 11].map((level) => Math.sign(drag(300)[level]) + 0)).toEqual([-1, 0, -1]);
  });
});

describe('the surface', () => {
  const over = (cell, sun = 0, rain = 0) =>
    inAir({ groundK: 285, humidity: 0.6 }, (air) => {
      const values = { seaK: 288, land: 0, seaIce: 0, glacier: 0, reliefM: 0, groundK: 285, soilWater: 50, ...cell };
      const at = Object.entries(values).map(([name, value]) => [name, air.surfacePressure.mul(0).add(value)]);
      const surface = new Surface(air, Object.fromEntries(at));
      const { sensible, evaporation, drag } = surface;
      return { sensible, evaporation, drag, ...surface.next(...[sun, 300, rain].map(Column.of)) };
    });

  it('warms and moistens the air over a warmer sea', () => {
    const { sensible, evaporation } = over({});
    expect(sensible[0]).toBeGreaterThan(20);
    expect(evaporation[0] * LATENT).toBeGreaterThan(3 * sensible[0]);
  });

  it('drags more over land, and more still over mountains', () => {
    const [sea, plain, mountains] = [{}, { land: 1 }, { land: 1, reliefM: 500 }].map((cell) => over(cell).drag[0]);
    expect(plain).toBeGreaterThan(2 * sea);
    expect(mountains).toBeGreaterThan(1.5 * plain);
  });

  it('warms land by day and cools it by night, but warms no ice above its melting point', () => {
    expect(over({ land: 1 }, 800).groundK[0]).toBeGreaterThan(286);
    expect(over({ land: 1 }, 0).groundK[0]).toBeLessThan(285);
    expect(over({ seaIce: 1, groundK: 273 }, 800).groundK[0]).toBeCloseTo(273.15, 3);
  });

  it('evaporates nothing from dry soil, which rain then wets', () => {
    const { evaporation, soilWater } = over({ land: 1, soilWater: 0 }, 0, 1 / 3600);
    expect(Math.abs(evaporation[0])).toBeLessThan(1e-10);
    expect(soilWater[0]).toBeCloseTo(1, 4);
  });
});

describe('the calendar', () => {
  const grid = gaussianGrid(64, 32);
  const calendar = new Calendar(grid, new Float32Array(64 * 32));
  const field = (name, time) =>
    calendar
      .at(Date.parse(time))
      .dataSync()
      .subarray(CALENDAR_FIELDS.indexOf(name) * 2048)
      .subarray(0, 2048);
  const at = (values, lonDeg, latDeg) =>
    values[Math.round((lonDeg / 360) * 64) * 32 + grid.latitudesDeg.findIndex((lat) => lat > latDeg)];

  it.each(['1958', '2026'])('puts the sun in its place in %s', (year) => {
    const noon = field('cosZenith', `${year}-06-21T12:00Z`);
    expect(at(noon, 0, 22)).toBeGreaterThan(0.998);
    expect([at(noon, 180, 0), at(noon, 0, -80)]).toEqual([0, 0]);
    expect(at(noon, 180, 80)).toBeGreaterThan(0.2);
    expect(areaMean(grid, noon)).toBeCloseTo(0.25, 2);
    expect(field('sunStrength', `${year}-01-03T00:00Z`)[0]).toBeCloseTo(1.033, 2);
  });

  it('has the seasons of the sea and its ice, with no jump at the new year', () => {
    const [march, september] = ['2020-03-01T00:00Z', '2020-09-01T00:00Z'];
    expect(at(field('seaK', september), 180, 40) - at(field('seaK', march), 180, 40)).toBeGreaterThan(6);
    expect([march, september].map((time) => Math.round(at(field('seaIce', time), 0, -66)))).toEqual([0, 1]);
    const [before, after] = ['2020-12-31T00:00Z', '2021-01-02T00:00Z'].map((time) => field('seaK', time));
    expect(Math.max(...before.map((kelvin, point) => Math.abs(kelvin - after[point])))).toBeLessThan(0.4);
  });

  it('has a tide that is high in the morning and the evening, and moves no mass', () => {
    const tide = calendar.tide(Date.UTC(2020, 0, 1));
    expect([4, 10, 16, 22].map((hour) => Math.sign(at(tide, 15 * hour, 0)))).toEqual([-1, 1, -1, 1]);
    expect(Math.abs(areaMean(grid, tide))).toBeLessThan(1e-9);
  });
});
