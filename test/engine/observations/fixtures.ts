import { parseTime } from '../../../src/engine/formats/time.ts';
import { FATE_NAMES } from '../../../src/engine/observations/fates.ts';
import { qualitySchema } from '../../../src/engine/observations/quality/settings.ts';
import { checkBackground, screeningModelOf, screenReports } from '../../../src/engine/observations/quality-control.ts';
import { REASON_NAMES } from '../../../src/engine/observations/reasons.ts';
import { tableOf } from '../../../src/engine/observations/report-table.ts';
import { VARIABLES } from '../../../src/engine/observations/variables.ts';
import { gaussianGrid, gridField } from '../../../src/engine/sphere/grid.ts';

export const NOON = parseTime('1995-03-18T12:00Z');
export const [STATION, ALTIMETER, SEA_LEVEL, TEMPERATURE, U_WIND, V_WIND, HUMIDITY, HEIGHT] = VARIABLES;
/** The code, name and units of the variables that stored feedback has always listed. */
export const RELEASED_VARIABLES = [
  [0, 'station_pressure', 'hPa'],
  [1, 'altimeter_setting', 'hPa'],
  [2, 'sea_level_pressure', 'hPa'],
  [3, 'temperature', 'K'],
  [4, 'u_component_of_wind', 'm/s'],
  [5, 'v_component_of_wind', 'm/s'],
  [6, 'specific_humidity', 'kg/kg'],
];
export const DRY = [TEMPERATURE.name, U_WIND.name, V_WIND.name];
export const MOIST = [...DRY, HUMIDITY.name];
export const grid = gaussianGrid(32, 16);

export const flatGeometry = (dynamicsM = 0, rawM = dynamicsM) => ({
  grid,
  sigma: Float64Array.of(0.3, 850 / 950, 0.98),
  orographyM: { dynamics: gridField(grid, () => dynamicsM), raw: gridField(grid, () => rawM) },
});

export const report = (changes = {}) => ({
  timeMs: NOON,
  station: 'A',
  latDeg: 40,
  lonDeg: -100,
  elevationM: 0,
  variable: STATION,
  value: 1000,
  ...changes,
});

/** A source's rows, each given by how it differs from `report()`. */
export function batch(rows, source = {}) {
  const table = tableOf(rows.map((changes) => report(changes)));
  return { source: { name: 'main', role: 'assimilate', reports: () => table, ...source }, table };
}

/** Both stages of quality control. The background equals the report unless one is given. */
export function control(batches, { settings = {}, groundM = 0, background = undefined, spread = 1 } = {}) {
  const quality = qualitySchema.parse(settings);
  const model = screeningModelOf({ geometry: flatGeometry(groundM), levelFields: DRY });
  const { feedback, sources } = screenReports(batches, { analysisTimeMs: NOON, members: 2 }, model, quality);
  feedback.background.set(feedback.observed.map((observed) => background ?? observed));
  feedback.backgroundSpread.fill(spread);
  checkBackground(feedback, sources, quality);
  return feedback;
}

/** Seven by seven stations around 40° N, 100° W, with values by their distance from the middle one. */
export const lattice = (spacingKm, valueAt) =>
  Array.from({ length: 49 }, (_, n) => {
    const [eastKm, northKm] = [(n % 7) - 3, Math.floor(n / 7) - 3].map((steps) => steps * spacingKm);
    return {
      station: `S${n}`,
      lonDeg: -100 + eastKm / 85.2,
      latDeg: 40 + northKm / 111.2,
      value: valueAt(Math.hypot(eastKm, northKm)),
    };
  });

export const reasonsOf = (feedback) => Array.from(feedback.reason, (code) => REASON_NAMES[code]);

export const fatesOf = (feedback) => Array.from(feedback.fate, (code) => FATE_NAMES[code]);
