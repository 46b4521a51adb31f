import type { GlobalField } from '../../main/service/contract.ts';

/** The Catmull-Rom spline through four equally spaced values, at `t` between the middle two. */
function cubic(a: number, b: number, c: number, d: number, t: number): number {
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

/** A field at any position. Bicubic, because a bilinear one would put a kink in the isobars at each grid line. */
export function sampleField({ longitudes, latitudesDeg, values }: GlobalField, lonDeg: number, latDeg: number): number {
  const last = latitudesDeg.length - 1;
  let j = 0;
  while (j < last - 1 && latitudesDeg[j + 1] < latDeg) j++;
  const north = (latDeg - latitudesDeg[j]) / (latitudesDeg[j + 1] - latitudesDeg[j]);
  const x = (((lonDeg / 360) % 1) + 1) * longitudes;
  const i = Math.floor(x) + longitudes;
  const alongRow = (row: number): number => {
    const first = Math.min(last, Math.max(0, row)) * longitudes;
    const at = (column: number): number => values[first + (column % longitudes)];
    return cubic(at(i - 1), at(i), at(i + 1), at(i + 2), x % 1);
  };
  return cubic(alongRow(j - 1), alongRow(j), alongRow(j + 1), alongRow(j + 2), Math.min(1, Math.max(0, north)));
}
