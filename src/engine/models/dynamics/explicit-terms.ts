import * as tf from '@tensorflow/tfjs-core';
import { runFused } from '../../compute/fused.ts';
import { spectralKernels, type SpectralKernels } from '../../compute/spectral-kernels.ts';
import { constant, memoise, mixChannels, sliceAxis, tabulate } from '../../compute/tensors.ts';
import { CONDENSATES, HUMIDITY, type Atmosphere } from './atmosphere.ts';
import { GAS_CONSTANT, GAS_CONSTANT_RATIO, HEAT_CAPACITY_RATIO, KAPPA } from './units.ts';

const { add, sub, mul } = tf;
const EXCESS_GAS_CONSTANT = GAS_CONSTANT * (GAS_CONSTANT_RATIO - 1);

/**
 * The terms of the primitive equations that a semi-implicit scheme takes explicitly: all but the linear gravity waves.
 * Vorticity-divergence form on σ levels after Durran (2010, section 8.6), with the moist terms of Kochkov et al. (2024).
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
      KAPPA,
      GAS_CONSTANT_RATIO,
      HEAT_CAPACITY_RATIO,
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
  private readonly cooling = constant(() => tf.tensor(this.air.levels.cooling(this.air.referenceTemperatureK, KAPPA)));
  private readonly minusMean = constant(() => tf.fill([1, this.air.levels.count], -this.air.levels.thickness));

  evaluate(state: tf.Tensor): tf.Tensor {
    const kernels = spectralKernels();
    if (!kernels) return tf.tidy(() => this.plain(state));
    return runFused([state], [state.shape], (from, to) => kernels.explicitTerms(this.plan(kernels), from, to))[0];
  }

  private plain(state: tf.Tensor): tf.Tensor {
    const { sphere } = this.air;
    const toGrid = (x: tf.Tensor): tf.Tensor => sphere.toGrid(x);
    const spectral = this.air.split(state);
    const secant2 = tf.square(sphere.secant());
    const overCos2 = (x: tf.Tensor): tf.Tensor => mul(x, secant2);

    // Winds and slopes carry a factor cos φ, which keeps them smooth at the poles.
    const [u, v] = sphere.cosWinds(spectral.vorticity, spectral.divergence).map(toGrid);
    const [slopeX, slopeY] = sphere.cosGradient(spectral.logSurfacePressure).map(toGrid);
    const [divergence, temperature] = [spectral.divergence, spectral.temperature].map(toGrid);
    const tracers = spectral.tracers.map(toGrid);
    const spin = add(toGrid(spectral.vorticity), sphere.sinLatitude());

    const advection = overCos2(add(mul(u, slopeX), mul(v, slopeY)));
    const massFlux = add(divergence, advection);
    const sigmaDot = mixChannels(this.velocityBelow(), massFlux);

    let loading: tf.Tensor = this.condensates.reduce<tf.Tensor>((sum, n) => sub(sum, tracers[n]), tf.scalar(1));
    let energy = mul(overCos2(add(tf.square(u), tf.square(v))), 0.5);
    let expanding = temperature;
    let moistTerms: tf.Tensor[] = [tf.scalar(0), tf.scalar(0)];
    if (this.humidity >= 0) {
      const q = tracers[this.humidity];
      const [qx, qy] = sphere.cosGradient(spectral.tracers[this.humidity]).map(toGrid);
      const lightening = mul(q, GAS_CONSTANT_RATIO - 1);
      loading = add(loading, lightening);
      const excessGeopotential = mixChannels(this.hydrostatic(), mul(q, add(temperature, this.reference())));
      energy = add(energy, mul(excessGeopotential, EXCESS_GAS_CONSTANT));
      expanding = tf.div(
        add(
          mul(temperature, add(lightening, 1)),
          mul(q, mul(this.reference(), GAS_CONSTANT_RATIO - HEAT_CAPACITY_RATIO)),
        ),
        add(mul(q, HEAT_CAPACITY_RATIO - 1), 1),
      );
      // The curl and the divergence of the pressure-gradient force on the reference temperature's virtual part.
      const curvature = toGrid(sphere.laplacian(spectral.logSurfacePressure));
      moistTerms = [
        overCos2(sub(mul(slopeX, qy), mul(slopeY, qx))),
        add(overCos2(add(mul(slopeX, qx), mul(slopeY, qy))), mul(q, curvature)),
      ].map((term) => sphere.toSpectral(mul(term, mul(this.reference(), EXCESS_GAS_CONSTANT))));
    }

    const theta = mul(mul(temperature, loading), GAS_CONSTANT);
    const [x, y] = [
      sub(sub(mul(theta, slopeX), mul(v, spin)), this.verticalAdvection(sigmaDot, u)),
      sub(add(mul(theta, slopeY), mul(u, spin)), this.verticalAdvection(sigmaDot, v)),
    ].map((force) => sphere.toSpectral(overCos2(force)));

    const transport = (scalar: tf.Tensor, source: tf.Tensor | number = 0): tf.Tensor =>
      tf.tidy(() => {
        const local = add(add(mul(scalar, divergence), this.verticalAdvection(sigmaDot, scalar)), source);
        const [fluxX, fluxY] = [u, v].map((wind) => sphere.toSpectral(overCos2(mul(wind, scalar))));
        return sub(sphere.toSpectral(local), sphere.divergence(fluxX, fluxY));
      });
    const heating = add(
      sub(mul(advection, mul(this.reference(), KAPPA)), mixChannels(this.cooling(), advection)),
      mul(mul(expanding, KAPPA), sub(advection, mixChannels(this.omega(), massFlux))),
    );

    const head = sphere.laplacian(add(sphere.toSpectral(energy), this.ground()));
    return sphere.clip(
      this.air.stack({
        vorticity: sub(moistTerms[0], sphere.curl(x, y)),
        divergence: tf.neg(add(add(sphere.divergence(x, y), head), moistTerms[1])),
        temperature: transport(temperature, heating),
        tracers: tracers.map((tracer) => transport(tracer)),
        logSurfacePressure: sphere.toSpectral(mixChannels(this.minusMean(), advection)),
      }),
    );
  }

  /** −σ̇ ∂x/∂σ by centred differences. Nothing flows through the top or the ground. */
  private verticalAdvection(sigmaDot: tf.Tensor, x: tf.Tensor): tf.Tensor {
    const { count, thickness } = this.air.levels;
    const upper = (field: tf.Tensor): tf.Tensor => sliceAxis(field, 1, 0, count - 1);
    return tf.tidy(() => {
      const across = mul(upper(sigmaDot), sub(sliceAxis(x, 1, 1, count - 1), upper(x)));
      const none = tf.zerosLike(sliceAxis(x, 1, 0, 1));
      return mul(add(tf.concat([across, none], 1), tf.concat([none, across], 1)), -0.5 / thickness);
    });
  }
}
