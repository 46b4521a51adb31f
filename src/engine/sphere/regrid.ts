import { RADIANS_PER_DEGREE } from '../constants.ts';

/** The ascending axes of a global latitude-longitude grid. Its longitudes may start anywhere. */
export interface Axes {
  readonly longitudesDeg: ArrayLike<number>;
  readonly latitudesDeg: ArrayLike<number>;
}

/** For each target cell along one axis, the source cells that overlap it and by how much. */
type Overlaps = { index: number; weight: number }[][];

/** The edges halfway between nodes, with the outer two given. */
function cellEdges(nodes: ArrayLike<number>, first: number, last: number): number[] {
  return [first, ...Array.from({ length: nodes.length - 1 }, (_, i) => (nodes[i] + nodes[i + 1]) / 2), last];
}

function longitudeEdges({ longitudesDeg: nodes }: Axes): number[] {
  const seam = (nodes[0] + nodes[nodes.length - 1] - 360) / 2;
  return cellEdges(nodes, seam, seam + 360);
}

function latitudeEdges({ latitudesDeg }: Axes): number[] {
  return cellEdges(latitudesDeg, -90, 90).map((edge) => Math.sin(edge * RADIANS_PER_DEGREE));
}

function overlaps(source: number[], target: number[], shifts: number[]): Overlaps {
  return target.slice(1).map((upper, cell) => {
    const found: Overlaps[number] = [];
    for (const shift of shifts) {
      for (let index = 0; index + 1 < source.length; index++) {
        const weight = Math.min(upper, source[index + 1] + shift) - Math.max(target[cell], source[index] + shift);
        if (weight > 0) found.push({ index, weight });
      }
    }
    return found;
  });
}

/** Files round their coordinates: GRIB 1 to a thousandth of a degree. */
const SAME_AXES_DEG = 1.1e-3;

function sameAxes(a: Axes, b: Axes): boolean {
  return (['longitudesDeg', 'latitudesDeg'] as const).every(
    (axis) =>
      a[axis].length === b[axis].length &&
      Array.from(a[axis]).every((node, at) => Math.abs(node - b[axis][at]) < SAME_AXES_DEG),
  );
}

/**
 * Averages fields [..., lon, lat] over the cells of another grid, which keeps their integral over the sphere. This is
 * first-order conservative remapping (Jones 1999, Mon. Wea. Rev. 127, 2204). NaN is left out of an average, and is the
 * result where a cell has nothing else. On the same grid no bit changes.
 */
export function conservativeRegridder(source: Axes, target: Axes): (fields: ArrayLike<number>) => Float32Array {
  if (sameAxes(source, target)) return (fields) => new Float32Array(fields);
  const columns = overlaps(longitudeEdges(source), longitudeEdges(target), [-360, 0, 360]);
  const rows = overlaps(latitudeEdges(source), latitudeEdges(target), [0]);
  const latitudes = source.latitudesDeg.length;
  const points = source.longitudesDeg.length * latitudes;
  return (fields) => {
    const result = new Float32Array((fields.length / points) * columns.length * rows.length);
    let at = 0;
    for (let first = 0; first < fields.length; first += points) {
      for (const column of columns) {
        for (const row of rows) {
          let sum = 0;
          let area = 0;
          for (const x of column) {
            for (const y of row) {
              const value = fields[first + x.index * latitudes + y.index];
              if (Number.isNaN(value)) continue;
              sum += x.weight * y.weight * value;
              area += x.weight * y.weight;
            }
          }
          result[at++] = sum / area;
        }
      }
    }
    return result;
  };
}
