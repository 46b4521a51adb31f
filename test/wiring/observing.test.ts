// Which state of the model a report is compared with: its time, its ground, and in a twin the truth.
import { beforeAll, describe, expect, it } from 'vitest';
import { largestDifference, rms } from '../support/numbers.ts';
import { analysisOf, covariance, experimentRunner, gridPoint, HOUR_MS, KEEP_MEMBERS, mean } from './support.ts';
import { membersOf, minus, rowsOf, spreadOf, START_MS } from './support.ts';

const cycled = experimentRunner();
const SECOND_HOURS = 1 / 3600;

let free, site;
beforeAll(async () => {
  free = await cycled({ set: KEEP_MEMBERS });
  site = gridPoint(free, 45, 180);
});

const reportsAt = (hours) => hours.map((one) => ({ ...site, hours: one, value: 1000 }));

it.each([
  [6, [], [-3, 3 - SECOND_HOURS], [3, 9 - SECOND_HOURS]],
  [2, [-3, 1, 3, 5 - SECOND_HOURS], [-1, 1 - SECOND_HOURS], [5, 7 - SECOND_HOURS]],
])('takes into a window of %i hours its first instant but not its last', async (windowHours, between, ...windows) => {
  const outside = [windows[0][0] - SECOND_HOURS, ...between, windows[1][1] + SECOND_HOURS];
  const monitor = [reportsAt([...outside, ...windows.flat()])];
  const folder = await cycled({ monitor, cycles: 2, set: [`timing.windowHours=${windowHours}`] });
  windows.forEach((hours, cycle) => {
    const taken = rowsOf(folder, cycle).map(({ timeMs }) => (timeMs - START_MS) / HOUR_MS);
    expect(taken).toEqual(hours.map((one) => expect.closeTo(one, 6)));
  });
});

describe('a report is compared with the forecast for its own time', () => {
  const hours = [3, 4, 4.25, 6, 7.5, 8.75];
  let initial, hourly;
  beforeAll(async () => {
    initial = [free.cycleFile(START_MS, 'restart')];
    hourly = await cycled({ initial, cycles: 9, set: ['timing.lengthHours=1', 'filter.smootherLag=0'] });
  });

  it.each([1, 3])('linearly between outputs %i hours apart', async (step) => {
    const folder = await cycled({ initial, monitor: [reportsAt(hours)], set: [`timing.outputStepHours=${step}`] });
    const hpaAt = (hour) => analysisOf(hourly, hour - 1).surface_pressure[site.inAnalysis] / 100;
    const expected = hours.map((hour) => {
      const before = step * Math.floor(hour / step);
      return hpaAt(before) + ((hour - before) / step) * (hpaAt(before + step) - hpaAt(before));
    });
    expect(spreadOf(expected)).toBeGreaterThan(0.02);
    const backgrounds = rowsOf(folder).map(({ background }) => background);
    expect(largestDifference(backgrounds, expected)).toBeLessThan(0.002);
  });
});

it('stands a barometer on the ground that the dynamics feel, and gives the raw ground as a diagnostic', async () => {
  const andes = gridPoint(free, -20, 292);
  const { surface_pressure, surface_pressure_spread, orography_raw } = analysisOf(free);
  const rawM = orography_raw[andes.inAnalysis];
  const groundHpa = surface_pressure[andes.inAnalysis] / 100;
  expect(Math.abs(rawM - andes.elevationM)).toBeGreaterThan(100);
  const reports = [andes, { ...andes, elevationM: rawM }].map((place) => ({ ...place, value: groundHpa }));
  const [onDynamics, onRaw] = rowsOf(await cycled({ monitor: [reports] }));
  expect(onDynamics.modelHeightM).toBeCloseTo(andes.elevationM, 1);
  expect(onDynamics.background).toBeCloseTo(groundHpa, 2);
  expect(onDynamics.backgroundSpread).toBeCloseTo(surface_pressure_spread[andes.inAnalysis] / 100, 2);
  expect(onRaw.backgroundRawOrography).toBeCloseTo(groundHpa, 2);
});

