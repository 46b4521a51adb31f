import { DAY_MS } from '../../src/engine/formats/time.ts';
import { withBatch } from '../../src/engine/models/model.ts';
import { areaMean } from '../../src/engine/sphere/grid.ts';
import { rms } from './numbers.ts';

/** Runs one member for a year from 1 January, and measures its weather day by day. */
export function yearOfWeather(model) {
  const { grid, sigma } = model.geometry;
  const latitudes = grid.latitudesDeg.length;
  const band = (field, south, north) =>
    field.filter((_, at) => grid.latitudesDeg[at % latitudes] > south && grid.latitudesDeg[at % latitudes] < north);
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const days = [];
  withBatch(model, [model.initialMember(0, Date.UTC(2001, 0, 1))], (batch) => {
    let before = batch.fields()[0].logSurfacePressure.map(Math.exp);
    while (days.length < 365) {
      batch.advance(DAY_MS);
      const [{ logSurfacePressure, levels }] = batch.fields();
      const pressure = logSurfacePressure.map(Math.exp);
      const change = pressure.map((pa, at) => (pa - before[at]) / 100);
      // A pattern that moves east rises where there is more of it to the west.
      const midway = (at) => before.at(at % change.length) + pressure.at(at % change.length);
      const drift = change.map((rise, at) => rise * (midway(at - latitudes) - midway(at + latitudes)));
      days.push({
        meanPressurePa: areaMean(grid, pressure),
        fastestWind: levels.u_component_of_wind.reduce((most, u) => Math.max(most, Math.abs(u)), 0),
        northChangeHpa: rms(band(change, 35, 65)),
        southChangeHpa: rms(band(change, -65, -35)),
        tropicalChangeHpa: rms(band(change, -15, 15)),
        eastward: mean(band(drift, -60, -45)) > 0,
        northTemperatureK: mean(band(levels.temperature.subarray((sigma.length - 1) * pressure.length), 40, 70)),
      });
      before = pressure;
    }
  });
  const over = (key, from = 0, to = 365) => mean(days.slice(from, to).map((day) => day[key]));
  return {
    massErrorPa: Math.max(...days.map(({ meanPressurePa }) => Math.abs(meanPressurePa - 98_550))),
    fastestWind: Math.max(...days.map(({ fastestWind }) => fastestWind)),
    northChangeHpa: over('northChangeHpa', 335),
    southChangeHpa: over('southChangeHpa', 335),
    tropicalChangeHpa: over('tropicalChangeHpa', 335),
    eastwardShare: over('eastward'),
    summerWarmingK: over('northTemperatureK', 190, 220) - over('northTemperatureK', 10, 40),
  };
}

/** Stable, with its mass and its seasons, and with storms that are still moving east in the last month. */
export function expectWeather(expect, year) {
  expect(year.massErrorPa).toBeLessThan(1);
  expect(year.fastestWind).toBeLessThan(130);
  expect(Math.min(year.northChangeHpa, year.southChangeHpa)).toBeGreaterThan(2 * year.tropicalChangeHpa);
  expect(Math.min(year.northChangeHpa, year.southChangeHpa)).toBeGreaterThan(3);
  expect(year.eastwardShare).toBeGreaterThan(0.9);
  expect(year.summerWarmingK).toBeGreaterThan(10);
}
