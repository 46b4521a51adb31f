import * as tf from '@tensorflow/tfjs-core';
import { runFused } from '../../compute/fused.ts';
import { spectralKernels, type SpectralKernels } from '../../compute/spectral-kernels.ts';
import { constant, jointly, memoise, mixChannels, sliceAxis, tabulate } from '../../compute/tensors.ts';
import { CORE_KAPPA } from '../../constants.ts';
import { CONDENSATES, HUMIDITY, type Atmosphere, type StateFields } from './atmosphere.ts';
import { GAS_CONSTANT, GAS_CONSTANT_RATIO, HEAT_CAPACITY_RATIO } from './units.ts';

const { add, sub, mul } = tf;
const EXCESS_GAS_CONSTANT = GAS_CONSTANT * (GAS_CONSTANT_RATIO - 1);

/** On the grid. Winds and slopes carry a factor cos φ, which keeps them smooth at the poles. */
type GridState = Record<'u' | 'v' | 'slopeX' | 'slopeY' | 'vorticity' | 'divergence' | 'temperature', tf.Tensor> & {
  tracers: tf.Tensor[];
  /** With humidity: its two slopes, and the Laplacian of log surface pressure. */
  moist: tf.Tensor[];
};

/**
 * The terms of the primitive equations that a semi-implicit scheme takes explicitly: all but the linear gravity waves.
 * They are in the vorticity-divergence form on σ levels of Durran (2010, Numerical Methods for Fluid Dynamics, section
 * 8.6), with the moist terms of Kochkov et al. (2024, Nature 632, 1060).
 */
export class ExplicitTerms {
  private readonly humidity: number;
  private readonly condensates: number[];

  /** `surfaceGeopotential` holds the non-dimensional coefficients [row, degree] of the ground. */
  constructor(
    private readonly air: Atmosphere,
    private readonly surfaceGeopotential: Float32Array,
  ) {
    this.humidity = air.tracers.indexOf(HUMIDITY);
    this.condensates = CONDENSATES.map((name) => air.tracers.indexOf(name)).filter((index) => index >= 0);
  }

  readonly plan = memoise((kernels: SpectralKernels) =>
    kernels.planExplicit(
      this.air.sphere.plan(kernels),
      this.air.levels.count,
      this.air.tracers.length,
      this.humidity,
      Int32Array.from(this.condensates),
      Float32Array.from(this.air.levels.alpha),
      Float32Array.from(this.air.referenceTemperatureK),
      this.surfaceGeopotential,
      GAS_CONSTANT,
      CORE_KAPPA,
      GAS_CONSTANT_RATIO,
      HEAT_CAPACITY_RATIO,
      this.air.levels.thicknesses,
    ),
  );

  private readonly ground = constant(() =>
    tf.tensor(this.surfaceGeopotential, [this.air.sphere.rows, this.air.sphere.degrees]),
  );
  private readonly reference = constant(() =>
    tabulate([this.air.levels.count, 1, 1], (k) => this.air.referenceTemperatureK[k]),
  );
  private readonly hydrostatic = constant(() => tf.tensor(this.air.levels.hydrostatic));
  private readonly velocityBelow = constant(() => tf.tensor(this.air.levels.velocityBelow));
  private readonly omega = constant(() => tf.tensor(this.air.levels.omega));
  private readonly cooling = constant(() =>
    tf.tensor(this.air.levels.cooling(this.air.referenceTemperatureK, CORE_KAPPA)),
  );
  private readonly minusMean = constant(() =>
    tabulate([1, this.air.levels.count], (_, k) => -this.air.levels.thicknesses[k]),
  );
  /** The factor of each difference between levels. Its common part is applied last, once. */
  private readonly perGap = constant(() => {
    const { count, gaps } = this.air.levels;
    return tabulate([count - 1, 1], (k) => gaps[0] / gaps[k]);
  });
  private readonly secantSquared = constant(() => tf.square(this.air.sphere.secant()));
  private readonly referenceTimes = memoise((factor: number) => constant(() => mul(this.reference(), factor)));

  evaluate(state: tf.Tensor): tf.Tensor {
    const kernels = spectralKernels();
    if (!kernels) return tf.tidy(() => this.plain(state));
    return runFused([state], [state.shape], (from, to) => kernels.explicitTerms(this.plan(kernels), from, to))[0];
  }

  /** All fields go through each transform together, and so do the scalars through their transport. */
  private plain(state: tf.Tensor): tf.Tensor {
    const { sphere, levels, tracers } = this.air;
    const onGrid = tf.tidy(() => this.products(tf.tidy(() => this.toGrid(this.air.split(state)))));
    const [x, y, fluxX, fluxY, local, energy, convergence, ...moist] = jointly(onGrid, (all) => sphere.toSpectral(all));
    const [moistCurl = 0, moistDivergence = 0] = moist;
    // The curl of (x, y) is the divergence of (y, −x).
    const [curl, divergence, outflow] = tf.split(
      sphere.divergence(tf.concat([y, x, fluxX], 1), tf.concat([tf.neg(x), y, fluxY], 1)),
      [1, 1, 1 + tracers.length].map((fields) => fields * levels.count),
      1,
    );
    const head = sphere.laplacian(add(energy, this.ground()));
    const tendencies = [
      sub(moistCurl, curl),
      tf.neg(add(add(divergence, head), moistDivergence)),
      sub(local, outflow),
      convergence,
    ];
    return sphere.clip(tf.concat(tendencies, 1));
  }

