import * as tf from '@tensorflow/tfjs-core';
import { constant, sliceAxis, tabulate } from '../../compute/tensors.ts';
import { DAY_MS } from '../../formats/time.ts';
import type { Atmosphere } from '../dynamics/atmosphere.ts';
import { TIME_S } from '../dynamics/units.ts';
import { LAPSE_EXPONENT, type Ground } from './ground.ts';

const perDays = (days: number): number => TIME_S / (days * 86_400);

const BOUNDARY_LAYER_TOP = 0.7;
const FREE_RELAXATION = perDays(25);
const SURFACE_RELAXATION = perDays(4);
const SEA_DRAG = perDays(1.3);
const LAND_DRAG = perDays(0.6);
const STRATOSPHERE_K = 205;
/** The seasonal swing of temperature at a pole. */
const SEA_SWING_K = 12;
const LAND_SWING_K = 26;

/** 1 in the middle of the northern summer, about 24 July, and −1 half a year on. It changes once a day. */
export function season(timeMs: number): number {
  return Math.cos((2 * Math.PI * (Math.floor(timeMs / DAY_MS) - 204)) / 365.2425);
}

/**
 * Relaxation of temperature and drag near the ground, after Held and Suarez (1994), Bull. Amer. Meteor. Soc. 75, 1825.
 * Their profile is replaced by one nearer the Earth's, with the standard lapse rate, seasons and a land-sea contrast,
 * because the model's temperature enters the reduction of its pressure to a station's height.
 */
export class Relaxation {
  private readonly dragLevels: number;
  private today: { phase: number; equilibrium: tf.Tensor } | undefined;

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
  private readonly rate = this.table(({ depth }) => FREE_RELAXATION + depth * (SURFACE_RELAXATION - FREE_RELAXATION));
  private readonly reference = this.table(({ level }) => this.air.referenceTemperatureK[level]);
  private readonly drag = this.table(({ depth, land }) => -depth * (SEA_DRAG + land * (LAND_DRAG - SEA_DRAG)));

  /** The departure from the reference temperature that the air is drawn to, [level, lon, lat]. */
  equilibrium(phase: number): tf.Tensor {
    if (this.today?.phase !== phase) {
      this.today?.equilibrium.dispose();
      const equilibrium = tf.tidy(() =>
        tf.sub(tf.maximum(tf.add(this.annualMean(), tf.mul(this.swing(), phase)), STRATOSPHERE_K), this.reference()),
      );
      this.today = { phase, equilibrium: tf.keep(equilibrium) };
    }
    return this.today.equilibrium;
  }

  /** The tendency of a state. `phase` is that of `season`. */
  tendency(state: tf.Tensor, phase: number): tf.Tensor {
    const { air, dragLevels } = this;
    const { sphere } = air;
    const freeLevels = air.levels.count - dragLevels;
    return tf.tidy(() => {
      const lowest = (x: tf.Tensor): tf.Tensor => sliceAxis(x, -3, freeLevels, dragLevels);
      const zeros = (levels: number): tf.Tensor => tf.zeros([state.shape[0], levels, sphere.rows, sphere.degrees]);
      const [u, v] = sphere
        .winds(lowest(air.field(state, 'vorticity')), lowest(air.field(state, 'divergence')))
        .map((wind) => tf.mul(wind, lowest(this.drag())));
      const [vorticity, divergence] = sphere.vorticityDivergence(u, v).map((x) => tf.concat([zeros(freeLevels), x], 1));
      const shortfall = tf.sub(this.equilibrium(phase), sphere.toGrid(air.field(state, 'temperature')));
      const temperature = sphere.clip(sphere.toSpectral(tf.mul(shortfall, this.rate())));
      return air.stack({ vorticity, divergence, temperature, tracers: [], logSurfacePressure: zeros(1) });
    });
  }

  /** A constant [level, lon, lat]. `depth` runs from 0 at the top of the boundary layer to 1 at the ground. */
  private table(
    value: (at: Record<'level' | 'sigma' | 'depth' | 'sine' | 'land' | 'cooling', number>) => number,
  ): () => tf.Tensor {
    return constant(() => {
      const { sphere, levels } = this.air;
      return tabulate([levels.count, sphere.longitudes, sphere.latitudes], (level, i, j) => {
        const sigma = levels.centres[level];
        const point = i * sphere.latitudes + j;
        return value({
          level,
          sigma,
          depth: Math.max(0, (sigma - BOUNDARY_LAYER_TOP) / (1 - BOUNDARY_LAYER_TOP)),
          sine: sphere.sines[j],
          land: this.ground.landFraction[point],
          cooling: ((sigma * this.ground.restingPressurePa[point]) / 101_325) ** LAPSE_EXPONENT,
        });
      });
    });
  }
}
