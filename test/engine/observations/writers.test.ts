import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import h5wasm from 'h5wasm/node';
import { describe, expect, it } from 'vitest';
import { exportFeedback } from '../../../src/engine/experiment/export.ts';
import { FATE, FATE_NAMES } from '../../../src/engine/observations/fates.ts';
import { emptyFeedback } from '../../../src/engine/observations/feedback.ts';
import { tableOf } from '../../../src/engine/observations/report-table.ts';
import { VARIABLES } from '../../../src/engine/observations/variables.ts';
import { dartText } from '../../../src/engine/observations/writers/dart.ts';
import { exchangeableRows } from '../../../src/engine/observations/writers/rows.ts';
import { describeIf, needs } from '../../support/requirements.ts';
import { fileReader } from './reading.ts';

const { scratch, readPath } = fileReader();
const [NOON, EVENING] = [12, 18].map((hour) => Date.UTC(1995, 2, 18, hour));

/** Each row is its variable's code, value, observed, error, fate and whatever else differs. */
function feedbackAt(timeMs, rows) {
  const base = { timeMs, station: 'Zürich', latDeg: 47.38, lonDeg: -8.57, elevationM: 556 };
  const table = tableOf(
    rows.map(([code, value, , , , more]) => ({ ...base, variable: VARIABLES[code], value, ...more })),
  );
  const feedback = emptyFeedback(table, timeMs, [{ name: 'main', exactErrors: false }], 4);
  rows.forEach(([, , observed, error, fate], row) => {
    feedback.observed[row] = observed;
    feedback.background[row] = observed + 1;
    if (observed === 951.75) [feedback.bias[row], feedback.analysis[row]] = [2, observed - 1.5];
    feedback.error[row] = feedback.assignedError[row] = error;
    feedback.fate[row] = FATE[fate];
  });
  return feedback;
}

const cycles = new Map([
  [
    NOON,
    feedbackAt(NOON, [
      [2, 1013.2, 1013.2, 2, 'background_check', { timeMs: NOON + 60_000 }],
      [1, 1017, 951.75, 1.5, 'assimilated'],
      [0, 900, 900, 1, 'missing_position', { latDeg: NaN }],
    ]),
  ],
  [
    EVENING,
    feedbackAt(EVENING, [
      [3, 250.5, 250.5, 1, 'monitored', { pressureHpa: 500 }],
      [5, -12.25, -12.25, 2.5, 'assimilated', { pressureHpa: 250 }],
      [6, 0.0025, 0.0025, 0.0005, 'assimilated', { pressureHpa: 850 }],
    ]),
  ],
  [EVENING + 1000, feedbackAt(EVENING + 1000, [])],
]);
const folder = {
  path: scratch('experiment'),
  cyclesFolder: scratch('experiment', 'cycles'),
  settings: () => ({ model: { kind: 'builtin' }, sources: [] }),
  selectCycles: (choice) => [...cycles.keys()].slice(choice === 'last' ? -1 : 0),
  feedback: (timeMs) => cycles.get(timeMs),
};
const ROWS = [
  '1995-03-18T12:00:00Z,Zürich,47.38,-8.57,556,station_pressure,951.75,hPa,,1.5',
  '1995-03-18T12:01:00Z,Zürich,47.38,-8.57,0,station_pressure,1013.2,hPa,,2',
  '1995-03-18T18:00:00Z,Zürich,47.38,-8.57,556,temperature,250.5,K,500,1',
  '1995-03-18T18:00:00Z,Zürich,47.38,-8.57,556,v_component_of_wind,-12.25,m/s,250,2.5',
  '1995-03-18T18:00:00Z,Zürich,47.38,-8.57,556,specific_humidity,0.0025,kg/kg,850,0.0005',
];

describe.each([
  ['out.nc4', 'JEDI IODA', ROWS],
  // DART has no station ids, and a level takes the place of the elevation.
  ['obs_seq.final', 'DART obs_seq', ROWS.map((row) => row.replace('Zürich', '').replace(/556,(?!station)/, ','))],
])('%s', (name, format, rows) => {
  it('is read back, and says what it leaves out', async () => {
    const warnings = [];
    await exportFeedback(folder, 'all', scratch(name), undefined, (message) => warnings.push(message));
    expect(await readPath(scratch(name))).toMatchObject({ format, rows, warnings: [] });
    expect(warnings).toEqual([expect.stringContaining('1 rows with no position')]);
  });

  it('takes a range of cycles', async () => {
    await exportFeedback(folder, '1995-03-18T13Z..', scratch(name));
    expect((await readPath(scratch(name))).rows).toEqual(rows.slice(2));
    await expect(exportFeedback(folder, '..1990-01-01', scratch(name))).rejects.toThrow(/no cycle in/);
  });

  it('may be empty', async () => {
    await exportFeedback(folder, 'last', scratch(name));
    expect(await readPath(scratch(name))).toMatchObject({ format, rows: [] });
  });
});

it("gives DART Pa, variances, DART's flags and links in order of time", async () => {
  const [path] = await exportFeedback(folder, 'all', `${scratch('each')}/`, 'dart');
  const numbers = readFileSync(path, 'utf8')
    .split('OBS')[2]
    .match(/-?\d[\d.E+-]*(?!d)/g)
    .map(Number);
  const location = [expect.closeTo(6.133611), expect.closeTo(0.826937), 0, -1];
  expect(numbers).toEqual([
    2,
    101320,
    101420,
    -888888,
    -888888,
    -888888,
    15,
    7,
    1,
    -1,
    -1,
    ...location,
    1,
    43260,
    143981,
    40000,
  ]);
});

it('lets DART use only the rows that were assimilated', () => {
  const feedback = feedbackAt(
    NOON,
    FATE_NAMES.map((fate) => [0, 950, 950, 1, fate]),
  );
  const records = [...dartText(exchangeableRows([feedback]))].join('').split(' OBS ').slice(1);
  const dataQc = records.map((record) => Number(record.split('\n')[6]));
  expect(FATE_NAMES.filter((_, row) => !(dataQc[row] > 3))).toEqual(['assimilated']);
});

it("puts the bias into JEDI's hofx, so that the departures follow from it", async () => {
  const [path] = await exportFeedback(folder, 'all', scratch('biased.nc4'));
  const file = new h5wasm.File(path, 'r');
  const groups = ['ObsValue', 'ObsBias', 'hofx0', 'ombg', 'hofx1', 'oman'];
  const values = groups.map((group) => file.get(`${group}/stationPressure`).value[0]);
  file.close();
  expect(values).toEqual([95175, 200, 95475, -300, 95225, -50]);
});

describeIf([needs.program('ncdump')], "NetCDF's own library", () => {
  it('reads the IODA file, with its dimension and groups', async () => {
    await exportFeedback(folder, 'all', scratch('named.dat'), 'ioda');
    const dump = execFileSync('ncdump', [scratch('named.dat')])
      .toString()
      .replace(/\s+/g, ' ');
    expect(dump).toMatch(/Location = 5 .*group: ObsValue .*?float stationPressure\(Location\)/);
    expect(dump).toContain('stationPressure = 95175, 101320, _, _, _ ;');
    expect(dump).toMatch(/group: EffectiveQC .*?stationPressure = 0, 19, _, _, _ ;/);
  });
});
