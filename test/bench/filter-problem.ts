// Problems like surface pressure in a global model: columns on a Gaussian grid, and clustered observations.
import { linearAlgebra } from '../../src/engine/compute/linear-algebra/index.ts';
import { RandomStream } from '../../src/engine/compute/random.ts';
import { PDAF_EARTH_RADIUS_M, RADIANS_PER_DEGREE } from '../../src/engine/constants.ts';
import type { Problem } from '../../src/engine/filters/problem.ts';
import { gaussianGrid } from '../../src/engine/sphere/grid.ts';
import { unitVector } from '../../src/engine/sphere/neighbours.ts';

export interface Size {
  members: number;
  /** There are twice as many longitudes. */
  latitudes: number;
  columnValues: number;
  observations: number;
  precision: 32 | 64;
}

const [SPREAD, CORRELATION_SCALE_M, VERTICAL_CORRELATION, WHITE_NOISE] = [0.5, 800e3, 0.9, 0.03];
/** Longitude, latitude and spread in degrees, and the number among 10,000 observations. */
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
const COLUMNS_AT_A_TIME = 256;

/** [observation][lon, lat] in radians */
function observationPositions(total: number, random: RandomStream): number[][] {
  const clustered = CLUSTERS.flatMap(([lon, lat, spread, count]) =>
    Array.from({ length: Math.floor((count * total) / 10_000) }, () => [
      (lon + (spread * random.normal()) / Math.cos(lat * RADIANS_PER_DEGREE)) * RADIANS_PER_DEGREE,
      Math.min(89, lat + spread * random.normal()) * RADIANS_PER_DEGREE,
    ]),
  );
  const uniform = () => [2 * Math.PI * random.uniform(), Math.asin(2 * random.uniform() - 1)];
  return [...clustered, ...Array.from({ length: total - clustered.length }, uniform)];
}

/** [field, column]. Sums of plane waves with normal wave vectors have a Gaussian correlation. */
function smoothFields(count: number, columns: Float64Array, random: RandomStream): Float64Array {
  const waves = 1024;
  const position = new Float64Array(3);
  const waveVectors = Array.from({ length: waves }, () => [
    ...[0, 1, 2].map(() => (random.normal() * PDAF_EARTH_RADIUS_M) / CORRELATION_SCALE_M),
    2 * Math.PI * random.uniform(),
  ]);
  const amplitudes = Float64Array.from(
    { length: count * waves },
    () => SPREAD * Math.sqrt(2 / waves) * random.normal(),
  );
  const points = columns.length / 2;
  const fields = new Float64Array(count * points);
  const [basis, block] = [waves, count].map((rows) => new Float64Array(rows * COLUMNS_AT_A_TIME));
  for (let first = 0; first < points; first += COLUMNS_AT_A_TIME) {
    const width = Math.min(COLUMNS_AT_A_TIME, points - first);
    for (let j = 0; j < width; j++) {
      unitVector(columns[2 * (first + j)], columns[2 * (first + j) + 1], position);
      waveVectors.forEach((k, wave) => {
        basis[wave * width + j] = Math.cos(k[0] * position[0] + k[1] * position[1] + k[2] * position[2] + k[3]);
      });
    }
    linearAlgebra().multiply(count, width, waves, amplitudes, basis, block);
    for (let i = 0; i < count; i++) fields.set(block.subarray(i * width, (i + 1) * width), i * points + first);
  }
  for (let at = 0; at < fields.length; at++) fields[at] += WHITE_NOISE * random.normal();
  return fields;
}

/** The ensemble is in shared memory, as a cycle's is. */
export function columnProblem({ members, latitudes, columnValues, observations, precision }: Size): Problem {
  const longitudes = 2 * latitudes;
  const points = longitudes * latitudes;
  const random = new RandomStream({ seed: 1, purpose: 'filter benchmark' });
  const { longitudesDeg, latitudesDeg } = gaussianGrid(longitudes, latitudes);
  const columns = Float64Array.from(
    [...longitudesDeg].flatMap((lon) => [...latitudesDeg].flatMap((lat) => [lon, lat])),
    (degrees) => degrees * RADIANS_PER_DEGREE,
  );
  const positions = observationPositions(observations, random);
  const nearestColumn = positions.map(([lon, lat]) => {
    const gaps = latitudesDeg.map((latDeg) => Math.abs(latDeg * RADIANS_PER_DEGREE - lat));
    const meridian = (Math.round((lon * longitudes) / (2 * Math.PI)) + longitudes) % longitudes;
    return meridian * latitudes + gaps.indexOf(Math.min(...gaps));
  });

  // The last field is the truth. Only a column's first value is observed, and the time does not depend on the others,
  // so they take their fresh part from the other fields instead of from thousands more.
  const fields = smoothFields(members + 1, columns, random);
  const memory = new SharedArrayBuffer((members * points * columnValues * precision) / 8);
  const ensemble = precision === 32 ? new Float32Array(memory) : new Float64Array(memory);
  const fresh = Math.sqrt(1 - VERTICAL_CORRELATION ** 2);
  for (let member = 0, at = 0; member < members; member++)
    for (let column = 0; column < points; column++)
      for (let level = 0; level < columnValues; level++, at++) {
        const draw = fields[((member + level) % members) * points + column];
        ensemble[at] = level ? VERTICAL_CORRELATION * ensemble[at - 1] + fresh * draw : draw;
      }

  return {
    members,
    ensemble,
    domains: {
      start: Int32Array.from({ length: points + 1 }, (_, i) => i * columnValues),
      coordinates: columns,
      axes: 2,
    },
    observations: {
      value: Float64Array.from(nearestColumn, (column) => fields[members * points + column] + random.normal()),
      errorSd: new Float64Array(positions.length).fill(1),
      coordinates: Float64Array.from(positions.flat()),
      element: Int32Array.from(nearestColumn, (column) => column * columnValues),
    },
  };
}

/** Makes each column a domain of one value at the ground and then of three a level, as in the built-in model. */
export function byLevel(problem: Problem, shareAloft: number): Problem {
  const { domains, observations } = problem;
  const levels = (domains.start[1] - 1) / 3;
  const heights = [0, ...Array.from({ length: levels }, (_, k) => -Math.log(1 - (k + 0.5) / levels))];
  const withHeights = (coordinates: Float64Array, heightsOf: (i: number) => number[]) =>
    Float64Array.from(
      Array.from({ length: coordinates.length / 2 }, (_, i) =>
        heightsOf(i).flatMap((height) => [coordinates[2 * i], coordinates[2 * i + 1], height]),
      ).flat(),
    );
  const start = [...domains.start].flatMap((first) => heights.map((_, k) => first + Math.max(0, 3 * k - 2)));
  const random = new RandomStream({ seed: 1, purpose: 'heights' });
  const heightOfReport = () => [random.uniform() < shareAloft ? 3 * random.uniform() : 0];
  return {
    ...problem,
    domains: {
      start: Int32Array.from(start.slice(0, -levels)),
      coordinates: withHeights(domains.coordinates, () => heights),
      axes: 3,
    },
    observations: { ...observations, coordinates: withHeights(observations.coordinates, heightOfReport) },
  };
}
