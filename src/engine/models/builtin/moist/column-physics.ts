// One step of all the moist physics in one column.
import { Column } from '../../../compute/columns/column.ts';
import { DAY_S, SOLAR_IRRADIANCE_W_PER_M2 } from '../../../constants.ts';
import { CP, STEP_S, type AirColumn } from './air-column.ts';
import { cloudCover, heatRadiation, sunlight } from './radiation.ts';
import { condensation, convection, cumulusFriction } from './rain.ts';
import { seasonalShare, spongeRate, stratosphericHeating } from './stratosphere.ts';
import { Surface, type SurfaceColumn } from './surface.ts';
import { mixer, waveDrag } from './turbulence.ts';

/** Convection that rains this much has its full cover of cloud. */
const HEAVY_RAIN_MM_PER_DAY = 8;

export interface Surroundings extends SurfaceColumn {
  readonly cosZenith: Column;
  /** The sun's strength, over its mean. */
  readonly sunStrength: Column;
  /** See stratosphere.ts. */
  readonly stratosphericShare: Column;
  readonly stratosphericK: Column;
  readonly polarSeasonK: Column;
  /** A random factor for the heating and moistening by rain. */
  readonly rainFactor: Column;
}

/** Gives the tendencies of the air in SI units, the slab after the step, and the precipitation in kg/m²/s. */
export function columnPhysics(air: AirColumn, around: Surroundings) {
  const { levels, mass } = air;
  const surface = new Surface(air, around);
  const [showers, steady] = [convection(air), condensation(air)];
  const ofRain = (name: 'heating' | 'moistening' | 'precipitation'): Column =>
    showers[name].add(steady[name]).mul(around.rainFactor);

  const cloud = cloudCover(air, showers.depth.mul(showers.precipitation.ramp(0, HEAVY_RAIN_MM_PER_DAY / DAY_S)));
  const topWPerM2 = around.cosZenith.mul(around.sunStrength).mul(SOLAR_IRRADIANCE_W_PER_M2);
  const solar = sunlight(air, cloud, topWPerM2, around.cosZenith);
  const thermal = heatRadiation(air, cloud, surface.emission, surface.temperature);
  const targetK = around.polarSeasonK.mul(air.profile(seasonalShare)).add(around.stratosphericK);
  const radiative = solar.absorbed
    .add(thermal.absorbed)
    .div(mass.mul(CP))
    .towards(stratosphericHeating(air.temperature, targetK), around.stratosphericShare);

  // What the surface gives to the lowest layer in a step is mixed upwards in the same step.
  const mix = mixer(air);
  const perMass = mass.slice(-1).into(STEP_S);
  const mixing = (quantity: Column, lowestChange: Column): Column => {
    const change = Column.stack([new Array<number>(levels.count - 1).fill(0), lowestChange]);
    return mix(quantity.add(change)).sub(quantity).div(STEP_S);
  };
  const slowing = surface.drag.mul(perMass).mul(-1).exp().sub(1);
  const waves = waveDrag(air, around.reliefM);
  const [u, v] = [air.u, air.v].map((wind, n) =>
    mixing(wind, wind.slice(-1).mul(slowing))
      .add(waves[n])
      .add(cumulusFriction(air, showers, wind))
      .sub(wind.mul(air.profile(spongeRate))),
  );
  const precipitation = ofRain('precipitation');
  // Mixing only the departure from the lowest level keeps the rounding of float32 small.
  const warmth = air.dryEnergy.sub(air.dryEnergy.slice(-1));
  return {
    u,
    v,
    temperature: mixing(warmth, surface.sensible.mul(perMass)).div(CP).add(radiative).add(ofRain('heating')),
    humidity: mixing(air.humidity, surface.evaporation.mul(perMass)).add(ofRain('moistening')),
    ...surface.next(solar.atGround, thermal.atGround, precipitation),
    precipitation,
  };
}
