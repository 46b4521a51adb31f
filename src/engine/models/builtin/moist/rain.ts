// Convection and large-scale condensation. Both conserve water and enthalpy in each column.
import type { Column } from '../../../compute/columns/column.ts';
import { HOUR_S } from '../../../constants.ts';
import { CP, LATENT, ramp, type AirColumn } from './air-column.ts';

const CONVECTION_HOURS = 2;
/** Convection that does not rain is this much slower. */
const SHALLOW_SLOWING = 4;
/** The parcel is the mean of the air below this σ. */
const PARCEL_TOP = 0.9;
const HIGHEST_CONVECTION = 0.15;
/** The relative humidity that convection leaves near the ground, and aloft. */
const LOW_HUMIDITY = 0.75;
const HIGH_HUMIDITY = 0.55;
/** The parcel's temperature is linearised about that of the air, which holds only this far. */
const LARGEST_EXCESS_K = 8;
/** The mass of air whose momentum is mixed for each unit of convective rain. */
const AIR_PER_RAIN = 350;

const CONDENSATION_HOURS = 2;
/** A cell's mean relative humidity at which its moist parts rain. */
const CRITICAL_HUMIDITY = 0.95;

export interface Rain {
  /** K/s and 1/s, at each level. */
  readonly heating: Column;
  readonly moistening: Column;
  /** kg/m²/s */
  readonly precipitation: Column;
}

export interface Convection extends Rain {
  /** 1 in the layers that take part, and 0 above them. */
  readonly depth: Column;
}

/**
 * The simplified Betts-Miller scheme of Frierson (2007, J. Atmos. Sci. 64, 1959). Up to the highest level at which a
 * parcel from the boundary layer is buoyant, the air relaxes to the parcel's temperature and a set relative humidity.
 * Both targets are shifted so that the heat released is that of the rain. Air that is too dry to rain is only mixed.
 */
export function convection(air: AirColumn): Convection {
  const { dryEnergy, humidity, saturation, mass } = air;
  const source = [air.shareBetween(PARCEL_TOP, 1)];
  const dryExcess = dryEnergy.from(dryEnergy.mix(source));
  const moistExcess = dryExcess
    .add(saturation.humidity.from(humidity.mix(source)).mul(LATENT))
    .div(saturation.slope.mul(LATENT).add(CP));
  const excessK = moistExcess.atLeast(dryExcess.div(CP)).atLeast(-LARGEST_EXCESS_K).atMost(LARGEST_EXCESS_K);

  const mayBeTop = air.profile((sigma) => Number(sigma > HIGHEST_CONVECTION && sigma < PARCEL_TOP - 0.03));
  const depth = excessK.ramp(0, 1).mul(mayBeTop).sumFromTop().atMost(1);
  const stirred = depth.mul(mass);
  const total = (x: Column): Column => x.mul(stirred).sum();
  const target = saturation.humidity
    .add(saturation.slope.mul(excessK))
    .atLeast(0)
    .mul(air.profile((sigma) => HIGH_HUMIDITY + (LOW_HUMIDITY - HIGH_HUMIDITY) * ramp(sigma, 0.6, 0.9)));

  const [warmth, water, targetWater] = [excessK, humidity, target].map(total);
  const stirredMass = stirred.sum().atLeast(1);
  const fallen = water
    .sub(targetWater)
    .atMost(warmth.mul(CP / LATENT))
    .atLeast(0);
  const rate = warmth
    .div(stirredMass)
    .ramp(0, 0.1)
    .mul(
      fallen
        .ramp(0, 0.3)
        .mul(1 - 1 / SHALLOW_SLOWING)
        .add(1 / SHALLOW_SLOWING),
    )
    .div(CONVECTION_HOURS * HOUR_S);
  const shiftK = warmth.sub(fallen.mul(LATENT / CP)).div(stirredMass);
  const scale = water.sub(fallen).div(targetWater.atLeast(1e-9));
  const pace = depth.mul(rate);
  return {
    heating: excessK.sub(shiftK).mul(pace),
    moistening: target.mul(scale).sub(humidity).mul(pace),
    precipitation: fallen.mul(rate),
    depth,
  };
}

/** Humidity above a threshold relaxes to it and falls at once, as in Molteni (2003, Clim. Dyn. 20, 175). */
export function condensation(air: AirColumn): Rain {
  const { humidity, saturation, mass } = air;
  // Near the ground only fog would form, so the threshold rises to saturation there.
  const critical = air.profile((sigma) => CRITICAL_HUMIDITY + (1 - CRITICAL_HUMIDITY) * ramp(sigma, 0.85, 1));
  const condensing = humidity
    .sub(saturation.humidity.mul(critical))
    .atLeast(0)
    .div(CONDENSATION_HOURS * HOUR_S);
  return {
    heating: condensing.mul(LATENT / CP),
    moistening: condensing.mul(-1),
    precipitation: condensing.mul(mass).sum(),
  };
}

/**
 * The acceleration by which raining convection evens out a wind within its depth (Schneider and Lindzen 1976,
 * J. Geophys. Res. 81, 3158). It conserves the column's momentum.
 */
export function cumulusFriction(air: AirColumn, { depth, precipitation }: Convection, wind: Column): Column {
  const stirred = depth.mul(air.mass);
  const stirredMass = stirred.sum().atLeast(1);
  const rate = precipitation
    .mul(AIR_PER_RAIN)
    .div(stirredMass)
    .atMost(1 / (CONVECTION_HOURS * HOUR_S));
  return wind.from(wind.mul(stirred).sum().div(stirredMass)).mul(depth).mul(rate);
}
