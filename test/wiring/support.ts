// The tests in this folder check how a cycle's parts are joined. They use only the library's entry and the stored
// files, so that they hold however the cycle is written.
import { writeFileSync } from 'node:fs';
import { createExperiment, runExperiment } from '../../src/engine/index.ts';
import { scratchFolder } from '../support/scratch.ts';

export const HOUR_MS = 3_600_000;
export const START_MS = Date.UTC(2001, 0, 15);
export const MEMBERS = 4;
export const LEVEL_FIELDS = ['temperature', 'u_component_of_wind', 'v_component_of_wind'];

/** The stored ensembles of a smoother are the only members that a cycle keeps on the grid. */
export const KEEP_MEMBERS = ['filter.smootherLag=2'];
/** The textbook's filter, with no localisation and no inflation. */
export const PLAIN_ETKF = ['filter.method=ETKF', 'filter.relaxToPriorSpread=0', ...KEEP_MEMBERS];

const UNITS = { station_pressure: 'hPa', sea_level_pressure: 'hPa', altimeter_setting: 'hPa', temperature: 'K' };

function reportLine(report, n) {
  const { hours = 0, station = `S${n}`, variable = 'station_pressure', latDeg, lonDeg, elevationM = 0 } = report;
  const time = new Date(START_MS + Math.round(hours * HOUR_MS)).toISOString();
  const { value, error, pressureHpa } = report;
  return [time, station, latDeg, lonDeg, elevationM, variable, value, UNITS[variable], error, pressureHpa].join();
}

/**
 * Call at the top of a test file. Gives a function that makes and runs a small experiment. `obs` and `monitor` are
 * lists of sources, and a source is a list of reports whose `hours` count from the first analysis.
 */
export function experimentRunner() {
  const scratch = scratchFolder();
  let made = 0;
  const sourceFile = (reports) => {
    const path = scratch(`reports-${made++}.csv`);
    const header = 'time,station,lat,lon,elevation_m,variable,value,units,reported_error,pressure_hpa';
    writeFileSync(path, [header, ...reports.map(reportLine), ''].join('\n'));
    return path;
  };
  return async ({ obs = [], monitor = [], set = [], ...request } = {}) => {
    const cold = { start: new Date(START_MS).toISOString(), members: MEMBERS };
    const folder = await createExperiment(
      scratch(`experiment-${made++}`),
      {
        ...(request.initial ? {} : cold),
        cycles: 1,
        ...request,
        obs: obs.map(sourceFile),
        monitor: monitor.map(sourceFile),
        set: [...(request.model ? [] : ['model.physics=dry', 'model.truncation=21', 'model.levels=5']), ...set],
      },
      () => {},
    );
    await runExperiment(folder, { tasks: 1 });
    return folder;
  };
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const dot = (a, b) => a.reduce((total, value, at) => total + value * b[at], 0);
export const minus = (a, b) => Float64Array.from(a, (value, at) => value - b[at]);
export const anomalies = (values) => values.map((value) => value - mean(values));
export const covariance = (a, b) => dot(anomalies(a), anomalies(b)) / (a.length - 1);
export const spreadOf = (values) => Math.sqrt(covariance(values, values));

/** The variables of a cycle's analysis file, as arrays [level, latitude, longitude]. */
export function analysisOf(folder, cycle = 0) {
  const { variables } = folder.analysis(folder.cycleTimes()[cycle]);
  return Object.fromEntries(Object.entries(variables).map(([name, { values }]) => [name, values]));
}

/** A cycle's feedback, with an object for each report. */
export function rowsOf(folder, cycle = 0) {
  const feedback = folder.feedback(folder.cycleTimes()[cycle]);
  const columns = Object.entries(feedback).filter(([, column]) => ArrayBuffer.isView(column));
  return Array.from({ length: feedback.length }, (_, row) => ({
    ...Object.fromEntries(columns.map(([name, column]) => [name, column[row]])),
    station: feedback.stationNames[feedback.station[row]],
    source: feedback.sources[feedback.source[row]].name,
  }));
}

/** One field of the members that a cycle keeps for `lag` cycles ago, as [member][level, longitude, latitude]. */
export function membersOf(folder, name, cycle = 0, lag = 0) {
  const { dimensions, variables } = folder.smootherFile(folder.cycleTimes()[cycle], `members-${lag}`);
  const { values } = variables[name];
  const length = values.length / dimensions.member;
  return Array.from({ length: dimensions.member }, (_, n) =>
    Float64Array.from(values.subarray(n * length, (n + 1) * length)),
  );
}

/** The grid point nearest a place. `inAnalysis` and `inMembers` are its indices in one level of those files. */
export function gridPoint(folder, nearLatDeg, nearLonDeg) {
  const { latitude, longitude, orography } = analysisOf(folder);
  const nearest = (nodes, x) =>
    nodes.reduce((best, node, n) => (Math.abs(node - x) < Math.abs(nodes[best] - x) ? n : best), 0);
  const [row, column] = [nearest(latitude, nearLatDeg), nearest(longitude, nearLonDeg)];
  const inAnalysis = row * longitude.length + column;
  return {
    latDeg: latitude[row],
    lonDeg: longitude[column],
    elevationM: orography[inAnalysis],
    inAnalysis,
    inMembers: column * latitude.length + row,
  };
}

/** What a barometer on the model's ground at a grid point reads in each member, at the time of the analysis. */
export const pressuresHpaAt = (folder, { inMembers }, cycle = 0) =>
  membersOf(folder, 'log_surface_pressure', cycle).map((member) => Math.exp(member[inMembers]) / 100);

/** The cosine of the angle between two places. */
export function cosineBetween(a, b) {
  const [latA, latB, lon] = [a.latDeg, b.latDeg, a.lonDeg - b.lonDeg].map((degrees) => (degrees * Math.PI) / 180);
  return Math.min(1, Math.sin(latA) * Math.sin(latB) + Math.cos(latA) * Math.cos(latB) * Math.cos(lon));
}

export const distanceM = (a, b) => 6_371_000 * Math.acos(cosineBetween(a, b));

/** Gaspari and Cohn (1999), Q. J. R. Meteorol. Soc. 125, 723, equation 4.10. It reaches zero at the cutoff. */
export function gaspariCohn(distance, cutoff) {
  const z = (2 * distance) / cutoff;
  if (z <= 1) return 1 - (5 / 3) * z ** 2 + (5 / 8) * z ** 3 + z ** 4 / 2 - z ** 5 / 4;
  return z < 2 ? 4 - 5 * z + (5 / 3) * z ** 2 + (5 / 8) * z ** 3 - z ** 4 / 2 + z ** 5 / 12 - 2 / (3 * z) : 0;
}
