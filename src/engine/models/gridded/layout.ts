// Brings a file's grid into the engine's order: east from 0°, south to north.
import { InputError } from '../../errors.ts';
import type { Axes } from '../../sphere/regrid.ts';
import type { Conversion } from './quantities.ts';

export interface Layout extends Axes {
  /** The file's index of each longitude and of each latitude. */
  readonly columns: readonly number[];
  readonly rows: readonly number[];
}

/** Where a plane lies in an array: the index of its first value, and the steps along the file's two axes. */
export interface Placement {
  readonly first: number;
  readonly perColumn: number;
  readonly perRow: number;
}

const LAYOUT_TOLERANCE_DEG = 2e-3;

/** The indices that sort some nodes, without repeats: 0° and 360° are one column. */
function ascending(nodes: number[]): number[] {
  const order = nodes.map((_, at) => at).sort((a, b) => nodes[a] - nodes[b]);
  return order.filter((at, rank) => rank === 0 || nodes[at] - nodes[order[rank - 1]] > LAYOUT_TOLERANCE_DEG);
}

const gapsOf = (nodes: number[]): number[] => nodes.slice(1).map((node, at) => node - nodes[at]);

function isGlobal(longitudes: number[], latitudes: number[]): boolean {
  if (longitudes.length < 4 || latitudes.length < 3) return false;
  const [south, north] = [latitudes[0] + 90, 90 - latitudes[latitudes.length - 1]];
  return (
    Math.max(...gapsOf([...longitudes, longitudes[0] + 360])) < (1.5 * 360) / longitudes.length &&
    Math.min(south, north) > -LAYOUT_TOLERANCE_DEG &&
    Math.max(south, north, ...gapsOf(latitudes)) < (2 * 180) / latitudes.length
  );
}

/** `subject` is the variable, for the message if the grid is not global. */
export function globalLayout(path: string, subject: string, longitudes: number[], latitudes: number[]): Layout {
  const wrapped = longitudes.map((deg) => deg - 360 * Math.floor((deg + LAYOUT_TOLERANCE_DEG) / 360));
  const [columns, rows] = [ascending(wrapped), ascending(latitudes)];
  const [longitudesDeg, latitudesDeg] = [columns.map((at) => wrapped[at]), rows.map((at) => latitudes[at])];
  if (isGlobal(longitudesDeg, latitudesDeg)) return { columns, rows, longitudesDeg, latitudesDeg };
  const span = (nodes: number[]): string =>
    [Math.min(...nodes), Math.max(...nodes)].map((x) => +x.toFixed(2)).join(' to ');
  throw new InputError(
    `${path}: ${subject} is regional, with latitudes ${span(latitudes)} and longitudes ${span(longitudes)}. ` +
      'A global model needs the whole globe: download it again without an area.',
  );
}

/** One plane [lon, lat] in SI units. Stored values among `fills` become NaN. */
export function planeOf(
  { columns, rows }: Layout,
  values: ArrayLike<number>,
  { first, perColumn, perRow }: Placement,
  { scale, offset }: Conversion,
  fills: readonly number[] = [],
): Float32Array {
  const plane = new Float32Array(columns.length * rows.length);
  for (let i = 0, at = 0; i < columns.length; i++) {
    for (let j = 0; j < rows.length; j++) {
      const stored = values[first + columns[i] * perColumn + rows[j] * perRow];
      // Adding a zero offset would change the bits of −0.
      let value = offset ? stored * scale + offset : stored * scale;
      for (let f = 0; f < fills.length; f++) if (stored === fills[f]) value = NaN;
      plane[at++] = value;
    }
  }
  return plane;
}
