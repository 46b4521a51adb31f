// Sunlight in two bands and heat radiation in four, with clouds from the relative humidity. The bands follow Molteni
// (2003, Clim. Dyn. 20, 175, and its appendix). The clouds and the tuning are Windlass's own.
import { Column, sweepDown, sweepUp } from '../../../compute/columns/column.ts';
import { STEFAN_BOLTZMANN_W_PER_M2_K4 } from '../../../constants.ts';
import { matrixOf } from '../../dynamics/sigma-levels.ts';
import { GRAVITY, ramp, type AirColumn } from './air-column.ts';

// Optical depths are those of 1000 hPa of air. For vapour they are also for each g/kg, and for cloud of a full cover.
const SOLAR_DRY = 0.07;
const SOLAR_VAPOUR = 0.03;
const SOLAR_STRONG_VAPOUR = 15;
const SOLAR_CLOUD = 2;
const WINDOW_DRY = 0.3;
/** Vapour's continuum in the window goes as the square of the humidity. */
const WINDOW_VAPOUR = 0.015;
const CARBON_DIOXIDE = 5;
const WEAK_VAPOUR = 0.5;
const STRONG_VAPOUR = 50;
const THERMAL_CLOUD = 16;
/** The share of sunlight that ozone absorbs or the clear air reflects, and the share in the strong vapour bands. */
const SOLAR_LOSS = 0.08;
const SOLAR_STRONG_SHARE = 0.06;
/** Cloud begins to form at this relative humidity. */
const CLOUDY_HUMIDITY = 0.55;
/** Air that holds less water than this, in g/kg, has thinner clouds. */
const THICK_CLOUD_HUMIDITY = 0.3;
const CONVECTIVE_CLOUD = 0.15;

/** Each layer's mass, in units of 1000 hPa. */
const airPath = ({ mass }: AirColumn): Column => mass.mul(GRAVITY / 1e5);

const transmission = (depth: Column): Column => depth.atMost(20).mul(-1).exp();

export const blackBody = (temperature: Column): Column =>
  temperature.square().square().mul(STEFAN_BOLTZMANN_W_PER_M2_K4);

/** The cover of each layer, from 0 to 1. `convecting` is 1 in the layers where convection rains heavily. */
export function cloudCover(air: AirColumn, convecting: Column): Column {
  const { humidity, saturation } = air;
  const layered = humidity.div(saturation.humidity).ramp(CLOUDY_HUMIDITY, 1).square();
  return layered
    .atLeast(convecting.mul(CONVECTIVE_CLOUD))
    .mul(humidity.ramp(0, THICK_CLOUD_HUMIDITY / 1000))
    .mul(air.profile((sigma) => ramp(sigma, 0.97, 0.9)));
}

/** In W/m²: what each layer absorbs, and what reaches the ground. Reflected light leaves without being absorbed. */
export function sunlight(air: AirColumn, cloud: Column, topWPerM2: Column, cosZenith: Column) {
  const slant = airPath(air).div(cosZenith.atLeast(0.04).sqrt());
  const vapour = air.humidity.mul(1000).mul(slant);
  const reflecting = cloud.mul(slant).mul(SOLAR_CLOUD);
  // A cloud that scatters without absorbing lets 1 / (1 + depth) through.
  const unreflected = topWPerM2.mul(1 - SOLAR_LOSS).div(reflecting.sumFromTop().add(1));
  const left = (depth: Column): Column => transmission(depth.sumFromTop());
  const unabsorbed = left(vapour.mul(SOLAR_VAPOUR).add(slant.mul(SOLAR_DRY))).towards(
    left(vapour.mul(SOLAR_STRONG_VAPOUR)),
    SOLAR_STRONG_SHARE,
  );
  return {
    absorbed: Column.stack([1, unabsorbed]).differences().mul(unreflected).mul(-1),
    atGround: unabsorbed.slice(-1).mul(unreflected.slice(-1)),
  };
}

/** The shares of a black body's emission in the window, and in the bands of CO2, weak vapour and strong vapour. */
function bandShares(temperature: Column): Column[] {
  const held = temperature.atLeast(200).atMost(320);
  const parabola = (peak: number, curvature: number, atK: number): Column =>
    held.sub(atK).square().mul(curvature).add(peak);
  const absorbing = [parabola(0.148, -3e-6, 247), parabola(0.356, -5.2e-6, 282), parabola(0.314, 1e-5, 315)];
  return [absorbing.reduce((sum, share) => sum.add(share)).from(1), ...absorbing];
}

/** From the levels to the boundaries of the layers, top and ground included, linearly in ln σ. */
function toBoundaries({ levels: { count, centres, floors } }: AirColumn): number[][] {
  return matrixOf(count + 1, count, (boundary, k) => {
    if (boundary === 0) return Number(k === 0);
    const upper = Math.min(boundary, count - 1) - 1;
    const lower = Math.log(floors[boundary - 1] / centres[upper]) / Math.log(centres[upper + 1] / centres[upper]);
    return k === upper ? 1 - lower : k === upper + 1 ? lower : 0;
  });
}

/**
 * In W/m²: each layer's net gain, and what reaches the ground. An opaque layer radiates at the temperature of the
 * boundary that the radiation leaves through, and a transparent one at that of its centre.
 */
export function heatRadiation(air: AirColumn, cloud: Column, groundEmission: Column, groundK: Column) {
  const { count } = air.levels;
  const path = airPath(air);
  const vapour = air.humidity.mul(1000).mul(path);
  const clouds = cloud.mul(path).mul(THERMAL_CLOUD);
  const depths = [
    vapour
      .mul(air.humidity)
      .mul(1000 * WINDOW_VAPOUR)
      .add(path.mul(WINDOW_DRY)),
    path.mul(CARBON_DIOXIDE),
    vapour.mul(WEAK_VAPOUR),
    vapour.mul(STRONG_VAPOUR),
  ];
  const centre = blackBody(air.temperature);
  const boundaries = centre.mix(toBoundaries(air));
  const [toTop, toBottom] = [0, 1].map((first) => boundaries.slice(first, count).sub(centre));
  const [shares, groundShares] = [air.temperature, groundK].map(bandShares);

  const bands = depths.map((depth, band) => {
    const passing = transmission(depth.add(clouds));
    const opacity = passing.from(1);
    const emissivity = opacity.mul(shares[band]);
    const emitted = (toBoundary: Column): Column => toBoundary.mul(opacity).add(centre).mul(emissivity);
    const fromGround = groundEmission.mul(groundShares[band]);
    const down = sweepDown(0, passing, emitted(toBottom));
    const up = sweepUp(fromGround, passing, emitted(toTop));
    return { netUp: Column.stack([up, fromGround]).sub(Column.stack([0, down])), atGround: down.slice(-1) };
  });
  const total = (name: 'netUp' | 'atGround'): Column => bands.map((band) => band[name]).reduce((a, b) => a.add(b));
  return { absorbed: total('netUp').differences(), atGround: total('atGround') };
}
