// The physical constants and the sizes of units. ESLint refuses a second copy of any number here, in src/ or scripts/.
// The coefficients of one empirical formula, and a model's tuning, stay beside the code that uses them.
// This file imports nothing, so that every engine folder and the page's charts can import it.

// Time.

export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;
export const HOUR_S = HOUR_MS / 1000;
export const DAY_S = DAY_MS / 1000;
export const DAY_MINUTES = DAY_MS / MINUTE_MS;
/** The calendar's mean year, which keeps the built-in model's seasons at their dates. */
export const GREGORIAN_YEAR_DAYS = 365.2425;
/** The year of NeuralGCM's sunlight and of the durations in its configurations. */
export const JULIAN_YEAR_DAYS = 365.25;

// Other units.

export const RADIANS_PER_DEGREE = Math.PI / 180;
export const ZERO_CELSIUS_K = 273.15;
export const METRES_PER_FOOT = 0.3048;
export const M_PER_S_PER_KNOT = 1852 / HOUR_S;
export const M_PER_S_PER_MPH = 0.44704;
export const HPA_PER_INHG = 33.8639;
export const HPA_PER_MMHG = 1.333224;

// The Earth.

/** The radius of both models (it is NeuralGCM's), which quality control uses too. */
export const EARTH_RADIUS_M = 6_371_220;
export const EARTH_RADIUS_KM = EARTH_RADIUS_M / 1000;
/** The filters measure distances on PDAF's smaller Earth, so that a cutoff selects the same observations as in PDAF. */
export const PDAF_EARTH_RADIUS_M = 6_367_500;
/** The length of a degree of latitude, rounded. It serves only to match nearby stations in the station list. */
export const ROUGH_KM_PER_DEGREE = 111.2;
export const EARTH_ROTATION_RAD_PER_S = 7.292e-5;
export const OBLIQUITY_DEG = 23.45;
export const SOLAR_IRRADIANCE_W_PER_M2 = 1361;
export const ATMOSPHERE_MASS_KG = 5.18e18;
/** The global mean that the atmosphere's mass gives (Trenberth and Smith 2005, J. Climate 18, 864). */
export const MEAN_SURFACE_PRESSURE_PA = 98_550;

// Air and water, as files and reports take them. Gravity and the gas constant are those of NOAA's surface-pressure
// operator, psop_ncio.f90 in github.com/jswhit/GSI-utils.

export const GRAVITY_M_PER_S2 = 9.80665;
/** Rd, the gas constant of dry air. */
export const DRY_AIR_J_PER_KG_K = 287.05;
/** Rd / Rv, the molar mass of water over that of dry air. */
export const MOLAR_MASS_RATIO = 0.622;
/** Rv / Rd − 1, in the virtual temperature T (1 + 0.608 q). It is rounded by convention, and so is not derived here. */
export const VAPOUR_EXCESS = 0.608;
export const TRIPLE_POINT_K = 273.16;
/** Of condensation at 0 °C. */
export const LATENT_HEAT_J_PER_KG = 2.501e6;
export const STEFAN_BOLTZMANN_W_PER_M2_K4 = 5.670374e-8;
/** ERA5's sea surface temperature under ice. */
export const FREEZING_SEA_K = 271.46;

// The US Standard Atmosphere 1976, which also defines the altimeter setting.

export const STANDARD_PRESSURE_PA = 101_325;
export const STANDARD_PRESSURE_HPA = STANDARD_PRESSURE_PA / 100;
export const STANDARD_TEMPERATURE_K = 288.15;
export const STANDARD_TROPOPAUSE_K = 216.65;
export const LAPSE_RATE_K_PER_M = 0.0065;
/** a = Rd G / g. Under the standard lapse rate G, temperature goes as pressure to the power a. */
export const LAPSE_EXPONENT = (DRY_AIR_J_PER_KG_K * LAPSE_RATE_K_PER_M) / GRAVITY_M_PER_S2;

// Air inside the dynamical core, which both models share. These differ slightly from the values above, because
// NeuralGCM's checkpoints were trained with them.

export const CORE_GRAVITY_M_PER_S2 = 9.80616;
/** Rd / cp of dry air. */
export const CORE_KAPPA = 2 / 7;
export const CORE_DRY_AIR_CP_J_PER_KG_K = 1004;
export const CORE_VAPOUR_CP_J_PER_KG_K = 1859;
/** Rd and Rv. */
export const CORE_DRY_AIR_J_PER_KG_K = CORE_DRY_AIR_CP_J_PER_KG_K * CORE_KAPPA;
export const CORE_VAPOUR_J_PER_KG_K = 461;
/** `LAPSE_EXPONENT` with the core's constants, so that a standard atmosphere is in balance in the built-in model. */
export const CORE_LAPSE_EXPONENT = (CORE_DRY_AIR_J_PER_KG_K * LAPSE_RATE_K_PER_M) / CORE_GRAVITY_M_PER_S2;
