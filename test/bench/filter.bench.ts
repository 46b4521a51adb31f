// The LETKF on a problem like surface pressure in a global model: 8192 columns and 10,000 clustered observations.
import { linearAlgebra } from '../../src/engine/compute/linear-algebra/index.ts';
import { RandomStream } from '../../src/engine/compute/random.ts';
import { analyse } from '../../src/engine/filters/analyse.ts';
import { EARTH_RADIUS_M } from '../../src/engine/filters/distances.ts';
import type { FilterInput } from '../../src/engine/filters/methods.ts';
import type { Problem } from '../../src/engine/filters/problem.ts';
import { gaussianGrid, RADIANS_PER_DEGREE } from '../../src/engine/sphere/grid.ts';
import { unitVector } from '../../src/engine/sphere/neighbours.ts';

const [LONGITUDES, LATITUDES, COLUMN_VALUES] = [128, 64, 129];
const COLUMNS = LONGITUDES * LATITUDES;
const [SPREAD, CORRELATION_SCALE_M, VERTICAL_CORRELATION, WHITE_NOISE] = [0.5, 800e3, 0.9, 0.03];
/** Longitude, latitude and spread in degrees, and the number of observations. */
const CLUSTERS = [
  [10, 50, 9, 2600],
  [-95, 40, 11, 2300],
  [115, 33, 11, 1500],
  [78, 22, 7, 600],
  [70, 56, 14, 600],
  [-58, -18, 11, 600],
  [22, 2, 15, 500],
  [138, -28, 9, 500],
];
const UNIFORM_OBSERVATIONS = 800;

const SETTINGS: FilterInput = {
  method: 'LETKF',
  forgettingFactor: 0.95,
  localisation: { distance: 'greatCircle', weight: 'gaspariCohn', cutoff: 2000e3 },
};

/** [observation][lon, lat] in radians */
function observationPositions(random: RandomStream): number[][] {
  const clustered = CLUSTERS.flatMap(([lon, lat, spread, count]) =>
    Array.from({ length: count }, () => [
      (lon + (spread * random.normal()) / Math.cos(lat * RADIANS_PER_DEGREE)) * RADIANS_PER_DEGREE,
      Math.min(89, lat + spread * random.normal()) * RADIANS_PER_DEGREE,
    ]),
  );
  const uniform = () => [2 * Math.PI * random.uniform(), Math.asin(2 * random.uniform() - 1)];
  return [...clustered, ...Array.from({ length: UNIFORM_OBSERVATIONS }, uniform)];
}

/** [field, column]. Sums of plane waves with normal wave vectors have a Gaussian correlation. */
function smoothFields(count: number, columns: Float64Array, random: RandomStream): Float64Array {
  const waves = 1024;
  const position = new Float64Array(3);
  const basis = new Float64Array(waves * COLUMNS);
  const waveVectors = Array.from({ length: waves }, () => [
    ...[0, 1, 2].map(() => (random.normal() * EARTH_RADIUS_M) / CORRELATION_SCALE_M),
    2 * Math.PI * random.uniform(),
  ]);
  for (let column = 0; column < COLUMNS; column++) {
    unitVector(columns[2 * column], columns[2 * column + 1], position);
    waveVectors.forEach((k, wave) => {
      basis[wave * COLUMNS + column] = Math.cos(k[0] * position[0] + k[1] * position[1] + k[2] * position[2] + k[3]);
    });
  }
  const amplitudes = Float64Array.from(
    { length: count * waves },
    () => SPREAD * Math.sqrt(2 / waves) * random.normal(),
  );
  const fields = new Float64Array(count * COLUMNS);
  linearAlgebra().multiply(count, COLUMNS, waves, amplitudes, basis, fields);
  return fields.map((value) => value + WHITE_NOISE * random.normal());
}

export function speedProblem(members: number): Problem {
  const random = new RandomStream({ seed: 1, purpose: 'filter benchmark' });
  const { longitudesDeg, latitudesDeg } = gaussianGrid(LONGITUDES, LATITUDES);
  const columns = Float64Array.from(
    [...longitudesDeg].flatMap((lon) => [...latitudesDeg].flatMap((lat) => [lon, lat])),
    (degrees) => degrees * RADIANS_PER_DEGREE,
  );
  const positions = observationPositions(random);
  const nearestColumn = positions.map(([lon, lat]) => {
    const gaps = latitudesDeg.map((latDeg) => Math.abs(latDeg * RADIANS_PER_DEGREE - lat));
    const meridian = (Math.round((lon * LONGITUDES) / (2 * Math.PI)) + LONGITUDES) % LONGITUDES;
    return meridian * LATITUDES + gaps.indexOf(Math.min(...gaps));
  });

  // The last field is the truth. Only a column's first value is observed, and the time does not depend on the others,
  // so they take their fresh part from the other fields instead of from thousands more.
  const fields = smoothFields(members + 1, columns, random);
  const ensemble = new Float64Array(members * COLUMNS * COLUMN_VALUES);
  const fresh = Math.sqrt(1 - VERTICAL_CORRELATION ** 2);
  for (let member = 0, at = 0; member < members; member++)
    for (let column = 0; column < COLUMNS; column++)
      for (let level = 0; level < COLUMN_VALUES; level++, at++) {
        const draw = fields[((member + level) % members) * COLUMNS + column];
        ensemble[at] = level ? VERTICAL_CORRELATION * ensemble[at - 1] + fresh * draw : draw;
      }

  return {
    members,
    ensemble,
    domains: {
      start: Int32Array.from({ length: COLUMNS + 1 }, (_, i) => i * COLUMN_VALUES),
      coordinates: columns,
      axes: 2,
    },
    observations: {
      value: Float64Array.from(nearestColumn, (column) => fields[members * COLUMNS + column] + random.normal()),
      errorSd: new Float64Array(positions.length).fill(1),
      coordinates: Float64Array.from(positions.flat()),
      element: Int32Array.from(nearestColumn, (column) => column * COLUMN_VALUES),
    },
  };
}

export default async function benchFilter(): Promise<{ work: string; figure: string }[]> {
  const rows = [];
  for (const members of [40, 80]) {
    const problem = speedProblem(members);
    const start = performance.now();
    const { observationCount } = (await analyse(problem, SETTINGS)).domains;
    const seconds = (performance.now() - start) / 1000;
    const mean = observationCount.reduce((sum, count) => sum + count) / COLUMNS;
    rows.push({
      work: `LETKF, ${members} members, ${COLUMNS} columns of ${COLUMN_VALUES}, ${mean.toFixed(0)} observations a column, 1 thread`,
      figure: `${seconds.toFixed(2)} s`,
    });
  }
  return rows;
}
