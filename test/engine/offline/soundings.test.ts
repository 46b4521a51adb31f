import { expect, it } from 'vitest';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { analysed, ATMOSPHERE, writeMembers } from '../../support/members.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const q = { ...ATMOSPHERE.t, value: ({ anomaly }) => 0.02 + 0.001 * anomaly, units: 'g/kg' };
const fatesOf = (feedback) => feedback.map(({ fate }) => fate);

it('observes fields on pressure levels, in the units of the reports', async () => {
  const rows = [
    '15,60,,u_component_of_wind,2,m/s,3,500',
    `15,240,,temperature,265,K,,${Math.sqrt(500 * 850)}`,
    '-75,240,,specific_humidity,0.0000212345,kg/kg,,500',
    '15,240,,temperature,230,K,,300',
    '15,240,,temperature,288,K,,990',
    '15,240,,v_component_of_wind,1,m/s,,500',
  ];
  const { copies, feedback, said } = await analysed(writeMembers(scratch('pressure'), { ...ATMOSPHERE, q }), rows);
  expect(fatesOf(feedback).join(' ')).toBe(
    'assimilated assimilated assimilated above_top below_ground unsupported_variable',
  );
  expect(said).toContain('no field that is known to be the northward wind');
  expect(feedback[0]).toMatchObject({ background: 0, analysis: 1, error: 3 });
  expect(readNetcdf(copies[1]).variables.u.values[3 * 12 + 2]).toBeCloseTo(1, 5);
  expect(feedback[1].background).toBeCloseTo(
    (ATMOSPHERE.t.value({ lev: 500 }) + ATMOSPHERE.t.value({ lev: 850 })) / 2,
    3,
  );
  expect(feedback[2].observed).toBe(2.12345e-5);
  expect(feedback[2].background_spread / 1e-6).toBeCloseTo(1, 4);
});

it.each([
  ['atmosphere_sigma_coordinate', 'assimilated'],
  ['atmosphere_hybrid_sigma_pressure_coordinate', 'unsupported_variable'],
])('on an %s gives the fate %s', async (standard_name, fate) => {
  const lev = { nodes: [0.99, 0.5, 0.3], attributes: { standard_name } };
  const t = { ...ATMOSPHERE.t, value: ({ lev }) => 290 + 50 * Math.log(lev) };
  const rows = ['15,60,500,station_pressure,955,hPa', '15,60,,temperature,247,K,,400'];
  const { feedback } = await analysed(writeMembers(scratch(fate), { ...ATMOSPHERE, t }, { lev }), rows);
  expect(fatesOf(feedback)).toEqual(['assimilated', fate]);
  if (fate === 'assimilated') expect(feedback[1].background).toBeCloseTo(290 + 50 * Math.log(400 / 954.61), 3);
});
