// A sparse factor of an inverse covariance, by the approximation of Vecchia (1988, J. R. Stat. Soc. B 50, 297). Each
// variable is regressed on its nearest neighbours among those before it, and the residuals are taken to be independent.
import { linearAlgebra } from '../compute/linear-algebra/index.ts';
import type { SparseRow } from '../compute/linear-algebra/sparse.ts';
import { buildNeighbourIndex, NeighbourSearch } from '../sphere/neighbours.ts';

/** C⁻¹ ≈ Gᵀ diag(1/variance) G, where G has a diagonal of ones. */
export interface Conditionals {
  readonly rows: SparseRow[];
  readonly variance: Float64Array;
}

/** Points [point, dimension], and the distance beyond which none is a neighbour. */
interface Cloud {
  readonly points: Float64Array;
  readonly dimensions: number;
  readonly reach: number;
}

const NEIGHBOURS = 40;

/** A scattered order, in which the early points cover the whole region and so carry the large scales. */
const rankOf = (point: number): number => Math.imul(point, 0x9e3779b1) >>> 0;

function earlierNeighbours({ points, dimensions, reach }: Cloud, search: NeighbourSearch, point: number): number[] {
  const centre = points.subarray(point * dimensions, (point + 1) * dimensions);
  const { found, squaredDistance } = search;
  for (let part = 1 / 64; ; part *= 2) {
    const earlier: number[] = [];
    const count = search.within(centre, part * reach);
    for (let k = 0; k < count; k++) if (rankOf(found[k]) < rankOf(point)) earlier.push(k);
    if (earlier.length < NEIGHBOURS && part < 1) continue;
    earlier.sort((a, b) => squaredDistance[a] - squaredDistance[b]);
    return earlier.slice(0, NEIGHBOURS).map((k) => found[k]);
  }
}

/** Variable `row` less its regression on those before it, from the Cholesky factor F [size, size] of their covariance. */
export function residualWeights(size: number, factor: Float64Array, row: number): Float64Array {
  const weights = new Float64Array(row + 1);
  weights[row] = 1;
  for (let i = row; i >= 0; i--) {
    if (i < row) weights[i] /= factor[i * size + i];
    for (let j = 0; j < i; j++) weights[j] -= factor[i * size + j] * weights[i];
  }
  return weights;
}

/** A variable whose neighbours have no positive definite covariance is left independent. */
export function conditionalsOf(cloud: Cloud, covariance: (i: number, j: number) => number): Conditionals {
  const search = new NeighbourSearch(buildNeighbourIndex(cloud.points, cloud.dimensions));
  const variance = new Float64Array(cloud.points.length / cloud.dimensions);
  const factor = new Float64Array((NEIGHBOURS + 1) ** 2);
  const rows = Array.from(variance, (_, point) => {
    const index = Int32Array.from([...earlierNeighbours(cloud, search, point), point]);
    const size = index.length;
    for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) factor[i * size + j] = covariance(index[i], index[j]);
    if (!linearAlgebra().cholesky(size, factor)) {
      variance[point] = covariance(point, point);
      return { index: Int32Array.of(point), value: Float64Array.of(1) };
    }
    variance[point] = factor[size * size - 1] ** 2;
    return { index, value: residualWeights(size, factor, size - 1) };
  });
  return { rows, variance };
}
