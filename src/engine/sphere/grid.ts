import { RADIANS_PER_DEGREE } from '../constants.ts';

/** A global grid. Longitudes are equally spaced eastward from 0°; latitudes run south to north. */
export interface Grid {
  readonly longitudesDeg: Float64Array;
  readonly latitudesDeg: Float64Array;
  /** Each latitude's share of the sphere's area, times 2: the weights of Gaussian quadrature. */
  readonly weights: Float64Array;
}

/** The nodes (ascending) and weights of Gauss-Legendre quadrature, by Newton's method. */
export function gaussLegendre(count: number): { nodes: Float64Array; weights: Float64Array } {
  const nodes = new Float64Array(count);
  const weights = new Float64Array(count);
  for (let j = 0; j < count / 2; j++) {
    let x = Math.cos((Math.PI * (j + 0.75)) / (count + 0.5));
    let slope = 0;
    for (let iteration = 0; iteration < 8; iteration++) {
      let [value, previous] = [1, 0];
      for (let l = 1; l <= count; l++) [value, previous] = [((2 * l - 1) * x * value - (l - 1) * previous) / l, value];
      slope = (count * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    nodes[j] = -x;
    nodes[count - 1 - j] = x;
    weights[j] = weights[count - 1 - j] = 2 / ((1 - x * x) * slope * slope);
  }
  return { nodes, weights };
}

export function gaussianGrid(longitudes: number, latitudes: number): Grid {
  const { nodes, weights } = gaussLegendre(latitudes);
  return {
    longitudesDeg: Float64Array.from({ length: longitudes }, (_, i) => (360 * i) / longitudes),
    latitudesDeg: nodes.map((sine) => Math.asin(sine) / RADIANS_PER_DEGREE),
    weights,
  };
}

export function pointCount(grid: Grid): number {
  return grid.longitudesDeg.length * grid.latitudesDeg.length;
}

/** The area-weighted mean of a field [lon, lat]. */
export function areaMean(grid: Grid, field: ArrayLike<number>): number {
  const latitudes = grid.weights.length;
  let sum = 0;
  for (let point = 0; point < field.length; point++) sum += grid.weights[point % latitudes] * field[point];
  return sum / (2 * grid.longitudesDeg.length);
}

/** A field [lon, lat] from a function of the position. */
export function gridField(grid: Grid, value: (lonDeg: number, latDeg: number, point: number) => number): Float32Array {
  const latitudes = grid.latitudesDeg.length;
  return Float32Array.from({ length: pointCount(grid) }, (_, point) =>
    value(grid.longitudesDeg[Math.floor(point / latitudes)], grid.latitudesDeg[point % latitudes], point),
  );
}
