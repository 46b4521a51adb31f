// What a sounding does to the weight of surface pressures, from an experiment's settings to the analysed columns.
import { beforeAll, describe, expect, it } from 'vitest';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { packColumns } from '../../../src/engine/cycle/columns.ts';
import { StateVector } from '../../../src/engine/cycle/state-vector.ts';
import { filterFor, isByLevel, weatherProblem } from '../../../src/engine/cycle/weather-problem.ts';
import { weatherFilterSchema } from '../../../src/engine/experiment/settings/weather-filter.ts';
import { analyse } from '../../../src/engine/filters/analyse.ts';
import { runDeviceJob } from '../../../src/engine/filters/device/job.ts';
import { runDomainJob } from '../../../src/engine/filters/domains.ts';
import { METHODS, nameOf } from '../../../src/engine/filters/methods.ts';
import { emptyFeedback } from '../../../src/engine/observations/feedback.ts';
import { probesOf } from '../../../src/engine/observations/probes.ts';
import { tableOf } from '../../../src/engine/observations/report-table.ts';
import { gaussianGrid, pointCount } from '../../../src/engine/sphere/grid.ts';
import { range } from '../filters/problems.ts';
import { DRY, NOON, report, TEMPERATURE } from '../observations/fixtures.ts';

const MEMBERS = 8;
const grid = gaussianGrid(16, 8);
/** The highest level is beyond the default taper's reach from the ground. */
const sigma = Float64Array.of(0.05, 0.5, 0.9);
const POINTS = pointCount(grid);
/** A few units in the last place of float32, for values of about 1. */
const ROUNDING = 2e-6;

/** They outnumber the members, so that the transform filters sum them as a layer. The lone one stays loose. */
const PRESSURES = [
  ...range(12).map((n) => ({ lonDeg: 40 + 2 * n, latDeg: 25 + 3 * (n % 4) })),
  { lonDeg: 135, latDeg: -50 },
];
const sounding = (lonDeg, latDeg) =>
  [1000, 500, 100].map((pressureHpa) => ({ variable: TEMPERATURE, lonDeg, latDeg, pressureHpa }));
const FAR = sounding(-90, 10);

const normalsOf = (purpose, member, length) => {
  const random = new RandomStream({ seed: 1, purpose, member });
  return new Float32Array(length).map(() => random.normal());
};
const FIELDS = range(MEMBERS).map((member) => ({
  logSurfacePressure: normalsOf('pressure', member, POINTS),
  levels: Object.fromEntries(DRY.map((name) => [name, normalsOf(name, member, sigma.length * POINTS)])),
}));

/** Every report says 1 ± 1. Its equivalents are random, and depend only on its position and level. */
async function analysed(filter, reports, threads = undefined) {
  const settings = { filter: weatherFilterSchema.parse(filter), sources: [] };
  const table = tableOf(reports.map((changes) => report(changes)));
  const feedback = emptyFeedback(table, NOON, [], MEMBERS);
  feedback.filterValue.fill(1);
  feedback.error.fill(1);
  const { probes, probeOfRow } = probesOf(table, DRY);
  const probeHeights = probes.pressureHpa.map((hpa) => (hpa ? Math.log(1000 / hpa) : 0));
  const forecasts = FIELDS.map((fields, member) => {
    const at = (_, n) => normalsOf([probes.lonDeg[n], probes.latDeg[n], probes.pressureHpa[n]].join(), member, 1)[0];
    return { fields, equivalents: { dynamics: probes.lonDeg.map(at) } };
  });
  const rows = Int32Array.from(reports.keys());
  const used = filterFor(settings, feedback, rows);
  const vector = new StateVector({ grid, sigma }, probes, forecasts, isByLevel(used), probeHeights);
  FIELDS.forEach((fields, member) => packColumns(vector.layers, fields, vector.columns(member)));
  await analyse(weatherProblem(settings, vector, { feedback, probeOfRow, probeHeights }, rows), used, { threads });
  return { members: vector.unpack(vector.ensemble), domains: vector.domains.start.length - 1 };
}

/** The largest difference between two ensembles at a level. From 0° to 180° E, no column is within reach of `FAR`. */
function difference(a, b, level, [from, to] = [0, POINTS / 2]) {
  const values = (members) =>
    members.flatMap(({ levels }) =>
      DRY.flatMap((name) => [...levels[name].subarray(level * POINTS).subarray(from, to)]),
    );
  const other = values(b);
  return Math.max(...values(a).map((value, n) => Math.abs(value - other[n])));
}

