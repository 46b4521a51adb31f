import { Linter } from 'eslint';
import { expect, it } from 'vitest';
import rule from '../../scripts/lint/constants-once.js';

const config = { plugins: { windlass: { rules: { once: rule } } }, rules: { 'windlass/once': 'error' } };
const complaintsAbout = (expression) =>
  new Linter().verify(`const x = ${expression};`, config).map(({ message }) => message);

it.each([
  ['height * 9.80665', 'GRAVITY_M_PER_S2'],
  ['9.81', 'GRAVITY_M_PER_S2'],
  ['kelvin - 273.15', 'ZERO_CELSIUS_K'],
  ['6367.5', 'PDAF_EARTH_RADIUS_M'],
  ['3.6e6', 'HOUR_MS'],
  ['2 / 7', 'CORE_KAPPA'],
  ['(degrees * Math.PI) / 180', 'RADIANS_PER_DEGREE'],
  ['(radians * 180) / Math.PI', 'RADIANS_PER_DEGREE'],
])('the linter finds that %s copies %s', (expression, name) => {
  expect(complaintsAbout(expression)).toEqual([expect.stringContaining(`copy of ${name}.`)]);
});

it.each(['1000', '360', '864', '2 * Math.PI', 'lon + 180', '"1013.25"'])('the linter lets %s pass', (expression) => {
  expect(complaintsAbout(expression)).toEqual([]);
});
