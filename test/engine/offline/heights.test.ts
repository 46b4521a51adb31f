import { expect, it } from 'vitest';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { analysed, ATMOSPHERE, writeMembers } from '../../support/members.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const kelvinAt = (hpa) => ATMOSPHERE.t.value({ lev: hpa });
const heightAt = (hpa) => (288.15 - kelvinAt(hpa)) / 0.0065;
const reportAt = (hpa, offsetM = 0) => `15,60,,geopotential_height,${heightAt(hpa) + offsetM},m,10,${hpa}`;
const onLevels = (units, value) => ({ ...ATMOSPHERE.t, units, value });
const z = onLevels('m**2 s**-2', ({ lev, anomaly }) => 9.80665 * (heightAt(lev) + 10 * anomaly));
/** The point at 15° N, 60° E, on the highest level. */
const OBSERVED_POINT = 3 * 12 + 2;

it.each([
  ['z', z],
  ['gh', onLevels('gpm', ({ lev, anomaly }) => heightAt(lev) + 10 * anomaly)],
])('compares heights with a field "%s" on pressure levels, and updates it', async (name, field) => {
  const members = writeMembers(scratch(name), { [name]: field });
  const { copies, feedback } = await analysed(members, [reportAt(500, 20), reportAt(300)]);
  expect(feedback.map(({ fate }) => fate)).toEqual(['assimilated', 'above_top']);
  expect(feedback[0].background).toBeCloseTo(heightAt(500), 2);
  expect(feedback[0].analysis).toBeCloseTo(heightAt(500) + 10, 2);
  const [before, after] = [members[1], copies[1]].map(
    (path) => readNetcdf(path).variables[name].values[OBSERVED_POINT],
  );
  expect(after / before).toBeCloseTo(1 + 10 / heightAt(500), 6);
});

it('follows the curve of height between two distant levels', async () => {
  const { feedback } = await analysed(writeMembers(scratch('curve'), { ...ATMOSPHERE, z }), [reportAt(650)]);
  // A straight line in ln p is 50 m too low there.
  expect(Math.abs(feedback[0].background - heightAt(650))).toBeLessThan(1);
});

it('leaves a geopotential that no report observes as it is', async () => {
  const members = writeMembers(scratch('unobserved'), { ...ATMOSPHERE, z });
  const { said } = await analysed(members, ['15,60,500,station_pressure,955,hPa']);
  expect(said).toContain('Updating ps, t, u in 3 members.');
});

const SIGMA = {
  nodes: [0.97, 0.85, 0.75, 0.6, 0.5, 0.42],
  attributes: { standard_name: 'atmosphere_sigma_coordinate' },
};

it.each([
  ['sigma', { lev: SIGMA }, ({ lev }) => kelvinAt(lev * 954.61)],
  ['pressure', { lev: [400, 500, 600, 700, 850, 1000] }, ({ lev }) => (lev > 955 ? 330 : kelvinAt(lev))],
])('integrates the virtual temperature on %s levels from the ground', async (kind, axes, value) => {
  const dry = { ...ATMOSPHERE, t: onLevels('K', value) };
  const moist = { ...dry, q: onLevels('g/kg', () => 5) };
  const { copies, feedback } = await analysed(writeMembers(scratch(kind), dry, axes), [
    reportAt(550, 10),
    reportAt(990),
  ]);
  expect(feedback.map(({ fate }) => fate)).toEqual(['assimilated', 'below_ground']);
  expect(Math.abs(feedback[0].background - heightAt(550))).toBeLessThan(0.5);
  expect(readNetcdf(copies[1]).variables.ps.values[OBSERVED_POINT]).toBeGreaterThan(95_461 + 30);
  const [{ background }] = (await analysed(writeMembers(scratch(`${kind}-q`), moist, axes), [reportAt(550)])).feedback;
  expect((background - 500) / (feedback[0].background - 500)).toBeCloseTo(1 + 0.608 * 0.005, 6);
});

it('says what the files lack for heights', async () => {
  const members = writeMembers(scratch('lacking'), { ps: ATMOSPHERE.ps, t: ATMOSPHERE.t });
  await expect(analysed(members, [reportAt(500)])).rejects.toThrow(
    /no geopotential on pressure levels.*lack orography/,
  );
});
