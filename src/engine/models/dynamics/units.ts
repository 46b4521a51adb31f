// The core is non-dimensional, in NeuralGCM's units, so that its checkpoints run unchanged. Divide an SI value by its
// unit. The sphere has radius 1, and the Coriolis parameter is sin φ.

export const LENGTH_M = 6_371_220;
export const TIME_S = 1 / (2 * 7.292e-5);
const MASS_KG = 5.18e18;
export const VELOCITY_M_S = LENGTH_M / TIME_S;
export const GEOPOTENTIAL_M2_S2 = VELOCITY_M_S ** 2;
export const PRESSURE_PA = MASS_KG / (LENGTH_M * TIME_S ** 2);

/** NeuralGCM's value, for the inside of the core. Files and reports take the standard one of sphere/pressure-levels.ts. */
export const GRAVITY_M_S2 = 9.80616;
/** R / c_p of dry air. */
export const KAPPA = 2 / 7;
export const GAS_CONSTANT_J_KG_K = 1004 * KAPPA;
/** Of dry air, non-dimensional. */
export const GAS_CONSTANT = GAS_CONSTANT_J_KG_K / GEOPOTENTIAL_M2_S2;
/** Water vapour's over dry air's. */
export const GAS_CONSTANT_RATIO = 461 / GAS_CONSTANT_J_KG_K;
export const HEAT_CAPACITY_RATIO = 1859 / 1004;
