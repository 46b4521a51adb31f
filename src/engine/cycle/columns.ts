// Converts between a member's fields and its columns. Columns follow each other, each with all its fields and levels.
import { LOG_SURFACE_PRESSURE, mapFields, type SigmaFields } from '../sphere/sigma-fields.ts';

/** One number of a column. */
export interface ColumnLayer {
  readonly field: string;
  readonly level: number;
  /** −ln σ: the height above the ground, as a difference of ln p. */
  readonly height: number;
}

/** Layers lie a power of two apart, where they would evict each other from the cache, so each is taken in runs. */
const RUN_POINTS = 64;

/** Each layer as [lon, lat]. */
function viewsOf(layers: readonly ColumnLayer[], { logSurfacePressure, levels }: SigmaFields): Float32Array[] {
  const points = logSurfacePressure.length;
  return layers.map(({ field, level }) =>
    field === LOG_SURFACE_PRESSURE ? logSurfacePressure : levels[field].subarray(level * points, (level + 1) * points),
  );
}

export function packColumns(layers: readonly ColumnLayer[], fields: SigmaFields, columns: Float32Array): void {
  const views = viewsOf(layers, fields);
  const [points, stride] = [views[0].length, views.length];
  for (let first = 0; first < points; first += RUN_POINTS) {
    const end = Math.min(first + RUN_POINTS, points);
    for (let layer = 0; layer < stride; layer++) {
      const view = views[layer];
      for (let point = first; point < end; point++) columns[point * stride + layer] = view[point];
    }
  }
}

/** The fields in `columns`, less those of `base`. */
export function columnsLess(layers: readonly ColumnLayer[], columns: Float32Array, base: SigmaFields): SigmaFields {
  const fields = mapFields(base, (field) => field.slice());
  const views = viewsOf(layers, fields);
  const [points, stride] = [views[0].length, views.length];
  for (let first = 0; first < points; first += RUN_POINTS) {
    const end = Math.min(first + RUN_POINTS, points);
    for (let layer = 0; layer < stride; layer++) {
      const view = views[layer];
      for (let point = first; point < end; point++) view[point] = columns[point * stride + layer] - view[point];
    }
  }
  return fields;
}
