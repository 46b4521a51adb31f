// The commonest search, on great circles with Gaspari-Cohn weights, in one native call. `Localiser` has its plain form.
import { linearAlgebra } from '../compute/linear-algebra/index.ts';

/** Fills the last three for the points within the chord and the cutoff, in the tree's order, and gives their number. */
export type SearchSphere = (
  leafPoints: number,
  order: Int32Array,
  points: Float64Array,
  boxes: Float64Array,
  centre: Float64Array,
  chord: number,
  radius: number,
  cutoff: number,
  support: number,
  found: Int32Array,
  distance: Float64Array,
  weight: Float64Array,
) => number;

export const nativeSphereSearch = (kernels: object = linearAlgebra()): SearchSphere | undefined =>
  (kernels as { searchSphere?: SearchSphere }).searchSphere;
