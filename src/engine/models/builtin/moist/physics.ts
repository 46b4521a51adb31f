// Runs the moist physics on the core's states.
import * as tf from '@tensorflow/tfjs-core';
import { Column } from '../../../compute/columns/column.ts';
import { columnFunction } from '../../../compute/columns/column-function.ts';
import { constant, sliceAxis, tabulate, weightedSum } from '../../../compute/tensors.ts';
import { CORE_LAPSE_EXPONENT, HOUR_MS, MEAN_SURFACE_PRESSURE_PA, STANDARD_PRESSURE_PA } from '../../../constants.ts';
import { HUMIDITY, type Atmosphere } from '../../dynamics/atmosphere.ts';
import { SigmaLevels } from '../../dynamics/sigma-levels.ts';
import { PRESSURE_PA, TIME_S, VELOCITY_M_S } from '../../dynamics/units.ts';
import type { Ground } from '../ground.ts';
import type { Patterns } from '../patterns.ts';
import type { Physics, PhysicsKind, Weather } from '../physics.ts';
import { AirColumn, ramp } from './air-column.ts';
import { Calendar, CALENDAR_FIELDS } from './calendar.ts';
import { columnPhysics } from './column-physics.ts';
import { Noise } from './noise.ts';
import { stratosphericK, stratosphericShare } from './stratosphere.ts';
import { SOIL_CAPACITY_KG_PER_M2 } from './surface.ts';

const SURFACE_VARIABLES = {
  ground_temperature: { units: 'K', long_name: 'temperature of the land and the sea ice' },
  soil_water: { units: 'kg m-2' },
  precipitation: { units: 'kg m-2 s-1', long_name: 'mean precipitation of the last hour' },
};

/** The layers at the top and at the ground are thinner than the mean by this share. */
const STRETCH = 0.55;
/** With the Earth's mass over this ground, pressure at sea level would be too high by so much. */
const EXCESS_PRESSURE_PA = 60;
/** An analysis may change the mass, which then returns in about this time. */
const MASS_HOURS = 100;

/** Antarctica, and the high ground of Greenland. */
const glacierShare = (lonDeg: number, latDeg: number, heightM: number): number =>
  latDeg < -60 ? 1 : latDeg > 60 && lonDeg > 285 && lonDeg < 342 ? ramp(heightM, 500, 1500) : 0;

class MoistPhysics implements Physics {
  readonly patterns: Patterns;
  private readonly noise: Noise;
  private readonly calendar: Calendar;
  private readonly columns;

  constructor(
    private readonly air: Atmosphere,
    private readonly ground: Ground,
    noise: number,
  ) {
    this.noise = new Noise(air, noise);
    this.patterns = this.noise.patterns;
    this.calendar = new Calendar(air.sphere.grid, ground.landFraction);
    const { count } = air.levels;
    const surface = Object.keys(SURFACE_VARIABLES).length;
    this.columns = columnFunction(
      {
        u: count,
        v: count,
        scalars: 2 * count + 1,
        surface,
        rainNoise: 1,
        calendar: CALENDAR_FIELDS.length,
        fixed: 3 + 2 * count,
      },
      ({ u, v, scalars, surface, rainNoise, calendar, fixed }) => {
        const column = new AirColumn(
          air.levels,
          u.mul(VELOCITY_M_S),
          v.mul(VELOCITY_M_S),
          scalars.slice(0, count).add(air.referenceTemperatureK),
          scalars.slice(count, count),
          scalars.slice(-1).exp().mul(PRESSURE_PA),
        );
        const [seaK, seaIce, cosZenith, sunStrength, polarSeasonK] = CALENDAR_FIELDS.map((_, n) => calendar.slice(n));
        const next = columnPhysics(column, {
          ...{ seaK, seaIce, cosZenith, sunStrength, polarSeasonK },
          land: fixed.slice(0),
          glacier: fixed.slice(1),
          reliefM: fixed.slice(2),
          stratosphericShare: fixed.slice(3, count),
          stratosphericK: fixed.slice(3 + count, count),
          groundK: surface.slice(0),
          soilWater: surface.slice(1),
          rainFactor: rainNoise.atLeast(-0.9).atMost(0.9).add(1),
        });
        return {
          u: next.u.mul(TIME_S / VELOCITY_M_S),
          v: next.v.mul(TIME_S / VELOCITY_M_S),
          scalars: Column.stack([next.temperature, next.humidity, 0]).mul(TIME_S),
          surface: Column.stack([next.groundK, next.soilWater, next.precipitation]),
        };
      },
    );
  }