describe('a twin', () => {
  const TWIN = ['twin.stations=300', ...KEEP_MEMBERS];
  const truthOf = (folder, name, cycle) => {
    const fields = analysisOf(folder, cycle);
    return minus(fields[name], fields[`${name}_error`]);
  };
  const twinRows = (folder, cycle) => rowsOf(folder, cycle).filter(({ source }) => source === 'twin');
  let exact, noisy;
  beforeAll(async () => {
    // The file's reports come before the twin's in the feedback.
    const monitor = [reportsAt([-1, 0, 1, 6])];
    exact = await cycled({ monitor, cycles: 2, set: [...TWIN, 'twin.errorHpa=0.0001', 'twin.role=monitor'] });
    noisy = await cycled({ cycles: 2, set: [...TWIN, 'twin.errorHpa=2'] });
  });

  it('has the members of an experiment without a truth, and a truth that is none of them', () => {
    const members = membersOf(exact, 'log_surface_pressure');
    expect(members).toEqual(membersOf(free, 'log_surface_pressure'));
    const truthPa = truthOf(exact, 'surface_pressure', 0);
    const places = [0, 90, 180, 270].flatMap((lonDeg) => [-45, 45].map((latDeg) => gridPoint(free, latDeg, lonDeg)));
    for (const member of members) {
      const gapsPa = places.map(({ inMembers, inAnalysis }) => Math.exp(member[inMembers]) - truthPa[inAnalysis]);
      expect(rms(gapsPa)).toBeGreaterThan(50);
    }
  });

  it('leaves its truth untouched by the analyses', () => {
    expect(largestDifference(truthOf(noisy, 'temperature', 1), truthOf(exact, 'temperature', 1))).toBeLessThan(1e-3);
  });

  it.each([0, 1])("reports the truth's pressure at each station in cycle %i", (cycle) => {
    const { latitude, longitude, orography } = analysisOf(exact, cycle);
    const bilinear = (field, { latDeg, lonDeg }) => {
      const x = (((lonDeg + 360) % 360) * longitude.length) / 360;
      const south = latitude.findLastIndex((node) => node <= latDeg);
      const [east, north] = [x % 1, (latDeg - latitude[south]) / (latitude[south + 1] - latitude[south])];
      const at = (row, step) => field[row * longitude.length + ((Math.floor(x) + step) % longitude.length)];
      const along = (row) => (1 - east) * at(row, 0) + east * at(row, 1);
      return (1 - north) * along(south) + north * along(south + 1);
    };
    const logPa = truthOf(exact, 'surface_pressure', cycle).map(Math.log);
    // Within 100 m of the model's ground, a scale height of 8 km is right to about 1 hPa.
    const rows = twinRows(exact, cycle).filter(
      (row) =>
        row.timeMs === exact.cycleTimes()[cycle] &&
        Math.abs(row.latDeg) < 80 &&
        Math.abs(row.elevationM - row.modelHeightM) < 100,
    );
    const expectedHpa = (row) =>
      Math.exp(bilinear(logPa, row) + (bilinear(orography, row) - row.elevationM) / 8000) / 100;
    expect(rows.length).toBeGreaterThan(50);
    expect(rms(rows.map((row) => row.observed - expectedHpa(row)))).toBeLessThan(0.5);
  });

  it('adds errors of the size asked for, drawn anew in each cycle', () => {
    const [first, second] = [0, 1].map((cycle) => {
      const [values, truths] = [noisy, exact].map((run) => twinRows(run, cycle).map(({ value }) => value));
      return [...minus(values, truths)];
    });
    expect(Math.abs(mean(first))).toBeLessThan(0.3);
    expect(Math.abs(spreadOf(first) - 2)).toBeLessThan(0.2);
    expect(Math.abs(covariance(first, second)) / 4).toBeLessThan(0.2);
  });
});
