// Soundings, planted errors and station biases in small twin experiments.
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { createExperiment } from '../../../src/engine/experiment/create.ts';
import { FATE } from '../../../src/engine/observations/fates.ts';
import { runExperiment } from '../../../src/engine/run/run.ts';
import { writeReports } from '../../support/members.ts';
import { rms } from '../../support/numbers.ts';
import { plantedErrors } from '../../support/planted.ts';
import { describeIf, needs } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const SMALL = ['model.physics=dry', 'model.truncation=21', 'model.levels=5'];
let made = 0;

async function cycled(request, ...set) {
  const folder = await createExperiment(scratch(String(made++)), { ...request, set }, () => {});
  await runExperiment(folder, { tasks: 1 });
  return folder;
}

const lastOf = (folder) => folder.record(folder.cycleTimes().at(-1));

describeIf([needs.native()], 'a twin with soundings and planted errors', () => {
  const twin = { example: 'twin', members: 20, cycles: 13 };
  const pressures = [...SMALL, 'twin.stations=600'];
  let folder;
  beforeAll(async () => {
    const planted = ['twin.grossErrorShare=0.01', 'twin.biasedStations=20', 'twin.biasHpa=2.5'];
    folder = await cycled(twin, ...pressures, 'twin.soundings=250', ...planted);
  });

  it('has at most half the wind error of pressure alone', async () => {
    const [aloft, alone] = [folder, await cycled(twin, ...pressures)].map((run) => lastOf(run).trueError.analysis);
    expect(aloft.windMPerS).toBeLessThan(alone.windMPerS / 2);
  });

  it('catches the gross errors and learns the biases', () => {
    const found = plantedErrors(folder, 4);
    expect(found.caughtShare).toBeGreaterThan(0.95);
    expect(found.soundRejectedShare).toBeLessThan(0.01);
    expect(found.meanLearnedHpa).toBeGreaterThan(1.75);
    expect(found.falseBiasShare).toBeLessThan(0.03);
  });

  it('accounts for every report, and recovers their errors', () => {
    const { reports, fates, variables } = lastOf(folder).departures;
    const sum = (counts) => counts.reduce((total, count) => total + count);
    expect(sum(Object.values(fates))).toBe(reports);
    expect(sum(Object.values(variables).map((one) => one.reports))).toBe(reports);
    for (const name of ['pressure', 'temperature', 'u_component_of_wind', 'v_component_of_wind']) {
      const { desroziersErrorVariance, error } = variables[name].assimilated;
      expect(Math.abs(Math.sqrt(desroziersErrorVariance) / error - 1), name).toBeLessThan(0.2);
    }
  });

  it('goes on from a restart with its biases, to the same bits', async () => {
    const times = folder.cycleTimes();
    const continued = await cycled({ initial: [folder.cycleFile(times.at(-2), 'restart')], cycles: 1 });
    const [own, original] = [continued, folder].map((run) => readFileSync(run.cycleFile(times.at(-1), 'restart')));
    expect(own.equals(original)).toBe(true);
    expect(continued.feedback(times.at(-1)).bias.some(Boolean)).toBe(true);
  });
});

describe('reports from a file', () => {
  const once = { start: '2000-01-01T06:00Z', members: 6, cycles: 1 };

  const reports = (...rows) => [writeReports(scratch(`${made}-${rows.length}.csv`), rows)];
  const increments = (folder) => {
    const { values } = folder.analysis(folder.cycleTimes()[0]).variables.u_component_of_wind_increment;
    return [0, 4].map((k) => rms(values.subarray((k * values.length) / 5, ((k + 1) * values.length) / 5)));
  };

  it('act around their own level, unless told otherwise', async () => {
    const obs = reports('45,180,,u_component_of_wind,20,m/s,20,105');
    const [top, bottom] = increments(await cycled({ ...once, obs }, ...SMALL));
    const whole = increments(
      await cycled({ ...once, obs }, ...SMALL, 'filter.localisation.vertical={weight: uniform, cutoff: 20}'),
    );
    expect(top / whole[0]).toBeCloseTo(1, 1);
    expect(bottom).toBeLessThan(0.02 * whole[1]);
  });

  it('get a fate outside the model, and change nothing if they are monitored', async () => {
    const obs = reports('45,170,0,station_pressure,1000,hPa,10');
    const outside = ['33,88,,temperature,280,K,,850', '45,180,,temperature,210,K,,30', '45,180,,q,0.001,kg/kg,,500'];
    const monitor = reports('45,180,,u_component_of_wind,20,m/s,20,300', ...outside);
    const [plain, watched] = [
      await cycled({ ...once, obs }, ...SMALL),
      await cycled({ ...once, obs, monitor }, ...SMALL),
    ];
    const { fate, background, analysis, rank } = watched.feedback(watched.cycleTimes()[0]);
    expect([...fate]).toEqual([
      FATE.assimilated,
      FATE.monitored,
      FATE.below_ground,
      FATE.above_top,
      FATE.unsupported_variable,
    ]);
    expect([...analysis].map(Number.isFinite)).toEqual([true, true, false, false, false]);
    expect(analysis[1]).not.toBe(background[1]);
    expect(rank[1]).toBeGreaterThanOrEqual(0);
    expect(increments(watched)).toEqual(increments(plain));
  });

  it.each(['3DVar', 'ENSRF', 'LEnKF', 'LKNETF'])('draw %s towards them', async (method) => {
    const obs = reports('45,180,,u_component_of_wind,15,m/s,10,500', '-45,0,,temperature,255,K,10,600');
    const folder = await cycled({ ...once, obs }, ...SMALL, `filter.method=${method}`);
    const { variables } = lastOf(folder).departures;
    for (const { assimilated } of Object.values(variables)) expect(assimilated.rmsOma).toBeLessThan(assimilated.rmsOmb);
    expect(increments(folder)[1]).toBeGreaterThan(1e-4);
  });

  it.each(['LETKF', '3DVar'])('draw %s towards a geopotential height', async (method) => {
    const obs = reports('45,180,,geopotential,53000,m2/s2,150,500');
    const folder = await cycled({ ...once, obs }, ...SMALL, `filter.method=${method}`);
    const { fate, observed, background, analysis } = folder.feedback(folder.cycleTimes()[0]);
    expect([...fate]).toEqual([FATE.assimilated]);
    expect(Math.abs(observed[0] - analysis[0])).toBeLessThan(Math.abs(observed[0] - background[0]));
  });
});
