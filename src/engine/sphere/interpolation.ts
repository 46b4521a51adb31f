import type { Grid } from './grid.ts';

/** Four grid points and their weights for each of a list of positions: [position, 4]. */
export interface Stencils {
  readonly points: Int32Array;
  readonly weights: Float64Array;
}

/** The number of values in an ascending list that are at most x. */
export function countAtMost(ascending: ArrayLike<number>, x: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] <= x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Bilinear weights for scalar fields. Poleward of the outermost latitude the meridian is followed over the pole, to
 * the same latitude on the far side.
 */
export function bilinearStencils(grid: Grid, lonDeg: ArrayLike<number>, latDeg: ArrayLike<number>): Stencils {
  const { latitudesDeg } = grid;
  const [longitudes, latitudes] = [grid.longitudesDeg.length, latitudesDeg.length];
  const points = new Int32Array(4 * lonDeg.length);
  const weights = new Float64Array(4 * lonDeg.length);

  const setPair = (slot: number, lon: number, row: number, share: number): void => {
    const x = (((lon % 360) + 360) / 360) * longitudes;
    const west = Math.floor(x);
    points[slot] = (west % longitudes) * latitudes + row;
    points[slot + 1] = ((west + 1) % longitudes) * latitudes + row;
    weights[slot] = share * (1 - (x - west));
    weights[slot + 1] = share * (x - west);
  };

  for (let position = 0; position < lonDeg.length; position++) {
    const [lon, lat] = [lonDeg[position], latDeg[position]];
    const north = countAtMost(latitudesDeg, lat);
    const [overSouthPole, overNorthPole] = [north === 0, north === latitudes];
    const southDeg = overSouthPole ? -180 - latitudesDeg[0] : latitudesDeg[north - 1];
    const northDeg = overNorthPole ? 180 - latitudesDeg[north - 1] : latitudesDeg[north];
    const northShare = northDeg > southDeg ? (lat - southDeg) / (northDeg - southDeg) : 0;
    setPair(4 * position, overSouthPole ? lon + 180 : lon, Math.max(north - 1, 0), 1 - northShare);
    setPair(4 * position + 2, overNorthPole ? lon + 180 : lon, Math.min(north, latitudes - 1), northShare);
  }
  return { points, weights };
}

/** A field [lon, lat], which begins at `offset`, at one of the stencils' positions. */
export function interpolate(
  { points, weights }: Stencils,
  position: number,
  field: ArrayLike<number>,
  offset = 0,
): number {
  let sum = 0;
  for (let slot = 4 * position; slot < 4 * position + 4; slot++) sum += weights[slot] * field[offset + points[slot]];
  return sum;
}
