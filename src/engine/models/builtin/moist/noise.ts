// Stochastic tendencies, which stand for what the moist model lacks. The profiles and amplitudes are Windlass's own.
import * as tf from '@tensorflow/tfjs-core';
import { constant, mixChannels, multiplyAdd, sliceAxis, tabulate } from '../../../compute/tensors.ts';
import { DAY_S, HOUR_MS, STANDARD_TEMPERATURE_K } from '../../../constants.ts';
import type { Atmosphere } from '../../dynamics/atmosphere.ts';
import { GAS_CONSTANT, LENGTH_M, TIME_S, VELOCITY_M_S } from '../../dynamics/units.ts';
import { Patterns } from '../patterns.ts';
import { ramp } from './air-column.ts';

/** The patterns' correlation time, and the correlation lengths of those for heating and for rain. */
const NOISE_HOURS = 6;
const HEAT_KM = 1200;
const RAIN_KM = 600;
/** The RMS of the heating at its strongest level. */
const HEAT_K_PER_DAY = 1.4;
/** The standard deviation of the factor on rain. */
const RAIN_NOISE = 0.3;
/** The share of the winds' noise that the tropics get. */
const TROPICAL_NOISE = 0.7;

/**
 * Stream functions for small storms, long waves and the jets, with the RMS of their tendencies of wind. Each comes with
 * the temperature and pressure that balance it, so it sheds few gravity waves.
 */
const EDDIES = [
  { lengthKm: 240, mPerSPerDay: 6.5, profile: (sigma: number) => sigma * (0.6 + 0.4 * sigma) },
  { lengthKm: 900, mPerSPerDay: 1.5, profile: (sigma: number) => Math.sin(Math.PI * Math.min(sigma, 0.5)) },
  { lengthKm: 450, mPerSPerDay: 6, profile: (sigma: number) => 6.75 * sigma * (1 - sigma) ** 2 },
];
const [HEAT, RAIN] = [EDDIES.length, EDDIES.length + 1];

export class Noise {
  readonly patterns: Patterns;

  constructor(
    private readonly air: Atmosphere,
    private readonly scale: number,
  ) {
    this.patterns = new Patterns(air.sphere, RAIN + 1, NOISE_HOURS * HOUR_MS);
  }

  /** [pattern, row, degree] */
  private readonly amplitudes = constant(() => {
    const perDay = (this.scale * TIME_S) / DAY_S;
    const scaled = (lengthKm: number, size: number): number[] => {
      const { shape, rms } = this.patterns.spectrum(1000 * lengthKm);
      return shape.map((factor) => (factor * size) / rms);
    };
    const spectra = [
      // A stream function with the correlation length L has the wind √2 ψ / L.
      ...EDDIES.map(({ lengthKm, mPerSPerDay }) =>
        scaled(lengthKm, (perDay * (mPerSPerDay / VELOCITY_M_S) * 1000 * lengthKm) / LENGTH_M / Math.SQRT2),
      ),
      scaled(HEAT_KM, perDay * HEAT_K_PER_DAY),
      scaled(RAIN_KM, this.scale * RAIN_NOISE),
    ];
    const { rows, degrees } = this.air.sphere;
    return tabulate([spectra.length, rows, degrees], (n, _, l) => spectra[n][l]);
  });

  /** [2 × eddy, lon, lat]: the factors that give each region's stream functions ψ, and then their geopotentials f ψ. */
  private readonly regional = constant(() => {
    const { longitudes, latitudes, sines } = this.air.sphere;
    return tabulate([2 * EDDIES.length, longitudes, latitudes], (n, _, j) => {
      const share = TROPICAL_NOISE + (1 - TROPICAL_NOISE) * ramp(Math.abs(sines[j]), 0.25, 0.7);
      return n < EDDIES.length ? share : share * sines[j];
    });
  });

  /** [2 × eddy, row, degree]: turns the stream functions into vorticities. */
  private readonly toVorticity = constant(() => {
    const { rows, degrees, orders } = this.air.sphere;
    return tabulate([2 * EDDIES.length, rows, degrees], (n, _, l) =>
      l >= orders ? 0 : n < EDDIES.length ? -l * (l + 1) : 1,
    );
  });

  /** [channel, source]. The sources are the vorticities, the geopotentials and the heating. */
  private readonly profiles = constant(() => {
    const { channels, levels } = this.air;
    return tabulate([channels, 2 * EDDIES.length + 1], (channel, source) => {
      const [variable, k] = [Math.floor(channel / levels.count), channel % levels.count];
      const sigma = levels.centres[k];
      if (source === 2 * EDDIES.length) return variable === 2 ? Math.sin(Math.PI * sigma) : 0;
      const { profile } = EDDIES[source % EDDIES.length];
      if (source < EDDIES.length) return variable === 0 ? profile(sigma) : 0;
      if (channel === channels - 1) return profile(1) / (GAS_CONSTANT * STANDARD_TEMPERATURE_K);
      // The hydrostatic equation, R T = −σ ∂Φ/∂σ.
      const [floor, thickness] = [levels.floors[k], levels.thicknesses[k]];
      return variable === 2 ? (sigma * (profile(floor - thickness) - profile(floor))) / thickness / GAS_CONSTANT : 0;
    });
  });

  /** The tendency of each member's state, and its pattern [member, 1, lon, lat] for the factor on rain. */
  of(noises: readonly Float32Array[]): { tendency: tf.Tensor; rain: tf.Tensor } {
    const { sphere } = this.air;
    return tf.tidy(() => {
      const patterns = multiplyAdd(this.patterns.coefficients(noises), this.amplitudes());
      const streams = sphere.toGrid(sliceAxis(patterns, 1, 0, EDDIES.length));
      const balanced = sphere.toSpectral(multiplyAdd(tf.concat([streams, streams], 1), this.regional()));
      const sources = tf.concat([multiplyAdd(balanced, this.toVorticity()), sliceAxis(patterns, 1, HEAT, 1)], 1);
      return { tendency: mixChannels(this.profiles(), sources), rain: sphere.toGrid(sliceAxis(patterns, 1, RAIN, 1)) };
    });
  }
}