  /** [1, field, lon, lat]: the land, the glaciers and the relief, then the stratosphere's share and its temperature. */
  private readonly fixed = constant(() => {
    const { sphere, levels } = this.air;
    const { landFraction, rawHeightM, restingPressurePa } = this.ground;
    const reliefM = this.ground.reliefM();
    return tabulate([1, 3 + 2 * levels.count, sphere.longitudes, sphere.latitudes], (_, field, i, j) => {
      const [point, lonDeg, latDeg] = [
        i * sphere.latitudes + j,
        sphere.grid.longitudesDeg[i],
        sphere.grid.latitudesDeg[j],
      ];
      if (field < 3)
        return [landFraction[point], glacierShare(lonDeg, latDeg, rawHeightM[point]), reliefM[point]][field];
      const hpa = (levels.centres[(field - 3) % levels.count] * restingPressurePa[point]) / 100;
      return (field < 3 + levels.count ? stratosphericShare : stratosphericK)(hpa, latDeg);
    });
  });

  act({ state, surface }: Weather, noises: readonly Float32Array[], timeMs: number) {
    const { sphere, levels } = this.air;
    const noise = this.noise.of(noises);
    const [vorticity, divergence, scalars] = tf.split(state, [levels.count, levels.count, 2 * levels.count + 1], 1);
    const [u, v] = sphere.winds(vorticity, divergence);
    const next = this.columns({
      u,
      v,
      scalars: sphere.toGrid(scalars),
      surface: surface ?? this.firstSurface(state),
      rainNoise: noise.rain,
      // The sun of the middle of the hour stands for the whole hour.
      calendar: this.calendar.at(timeMs + HOUR_MS / 2),
      fixed: this.fixed(),
    });
    const own = tf.concat(
      [...sphere.vorticityDivergence(next.u, next.v), sphere.clip(sphere.toSpectral(next.scalars))],
      1,
    );
    return {
      tendency: weightedSum([
        [1, own],
        [1, noise.tendency],
      ]),
      surface: next.surface,
    };
  }

  /** The standard lapse rate above the sea's mean temperature at each latitude, with a colder winter pole. */
  firstTemperature(timeMs: number): tf.Tensor {
    const { sphere, levels, referenceTemperatureK } = this.air;
    const zonal = tf.tidy(() => tf.mean(this.calendar.at(timeMs), 2)).dataSync();
    const at = (name: (typeof CALENDAR_FIELDS)[number], j: number): number =>
      zonal[CALENDAR_FIELDS.indexOf(name) * sphere.latitudes + j];
    return tabulate([levels.count, sphere.longitudes, sphere.latitudes], (k, i, j) => {
      const pa = levels.centres[k] * this.ground.restingPressurePa[i * sphere.latitudes + j];
      const groundK = at('seaK', j) + Math.min(0, at('polarSeasonK', j));
      const belowK = groundK * (pa / STANDARD_PRESSURE_PA) ** (0.9 * CORE_LAPSE_EXPONENT);
      const aboveK = stratosphericK(Math.min(pa / 100, 100), sphere.grid.latitudesDeg[j]) + at('polarSeasonK', j);
      return (pa < 10_000 ? aboveK : Math.max(belowK, aboveK)) - referenceTemperatureK[k];
    });
  }

  /** Ground as warm as the air above it, with its soil half full. */
  firstSurface(state: tf.Tensor): tf.Tensor {
    const { sphere, levels, referenceTemperatureK } = this.air;
    return tf.tidy(() => {
      const lowest = sphere.toGrid(sliceAxis(this.air.field(state, 'temperature'), 1, levels.count - 1, 1));
      const groundK = tf.add(lowest, referenceTemperatureK[levels.count - 1]);
      return tf.concat([groundK, tf.fill(lowest.shape, SOIL_CAPACITY_KG_PER_M2 / 2), tf.zerosLike(lowest)], 1);
    });
  }

  tide(timeMs: number): Float32Array {
    return this.calendar.tide(timeMs);
  }
}

export const MOIST_PHYSICS: PhysicsKind = {
  tracers: [HUMIDITY],
  surfaceVariables: SURFACE_VARIABLES,
  damping: {
    diffusionHours: 6,
    order: 4,
    divergenceFactor: 25,
    slowHours: 10,
    sponge: (sigma) => ramp(sigma, 0.1, 0.02),
    external: 0.8,
  },
  sampling: {
    truncation: 42,
    spinUpDays: 30,
    spacingDays: 1,
    refiningDays: (truncation) => Number(truncation > 42),
    hasDailyCycle: true,
  },
  clipsWinds: false,
  mass: { meanPressurePa: MEAN_SURFACE_PRESSURE_PA - EXCESS_PRESSURE_PA, restoring: 1 / MASS_HOURS },
  levels: (count) => new SigmaLevels(count, (k) => 1 - STRETCH * Math.cos((2 * Math.PI * (k + 0.5)) / count)),
  create: (air, ground, noise) => new MoistPhysics(air, ground, noise),
};
