import type { MemoryNeeds } from '../compute/batch-size.ts';
import { spectralKernels } from '../compute/spectral-kernels.ts';
import type { Harmonics } from '../sphere/harmonics.ts';
import type { Atmosphere } from './dynamics/atmosphere.ts';
import type { MemberLayout } from './model.ts';

const FLOAT_BYTES = 4;
/** The peak of a step, in states on the dynamical core's grid. A test holds these above what is measured. */
const WORKSPACE_STATES = { fused: 10, plain: 30 };

/** Of a model on this thread's device. `core` is the sphere of its dynamics. */
export function memoryNeeds({ dimensions, variables }: MemberLayout, air: Atmosphere, core: Harmonics): MemoryNeeds {
  const sizes = Object.values(variables).map((variable) =>
    variable.dimensions.reduce((product, name) => product * dimensions[name], 1),
  );
  const stateBytes = ({ longitudes, latitudes }: Harmonics): number =>
    FLOAT_BYTES * air.channels * longitudes * latitudes;
  return {
    memberBytes: FLOAT_BYTES * sizes.reduce((sum, size) => sum + size),
    fieldsBytes: stateBytes(air.sphere),
    workspaceBytes: WORKSPACE_STATES[spectralKernels() ? 'fused' : 'plain'] * stateBytes(core),
  };
}
