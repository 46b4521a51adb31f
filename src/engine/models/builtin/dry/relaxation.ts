import * as tf from '@tensorflow/tfjs-core';
import { constant, multiplyAdd, sliceAxis, tabulate } from '../../../compute/tensors.ts';
import { CORE_LAPSE_EXPONENT, DAY_MS, DAY_S, GREGORIAN_YEAR_DAYS, STANDARD_PRESSURE_PA } from '../../../constants.ts';
import type { Atmosphere } from '../../dynamics/atmosphere.ts';
import { TIME_S } from '../../dynamics/units.ts';
import type { Ground } from '../ground.ts';

const perDays = (days: number): number => TIME_S / (days * DAY_S);

const BOUNDARY_LAYER_TOP = 0.7;
const FREE_RELAXATION = perDays(25);
const SURFACE_RELAXATION = perDays(4);
const SEA_DRAG = perDays(1.3);
const LAND_DRAG = perDays(0.6);
const STRATOSPHERE_K = 205;
/** The seasonal swing of temperature at a pole. */
const SEA_SWING_K = 12;
const LAND_SWING_K = 26;

/** `depth` runs from 0 at the top of the boundary layer to 1 at the ground. */
type Place = Record<'level' | 'sigma' | 'depth' | 'sine' | 'land' | 'cooling', number>;

/** 1 in the middle of the northern summer, about 24 July, and −1 half a year on. It changes once a day. */
export function season(timeMs: number): number {
  return Math.cos((2 * Math.PI * (Math.floor(timeMs / DAY_MS) - 204)) / GREGORIAN_YEAR_DAYS);
}

/**
 * Relaxation of temperature and drag near the ground, after Held and Suarez (1994, Bull. Amer. Meteor. Soc. 75, 1825).
 * The rates and the profile are Windlass's own. The profile is nearer the Earth's, with the standard lapse rate,
 * seasons and a land-sea contrast, because the model's temperature enters the reduction of its pressure to a station's
 * height.
 */
export class Relaxation {
  private readonly dragLevels: number;
  private today: { phase: number; warming: tf.Tensor } | undefined;

  constructor(
    private readonly air: Atmosphere,
    private readonly ground: Ground,
  ) {
    this.dragLevels = air.levels.centres.filter((sigma) => sigma > BOUNDARY_LAYER_TOP).length;
  }

  private readonly annualMean = this.table(({ sine, cooling }) => (304 - 60 * sine ** 2) * cooling);
  private readonly swing = this.table(
    ({ sine, cooling, land, sigma }) =>
      sine * cooling * (SEA_SWING_K + land * sigma ** 2 * (LAND_SWING_K - SEA_SWING_K)),
  );
  private readonly minusRate = this.table(
    ({ depth }) => -FREE_RELAXATION - depth * (SURFACE_RELAXATION - FREE_RELAXATION),
  );
  private readonly reference = this.table(({ level }) => this.air.referenceTemperatureK[level]);
  private readonly drag = constant(() => {
    const everywhere = this.tabulated(({ depth, land }) => -depth * (SEA_DRAG + land * (LAND_DRAG - SEA_DRAG)));
    return sliceAxis(everywhere, 0, this.air.levels.count - this.dragLevels, this.dragLevels);
  });

  /** The departure from the reference temperature that the air is drawn to, [level, lon, lat]. */
  equilibrium(phase: number): tf.Tensor {
    return tf.tidy(() =>
      tf.sub(tf.maximum(tf.add(this.annualMean(), tf.mul(this.swing(), phase)), STRATOSPHERE_K), this.reference()),
    );
  }

  /** The tendency of a state. `phase` is that of `season`. */
  tendency(state: tf.Tensor, phase: number): tf.Tensor {
    const { air, dragLevels } = this;
    const { sphere, levels } = air;
    const freeLevels = levels.count - dragLevels;
    return tf.tidy(() => {
      const lowest = (variable: number): tf.Tensor =>
        sliceAxis(state, 1, variable * levels.count + freeLevels, dragLevels);
      const [u, v] = sphere.winds(lowest(0), lowest(1)).map((wind) => multiplyAdd(wind, this.drag()));
      const [vorticity, divergence] = sphere.vorticityDivergence(u, v);
      const heating = multiplyAdd(
        sphere.toGrid(air.field(state, 'temperature')),
        this.minusRate(),
        this.warming(phase),
      );
      const [free, none] = [freeLevels, 1].map((count) =>
        tf.fill([state.shape[0], count, sphere.rows, sphere.degrees], 0),
      );
      return tf.concat([free, vorticity, free, divergence, sphere.clip(sphere.toSpectral(heating)), none], 1);
    });
  }

  /** The heating of air at the reference temperature. */
  private warming(phase: number): tf.Tensor {
    if (this.today?.phase !== phase) {
      this.today?.warming.dispose();
      this.today = {
        phase,
        warming: tf.keep(tf.tidy(() => tf.neg(tf.mul(this.equilibrium(phase), this.minusRate())))),
      };
    }
    return this.today.warming;
  }

  private table(value: (at: Place) => number): () => tf.Tensor {
    return constant(() => this.tabulated(value));
  }

  /** [level, lon, lat] */
  private tabulated(value: (at: Place) => number): tf.Tensor {
    const { sphere, levels } = this.air;
    const { landFraction, restingPressurePa } = this.ground;
    const groundCooling = Float64Array.from(
      restingPressurePa,
      (pa) => (pa / STANDARD_PRESSURE_PA) ** CORE_LAPSE_EXPONENT,
    );
    const levelCooling = levels.centres.map((sigma) => sigma ** CORE_LAPSE_EXPONENT);
    return tabulate([levels.count, sphere.longitudes, sphere.latitudes], (level, i, j) => {
      const sigma = levels.centres[level];
      const point = i * sphere.latitudes + j;
      return value({
        level,
        sigma,
        depth: Math.max(0, (sigma - BOUNDARY_LAYER_TOP) / (1 - BOUNDARY_LAYER_TOP)),
        sine: sphere.sines[j],
        land: landFraction[point],
        cooling: levelCooling[level] * groundCooling[point],
      });
    });
  }
}
