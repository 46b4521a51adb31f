import { RADIANS_PER_DEGREE } from '../constants.ts';
import type { Axes } from './regrid.ts';

/** For each point [lon, lat], how many columns away the nearest value in its own row lies, east being positive. */
function stepsToValue(field: Float32Array, columns: number, rows: number): Float64Array {
  const steps = new Float64Array(field.length).fill(Infinity);
  for (let row = 0; row < rows; row++) {
    for (const direction of [1, -1]) {
      // Twice round the circle, so that the search crosses the seam.
      for (let i = 0, since = Infinity; i < 2 * columns; i++) {
        const point = ((direction > 0 ? i : 2 * columns - 1 - i) % columns) * rows + row;
        since = Number.isNaN(field[point]) ? since + 1 : 0;
        if (since < Math.abs(steps[point])) steps[point] = -direction * since;
      }
    }
  }
  return steps;
}

/** A field [lon, lat] with each NaN replaced by the value nearest on the sphere. Longitudes must be equally spaced. */
export function fillFromNearest({ longitudesDeg, latitudesDeg }: Axes, field: Float32Array): Float32Array {
  const [columns, rows] = [longitudesDeg.length, latitudesDeg.length];
  const steps = stepsToValue(field, columns, rows);
  const sines = Float64Array.from(latitudesDeg, (deg) => Math.sin(deg * RADIANS_PER_DEGREE));
  const cosines = Float64Array.from(latitudesDeg, (deg) => Math.cos(deg * RADIANS_PER_DEGREE));
  const turns = Float64Array.from(longitudesDeg, (_, step) => Math.cos((2 * Math.PI * step) / columns));
  return field.map((value, point) => {
    if (!Number.isNaN(value)) return value;
    const [column, own] = [Math.floor(point / rows), point % rows];
    let [nearest, largestCosine] = [NaN, -Infinity];
    for (let row = 0; row < rows; row++) {
      const step = steps[column * rows + row];
      if (step === Infinity) continue;
      const cosine = sines[own] * sines[row] + cosines[own] * cosines[row] * turns[Math.abs(step)];
      if (cosine <= largestCosine) continue;
      largestCosine = cosine;
      nearest = field[((column + step + columns) % columns) * rows + row];
    }
    return nearest;
  });
}