const LOCALISED = [
  ...METHODS.filter((method) => 'localisation' in method.schema.shape && nameOf(method) !== '3DVar').map((method) => ({
    method: nameOf(method),
  })),
  { method: 'LETKF', forgettingFactor: 0.9, transform: 'randomRotation' },
  { method: 'LETKF', inflation: 'adaptiveLocal', localisation: { weight: 'regulatedMean' } },
  { method: 'LKNETF', variant: 'HKN' },
  { method: 'LEnKF', forgettingFactor: 0.9 },
  { method: 'ENSRF', order: 'mostInformative', adaptiveLocalisation: {} },
];

describe.each(LOCALISED)('%j', (filter) => {
  it('gives the same analysis with and without a far sounding', async () => {
    const alone = await analysed(filter, PRESSURES);
    // The sounding comes first, so that it renumbers the pressures.
    const mixed = await analysed(filter, [...FAR, ...PRESSURES]);
    expect(alone.domains).toBe(POINTS + PRESSURES.length);
    for (const level of sigma.keys()) {
      expect(difference(alone.members, FIELDS, level)).toBeGreaterThan(0.05);
      expect(difference(mixed.members, alone.members, level)).toBeLessThan(ROUNDING);
      expect(difference(mixed.members, alone.members, level, [POINTS / 2, POINTS])).toBeGreaterThan(0.01);
    }
  });

  it('still tapers an upper-air report that lies among the pressures, and at their height', async () => {
    const [lowest] = sounding(46, 34);
    const [alone, mixed] = [await analysed(filter, PRESSURES), await analysed(filter, [...PRESSURES, lowest])];
    expect(difference(mixed.members, alone.members, 2)).toBeGreaterThan(0.01);
    // Where the report acts before the pressures, it changes their equivalents, and through them the highest level.
    const actsBeforePressures = filter.method === 'LKNETF' || filter.order === 'mostInformative';
    if (!actsBeforePressures) expect(difference(mixed.members, alone.members, 0)).toBeLessThan(ROUNDING);
  });

  it('tapers the pressures in every window if the settings name a vertical localisation', async () => {
    const named = { ...filter, localisation: { ...filter.localisation, vertical: { cutoff: 2.5 } } };
    const unobserved = await analysed(named, FAR);
    for (const reports of [PRESSURES, [...FAR, ...PRESSURES]]) {
      const { members } = await analysed(named, reports);
      expect(difference(members, unobserved.members, 0)).toBe(0);
      expect(difference(members, unobserved.members, 2)).toBeGreaterThan(0.05);
    }
  });
});

it("leaves 3D-Var's perturbations as they are far from a sounding, though its mean is not localised", async () => {
  const perturbationsOf = async (reports) => {
    const { members } = await analysed({ method: '3DVar', variant: 'ensembleLESTKF' }, reports);
    const lessFirst = (field, name) => field.map((value, at) => value - members[0].levels[name][at]);
    return members.map(({ levels }) => ({
      levels: Object.fromEntries(DRY.map((name) => [name, lessFirst(levels[name], name)])),
    }));
  };
  const [alone, mixed, none] = [
    await perturbationsOf(PRESSURES),
    await perturbationsOf([...FAR, ...PRESSURES]),
    await perturbationsOf(FAR),
  ];
  for (const level of sigma.keys()) {
    expect(difference(alone, none, level)).toBeGreaterThan(0.05);
    expect(difference(mixed, alone, level)).toBeLessThan(ROUNDING);
  }
});

describe("the GPU's batched form", () => {
  beforeAll(() => useDevice('wasm'));

  it.each([{ method: 'LETKF' }, { method: 'LESTKF' }, { method: 'LSEIK', squareRoot: 'symmetric' }])(
    'of %j gives the same analysis with and without a far sounding',
    async (filter) => {
      let solved = 0;
      const runOnDevice = async (job) => {
        const result = runDeviceJob(job);
        solved += result.domainsOnDevice;
        return result;
      };
      const threads = { count: 1, run: async (job) => runDomainJob(job), runOnDevice };
      const alone = await analysed(filter, PRESSURES, threads);
      const solvedAlone = solved;
      const mixed = await analysed(filter, [...FAR, ...PRESSURES], threads);
      expect(solvedAlone).toBeGreaterThan(0);
      expect(solved).toBeGreaterThan(3 * solvedAlone);
      for (const level of sigma.keys()) {
        expect(difference(alone.members, FIELDS, level)).toBeGreaterThan(0.05);
        expect(difference(mixed.members, alone.members, level)).toBeLessThan(ROUNDING);
      }
    },
  );
});
