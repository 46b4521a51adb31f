import { loadAddon, whyNoAddons } from '../addons.ts';
import type { LinearAlgebra } from './observations.ts';
import { plainLinearAlgebra } from './plain.ts';

export type { LinearAlgebra };
export type { LocalObservations } from './observations.ts';
export { relaxSpread } from './plain.ts';
export { dot, identity, scaleAndShift, transpose, workspace } from './products.ts';

let chosen: LinearAlgebra | undefined;

/** The SIMD kernels, or their plain form where they were not built. */
export function linearAlgebra(): LinearAlgebra {
  return (chosen ??= whyNoAddons() ? plainLinearAlgebra : loadAddon<LinearAlgebra>('filter'));
}
