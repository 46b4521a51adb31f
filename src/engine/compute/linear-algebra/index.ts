import type { LinearAlgebra } from './kernels.ts';
import { plainLinearAlgebra } from './plain.ts';

export type { LinearAlgebra };
export { scaleAndShift, workspace } from './products.ts';

export function linearAlgebra(): LinearAlgebra {
  return plainLinearAlgebra;
}
