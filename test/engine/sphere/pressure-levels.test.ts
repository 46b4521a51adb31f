import { describe, expect, it } from 'vitest';
import { gaussianGrid, gridField } from '../../../src/engine/sphere/grid.ts';
import { ERA5_LEVELS_HPA, toPressureLevels, toSigmaLevels } from '../../../src/engine/sphere/pressure-levels.ts';
import { largestDifference } from '../../support/numbers.ts';

// The standard atmosphere's troposphere, in closed form.
const EXPONENT = (287.05 * 0.0065) / 9.80665;
const kelvinAt = (hpa) => 288.15 * (hpa / 1013.25) ** EXPONENT;
const geopotentialAt = (hpa) => (9.80665 * (288.15 - kelvinAt(hpa))) / 0.0065;
const hpaAt = (heightM) => 1013.25 * (1 - (0.0065 * heightM) / 288.15) ** (1 / EXPONENT);

const grid = gaussianGrid(4, 2);
const groundM = gridField(grid, (_lon, _lat, point) => [-300, 0, 50, 400, 1000, 2222, 3500, 5000][point]);
const sigma = Float64Array.from({ length: 32 }, (_, k) => (k + 0.5) / 32);
const geometry = { grid, sigma, orographyM: { dynamics: groundM, raw: new Float32Array(8) } };

const onLevels = (levels, value) => Float32Array.from([...levels].flatMap((x) => [...groundM].map((m) => value(x, m))));
const fieldsOn = (levels, hpaOf) => ({
  temperature: onLevels(levels, (...at) => kelvinAt(hpaOf(...at))),
  u_component_of_wind: onLevels(levels, (...at) => Math.log(hpaOf(...at))),
  v_component_of_wind: onLevels(levels, () => 3),
});
const onSigma = {
  logSurfacePressure: groundM.map((m) => Math.log(100 * hpaAt(m))),
  levels: fieldsOn(sigma, (share, m) => share * hpaAt(m)),
};

describe('sigma and pressure levels', () => {
  it("finds the pressure on the dynamics' ground, also below the lowest level", () => {
    const fields = {
      ...fieldsOn(ERA5_LEVELS_HPA, (hpa) => hpa),
      geopotential: onLevels(ERA5_LEVELS_HPA, geopotentialAt),
    };
    const { logSurfacePressure, levels } = toSigmaLevels(fields, ERA5_LEVELS_HPA, geometry);
    expect(largestDifference(logSurfacePressure, onSigma.logSurfacePressure)).toBeLessThan(2e-4);
    // The curvature of T in ln p, across the widest gap (10 to 20 hPa), gives 0.28 K.
    expect(largestDifference(levels.temperature, onSigma.levels.temperature)).toBeLessThan(0.3);
    expect(Object.keys(levels).sort()).toEqual(Object.keys(onSigma.levels).sort());
  });

  it('gives temperature and geopotential above and below the ground', () => {
    const levelsHpa = [200, 500, 850, 1000];
    const fields = toPressureLevels(onSigma, geometry, levelsHpa);
    expect(largestDifference(fields.temperature, onLevels(levelsHpa, kelvinAt))).toBeLessThan(0.04);
    expect(largestDifference(fields.geopotential, onLevels(levelsHpa, geopotentialAt))).toBeLessThan(5);
    const heldLog = (hpa, m) => Math.log(Math.min(hpa, sigma[31] * hpaAt(m)));
    expect(largestDifference(fields.u_component_of_wind, onLevels(levelsHpa, heldLog))).toBeLessThan(1e-5);
  });

  it('makes moist air thicker by its virtual temperature', () => {
    const moist = { ...onSigma, levels: { ...onSigma.levels, specific_humidity: onLevels(sigma, () => 0.01) } };
    const overSea = (fields) => toPressureLevels(fields, geometry, [500]).geopotential[1];
    expect(overSea(moist) / overSea(onSigma)).toBeCloseTo(1.00608, 5);
  });
});
