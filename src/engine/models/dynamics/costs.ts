// What the dynamical core takes, for the models' estimates of their needs. Nothing here loads TensorFlow.js.
import type { DeviceName } from '../../compute/device-names.ts';

export const FLOAT_BYTES = 4;
/** The time of one value at a point of the core's grid, for an hour and for each order: finer grids take shorter steps. */
export const CORE_SECONDS = 5e-10;

/** The peak of a step, in states on the core's grid. A test holds the plain one above what it measures. */
const WORKSPACE_STATES = { fused: 10, plain: 30 };

export const workspaceStates = (device: DeviceName): number =>
  WORKSPACE_STATES[device === 'native' ? 'fused' : 'plain'];
