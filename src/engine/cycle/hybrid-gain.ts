// An ensemble of a coarse model has too little variance at the smallest scales, so its analysis fits the barometers too
// loosely. As in the hybrid gain of Penny (2014, Mon. Wea. Rev. 142, 2139), a second analysis with a fixed covariance
// corrects the ensemble's mean. Here it changes surface pressure alone, and only in the output: the model would truncate
// half of such detail, and shed the rest as gravity waves.
import { EARTH_RADIUS_M, RADIANS_PER_DEGREE, STANDARD_PRESSURE_HPA } from '../constants.ts';
import type { HybridGainSettings } from '../experiment/settings/learning.ts';
import { assimilatedRows } from '../observations/quality-control.ts';
import { pointsOf } from '../observations/quality/sites.ts';
import { RowGroups } from '../observations/row-groups.ts';
import { isPressure } from '../observations/variables.ts';
import { gridField } from '../sphere/grid.ts';
import { buildNeighbourIndex, NeighbourSearch, unitVector } from '../sphere/neighbours.ts';
import type { StateVector } from './state-vector.ts';
import type { WindowReports } from './window-reports.ts';

/** The correlation is taken as zero beyond this many of its lengths. */
const REACH = 3.2;
const PASSES = 6;

/** Each site's mean departure from the analysis, and the variance of that mean's error. Both are in ln p. */
function residualsOf(vector: StateVector, { feedback, probeOfRow }: WindowReports) {
  const { variable, site, filterValue, error } = feedback;
  const members = Array.from({ length: vector.members }, (_, n) => vector.equivalents(n));
  const sites = new RowGroups(
    assimilatedRows(feedback).filter((row) => isPressure(variable[row])),
    (row) => site[row],
  );
  const [departures, variances] = [new Float64Array(sites.count), new Float64Array(sites.count)];
  const firstRows = new Int32Array(sites.count).map((_, at) => sites.first(at));
  for (let at = 0; at < sites.count; at++) {
    let [sum, precision] = [0, 0];
    for (const row of sites.at(at)) {
      const analysis = members.reduce((total, member) => total + member[probeOfRow[row]], 0) / members.length;
      const weight = (analysis / error[row]) ** 2;
      sum += weight * Math.log(filterValue[row] / analysis);
      precision += weight;
    }
    [departures[at], variances[at]] = [sum / precision, 1 / precision];
  }
  return { points: pointsOf(feedback, firstRows), departures, variances };
}

/** Corrects every member's equivalents, and gives the same correction as a field of ln ps. The spread does not change. */
export function fitDetail(
  vector: StateVector,
  reports: WindowReports,
  settings: HybridGainSettings,
): Float32Array | undefined {
  const { points, departures, variances } = residualsOf(vector, reports);
  if (!departures.length) return undefined;
  const search = new NeighbourSearch(buildNeighbourIndex(points, 3));
  const [variance, length] = [(settings.pressureHpa / STANDARD_PRESSURE_HPA) ** 2, settings.lengthM / EARTH_RADIUS_M];
  /** The sum of the sites' weights, each times its covariance with a point. */
  const spread = (weights: Float64Array, point: Float64Array): number => {
    let sum = 0;
    for (let n = search.within(point, REACH * length) - 1; n >= 0; n--)
      sum += weights[search.found[n]] * Math.exp(search.squaredDistance[n] / (-2 * length ** 2));
    return variance * sum;
  };
  const atSite = (weights: Float64Array, at: number): number =>
    spread(weights, points.subarray(3 * at, 3 * at + 3)) + variances[at] * weights[at];

  // Successive corrections that converge to optimal interpolation (Bratseth 1986, Tellus 38A, 439).
  const ones = new Float64Array(departures.length).fill(1);
  const densities = ones.map((_, at) => atSite(ones, at));
  let weights = departures.map((departure, at) => departure / densities[at]);
  for (let pass = 1; pass < PASSES; pass++)
    weights = weights.map((weight, at, all) => weight + (departures[at] - atSite(all, at)) / densities[at]);

  const point = new Float64Array(3);
  const correctionAt = (lonDeg: number, latDeg: number): number => {
    unitVector(lonDeg * RADIANS_PER_DEGREE, latDeg * RADIANS_PER_DEGREE, point);
    return spread(weights, point);
  };
  const { geometry, probes } = vector;
  const factors = probes.lonDeg.map((lonDeg, probe) =>
    isPressure(probes.variable[probe]) ? Math.exp(correctionAt(lonDeg, probes.latDeg[probe])) : 1,
  );
  for (let member = 0; member < vector.members; member++) {
    const equivalents = vector.equivalents(member);
    for (let probe = 0; probe < factors.length; probe++) equivalents[probe] *= factors[probe];
  }
  return gridField(geometry.grid, correctionAt);
}
