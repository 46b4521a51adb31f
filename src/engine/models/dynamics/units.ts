// The core is non-dimensional, in NeuralGCM's units, so that its checkpoints run unchanged. Divide an SI value by its
// unit. The sphere has radius 1, and the Coriolis parameter is sin φ.
import {
  ATMOSPHERE_MASS_KG,
  CORE_DRY_AIR_CP_J_PER_KG_K,
  CORE_DRY_AIR_J_PER_KG_K,
  CORE_VAPOUR_CP_J_PER_KG_K,
  CORE_VAPOUR_J_PER_KG_K,
  EARTH_RADIUS_M,
  EARTH_ROTATION_RAD_PER_S,
} from '../../constants.ts';

export const LENGTH_M = EARTH_RADIUS_M;
export const TIME_S = 1 / (2 * EARTH_ROTATION_RAD_PER_S);
export const VELOCITY_M_S = LENGTH_M / TIME_S;
export const GEOPOTENTIAL_M2_S2 = VELOCITY_M_S ** 2;
export const PRESSURE_PA = ATMOSPHERE_MASS_KG / (LENGTH_M * TIME_S ** 2);

/** The gas constant of dry air, non-dimensional. */
export const GAS_CONSTANT = CORE_DRY_AIR_J_PER_KG_K / GEOPOTENTIAL_M2_S2;
/** Water vapour's over dry air's. */
export const GAS_CONSTANT_RATIO = CORE_VAPOUR_J_PER_KG_K / CORE_DRY_AIR_J_PER_KG_K;
export const HEAT_CAPACITY_RATIO = CORE_VAPOUR_CP_J_PER_KG_K / CORE_DRY_AIR_CP_J_PER_KG_K;