  private toGrid(spectral: StateFields): GridState {
    const { sphere } = this.air;
    const humidity = this.humidity >= 0 ? [spectral.tracers[this.humidity]] : [];
    const [wind, slope, ...humiditySlope] = sphere.cosWindsAndGradients(spectral.vorticity, spectral.divergence, [
      spectral.logSurfacePressure,
      ...humidity,
    ]);
    const moist = humiditySlope.flatMap((pair) => [...pair, sphere.laplacian(spectral.logSurfacePressure)]);
    const [u, v, slopeX, slopeY, vorticity, divergence, temperature, ...rest] = jointly(
      [...wind, ...slope, spectral.vorticity, spectral.divergence, spectral.temperature, ...spectral.tracers, ...moist],
      (all) => sphere.toGrid(all),
    );
    const tracers = rest.splice(0, spectral.tracers.length);
    return { u, v, slopeX, slopeY, vorticity, divergence, temperature, tracers, moist: rest };
  }

  /**
   * On the grid: the two components of the force and of the scalars' flux, the scalars' other tendencies, the energy,
   * the tendency of log surface pressure, and with humidity two more terms. The scalars are temperature and the tracers.
   */
  private products({
    u,
    v,
    slopeX,
    slopeY,
    vorticity,
    divergence,
    temperature,
    tracers,
    moist,
  }: GridState): tf.Tensor[] {
    const { sphere, levels } = this.air;
    const overCos2 = (x: tf.Tensor): tf.Tensor => mul(x, this.secantSquared());
    const spin = add(vorticity, sphere.sinLatitude());
    const advection = overCos2(add(mul(u, slopeX), mul(v, slopeY)));
    const massFlux = add(divergence, advection);

    let loading = this.condensates.reduce<tf.Tensor>((sum, n) => sub(sum, tracers[n]), tf.scalar(1));
    let energy = mul(overCos2(add(tf.square(u), tf.square(v))), 0.5);
    let expanding = temperature;
    let moistTerms: tf.Tensor[] = [];
    if (this.humidity >= 0) {
      const q = tracers[this.humidity];
      const [qx, qy, curvature] = moist;
      const lightening = mul(q, GAS_CONSTANT_RATIO - 1);
      loading = add(loading, lightening);
      const excessGeopotential = mixChannels(this.hydrostatic(), mul(q, add(temperature, this.reference())));
      energy = add(energy, mul(excessGeopotential, EXCESS_GAS_CONSTANT));
      expanding = tf.div(
        add(
          mul(temperature, add(lightening, 1)),
          mul(q, this.referenceTimes(GAS_CONSTANT_RATIO - HEAT_CAPACITY_RATIO)()),
        ),
        add(mul(q, HEAT_CAPACITY_RATIO - 1), 1),
      );
      // The curl and the divergence of the pressure-gradient force on the reference temperature's virtual part.
      moistTerms = [
        overCos2(sub(mul(slopeX, qy), mul(slopeY, qx))),
        add(overCos2(add(mul(slopeX, qx), mul(slopeY, qy))), mul(q, curvature)),
      ].map((term) => mul(term, this.referenceTimes(EXCESS_GAS_CONSTANT)()));
    }

    const sigmaDot = mixChannels(this.velocityBelow(), massFlux);
    const [liftU, liftV, ...lifts] = jointly([u, v, temperature, ...tracers], (all) =>
      this.verticalAdvection(sigmaDot, all),
    );
    const theta = mul(mul(temperature, loading), GAS_CONSTANT);
    const force = [
      sub(sub(mul(theta, slopeX), mul(v, spin)), liftU),
      sub(add(mul(theta, slopeY), mul(u, spin)), liftV),
    ].map(overCos2);

    const heating = add(
      sub(mul(advection, this.referenceTimes(CORE_KAPPA)()), mixChannels(this.cooling(), advection)),
      mul(mul(expanding, CORE_KAPPA), sub(advection, mixChannels(this.omega(), massFlux))),
    );
    const scalars = tf.concat([temperature, ...tracers], 1);
    // The wasm backend tiles far more slowly than it concatenates.
    const timesScalars = (x: tf.Tensor): tf.Tensor => mul(scalars, tf.concat([x, ...tracers.map(() => x)], 1));
    const source = tracers.length
      ? tf.pad(heating, [
          [0, 0],
          [0, tracers.length * levels.count],
          [0, 0],
          [0, 0],
        ])
      : heating;
    return [
      ...force,
      ...[u, v].map((wind) => tf.tidy(() => overCos2(timesScalars(wind)))),
      tf.tidy(() => add(add(timesScalars(divergence), tf.concat(lifts, 1)), source)),
      energy,
      mixChannels(this.minusMean(), advection),
      ...moistTerms,
    ];
  }

  /** −σ̇ ∂x/∂σ of each of the fields in x, by centred differences. Nothing flows through the top or the ground. */
  private verticalAdvection(sigmaDot: tf.Tensor, x: tf.Tensor): tf.Tensor {
    const { count, gaps } = this.air.levels;
    const [members, , longitudes, latitudes] = x.shape;
    const byField = (fields: tf.Tensor): tf.Tensor => tf.reshape(fields, [members, -1, count, longitudes * latitudes]);
    const upper = (fields: tf.Tensor): tf.Tensor => sliceAxis(byField(fields), 2, 0, count - 1);
    return tf.tidy(() => {
      const across = tf.tidy(() =>
        mul(mul(upper(sigmaDot), this.perGap()), sub(sliceAxis(byField(x), 2, 1, count - 1), upper(x))),
      );
      const padded = (above: number, below: number): tf.Tensor =>
        tf.pad(across, [
          [0, 0],
          [0, 0],
          [above, below],
          [0, 0],
        ]);
      return tf.reshape(
        mul(
          tf.tidy(() => add(padded(0, 1), padded(1, 0))),
          -0.5 / gaps[0],
        ),
        x.shape,
      );
    });
  }
}
