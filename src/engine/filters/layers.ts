// Under vertical localisation the levels of a column have the same observations, with other weights. A layer, the
// observations at one height, keeps its proportions from level to level, so its ZᵀZ is summed once for them all.
// The observations that weigh the whole column are a layer of their own, which has the weight 1 at every level.
import { linearAlgebra, workspace, type LocalObservations } from '../compute/linear-algebra/index.ts';
import { NO_SUMS } from './local-observations.ts';
import type { ColumnSearch, Geometry, Localiser } from './localisation.ts';
import type { ObservedEnsemble } from './observed.ts';
import type { LocalisationSettings } from './options.ts';
import { taper } from './tapers.ts';

/** Adding a layer's sums costs about as much as this share of an observation for each member. */
const LEAST_LAYER_SHARE = 0.25;

/** Gives a function for a domain's observations, and how many they stand for. Each call overwrites the last result. */
export function createLayeredSelection(
  localiser: Localiser,
  { axes, domains, observations, wholeColumn, layerOf }: Geometry,
  vertical: NonNullable<LocalisationSettings['vertical']>,
  { perturbations, innovation, errorVariance }: ObservedEnsemble,
  members: number,
): (domain: number) => { count: number; layered: LocalObservations } {
  const algebra = linearAlgebra();
  const [total, area, weightAt] = [innovation.length, (members + 1) * members, taper(vertical)];
  const heightOf = (observation: number) => observations[(observation + 1) * axes - 1];
  const [sizeOf, placeOf, sorted, selected] = Array.from({ length: 4 }, () => new Int32Array(total));
  const [sortedPrecision, sortedHeight, precision] = Array.from({ length: 3 }, () => new Float64Array(total));
  const [sumSpace, summed] = [workspace(), new Float64Array(area)];
  /** The column's observations are sorted into its layers, and then those that stay loose. */
  let layers: { first: number; size: number }[] = [];
  let [searched, firstLoose, sums] = [-1, 0, summed as Float64Array];

  function sortIntoLayers({ count, selected: near, weight }: ColumnSearch): void {
    const least = count < members ? Infinity : Math.max(4, LEAST_LAYER_SHARE * members);
    for (let k = 0; k < count; k++) sizeOf[layerOf[near[k]]] = 0;
    for (let k = 0; k < count; k++) sizeOf[layerOf[near[k]]]++;
    [layers, firstLoose] = [[], 0];
    for (let k = 0; k < count; k++) {
      const layer = layerOf[near[k]];
      if (sizeOf[layer] < least) continue;
      layers.push({ first: (placeOf[layer] = firstLoose), size: sizeOf[layer] });
      firstLoose += sizeOf[layer];
      sizeOf[layer] = -1;
    }
    for (let k = 0, loose = firstLoose; k < count; k++) {
      const i = near[k];
      const place = sizeOf[layerOf[i]] < 0 ? placeOf[layerOf[i]]++ : loose++;
      sorted[place] = i;
      sortedPrecision[place] = weight[k] / errorVariance[i];
      sortedHeight[place] = heightOf(i);
    }
    sums = sumSpace(layers.length * area);
    layers.forEach(({ first, size }, n) => {
      const [rows, weights, out] = [sorted.subarray(first), sortedPrecision.subarray(first), sums.subarray(n * area)];
      algebra.sumObservations(members, size, perturbations, innovation, rows, weights, NO_SUMS, out);
    });
  }

  return (domain) => {
    const column = localiser.columnOf(domain);
    if (column.domain !== searched) sortIntoLayers(column);
    searched = column.domain;
    const height = domains[(domain + 1) * axes - 1];
    const gapTo = (place: number): number => (wholeColumn[sorted[place]] ? 0 : Math.abs(height - sortedHeight[place]));
    let [inLayers, used] = [0, 0];
    for (let n = 0; n < layers.length; n++) {
      const gap = gapTo(layers[n].first);
      if (gap > vertical.cutoff) continue;
      inLayers += layers[n].size;
      selected[used] = n;
      precision[used++] = weightAt(gap);
    }
    if (used > 0) algebra.combineRows(used, area, sums, selected, precision, summed);
    let loose = 0;
    for (let k = firstLoose; k < column.count; k++) {
      const gap = gapTo(k);
      if (gap > vertical.cutoff) continue;
      selected[loose] = sorted[k];
      precision[loose++] = sortedPrecision[k] * weightAt(gap);
    }
    return {
      count: inLayers + loose,
      layered: [members, loose, perturbations, innovation, selected, precision, used > 0 ? summed : NO_SUMS],
    };
  };
}
