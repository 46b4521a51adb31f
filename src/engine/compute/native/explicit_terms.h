// The explicit tendency of the primitive equations. models/dynamics/explicit-terms.ts defines it.
//
// The plain form holds every field of every level on the grid at once. This one climbs from the ground, a level and a
// band at a time, so that its work stays in cache. That needs the columns' totals of divergence and of pressure
// advection beforehand, and both follow from the vertical means, which are cheap to form on coefficients.
#pragma once
#include "harmonics.h"

namespace {

struct Atmosphere {
  int levels, tracers;
  int humidity;                 // its place among the tracers, or -1
  std::vector<int> condensate;  // the places of the tracers that weigh on the air
  std::vector<double> thickness;
  std::vector<float> alpha, referenceTemperature;
  std::vector<float> surfaceGeopotential;  // coefficients
  float gasConstant, kappa, gasConstantRatio, heatCapacityRatio;
};

class ExplicitTerms {
 public:
  const std::shared_ptr<Harmonics> sphere;
  const Atmosphere air;
  // A state is vorticity, divergence, temperature and each tracer by level, then log surface pressure.
  const int channels;

  ExplicitTerms(std::shared_ptr<Harmonics> harmonics, Atmosphere atmosphere)
      : sphere(std::move(harmonics)), air(std::move(atmosphere)), channels((3 + air.tracers) * air.levels + 1),
        moist_(air.humidity >= 0), scalars_(1 + air.tracers), inputs_(kScalarsIn + scalars_ + (moist_ ? 2 : 0)),
        outputs_(kScalarsOut + 2 * scalars_ + (moist_ ? 2 : 0)), points_(2 * sphere->longitudes),
        ground_(sphere->size), tendency_(sphere->size),
        coefficients_(size_t(std::max(inputs_, outputs_) + 1) * sphere->size),
        rings_(kRings * ringStride()), columns_(size_t(sphere->bands) * points_),
        layers_(size_t(sphere->bands) * (2 + scalars_) * layerStride()) {
    sphere->pack(air.surfaceGeopotential.data(), ground_.data());
  }

  // Hands each channel's tendency to `take(channel, field)`.
  template <class Take>
  void evaluate(const float* state, Take take) {
    prepareColumns(state);
    take(channels - 1, tendency_.data());
    const Waves out = sphere->wavesIn(outputWaves_, outputs_);
    for (int k = air.levels; k >= 0; k--) {
      const Waves in = sumDegrees(state, k);
      for (int band = 0; band < sphere->bands; band++)
        if (k == air.levels) enterGround(in, band);
        else climb(k, in, band, out);
      if (k == air.levels) continue;
      sphere->sumLatitudes(out, spectral(0));
      for (int variable = 0; variable < 2 + scalars_; variable++) {
        combine(variable);
        take(variable * air.levels + k, tendency_.data());
      }
    }
  }

 private:
  using V = Vector<float>;
  using Place = Triangle::Place;
  using Waves = Transform::Waves;
  // The fields that go to the grid for one level. The gradient of humidity comes last.
  enum Input { kVorticity, kDivergence, kU, kV, kScalarsIn };
  // Those that come back. Each scalar has a source and a northward flux; the two moist terms come last.
  enum Output { kX, kY, kEnergy, kScalarsOut };
  // The rings in hand. Each product takes the place of a field that it was made from, while that is in cache.
  enum Ring { kSpin, kSpread, kEast, kNorth, kMoistX, kMoistY, kForceY, kHead, kSource, kSink, kRings };

  // What a point keeps from level to level. The last three are sums that run with the level.
  struct Column {
    V slopeX, slopeY, curvature, totalAdvection, totalFlux, advectionAbove, fluxAbove, moistGeopotential;
  };
  // An advected field on this level, and its advection across the level's floor.
  struct Layer {
    V value, fromBelow;

    // Gives the vertical advection, and moves up a level.
    V rise(V above, V sinkAbove) {
      const V below = fromBelow;
      fromBelow = sinkAbove * (above - value);
      value = above;
      return below + fromBelow;
    }
  };

  // The extra element keeps neighbours out of each other's cache sets.
  size_t ringStride() const { return sphere->longitudes + 1; }
  size_t layerStride() const { return points_ + 1; }
  Complex* ring(int n) const { return &rings_[n * ringStride()]; }
  V* points(int n) const { return reinterpret_cast<V*>(ring(n)); }
  Layer* layer(int band, int input) const { return &layers_[(band * (2 + scalars_) + input - kU) * layerStride()]; }
  float* spectral(int field) const { return &coefficients_[size_t(field) * sphere->size]; }
  const float* field(const float* state, int variable, int k) const {
    return state + size_t(variable * air.levels + k) * sphere->size;
  }

  void prepareColumns(const float* state) {
    enum { kSlopeX, kSlopeY, kMeanU, kMeanV, kCurvature, kMeanDivergence, kFields };
    const Harmonics& h = *sphere;
    const float* logPressure = field(state, 2 + scalars_, 0);
    for (int variable = 0; variable < 2; variable++)
      for (int k = 0; k < air.levels; k++) {
        const float thickness = air.thickness[k], *x = field(state, variable, k);
        float* mean = spectral(variable ? kMeanDivergence : kCurvature);
        h.fill(mean, [=](Place p) { return thickness * load(x + p.own) + (k ? load(mean + p.own) : V{}); });
      }
    h.cosWinds(spectral(kCurvature), spectral(kMeanDivergence), spectral(kMeanU));
    h.cosGradient(logPressure, spectral(kSlopeX));
    h.fill(spectral(kCurvature), [&](Place p) { return h.laplacian(h.value(logPressure, p), p); });
    const Waves in = h.wavesIn(inputWaves_, kFields), out = h.wavesIn(outputWaves_, 1);
    h.sumDegrees(spectral(0), in);

    for (int band = 0; band < h.bands; band++) {
      for (int n = 0; n < kFields; n++) h.sumOrders(in, n, band, ring(n));
      const V secant2 = h.secant(band) * h.secant(band);
      for (int i = 0; i < points_; i++) {
        const V slopeX = points(kSlopeX)[i], slopeY = points(kSlopeY)[i];
        const V advection = (points(kMeanU)[i] * slopeX + points(kMeanV)[i] * slopeY) * secant2;
        const V flux = advection + points(kMeanDivergence)[i];
        columns_[size_t(band) * points_ + i] = {slopeX, slopeY, points(kCurvature)[i], advection, flux, advection, flux, V{}};
        points(0)[i] = -advection;
      }
      h.sumLongitudes(ring(0), 0, band, out);
    }
    sphere->sumLatitudes(out, spectral(0));
    h.fill(tendency_.data(), [&](Place p) { return h.clipped(h.value(spectral(0), p), p); });
  }

  // The advected fields are those of the level above k, and the others those of k itself.
  Waves sumDegrees(const float* state, int k) {
    const int size = sphere->size, above = std::max(k - 1, 0), own = std::min(k, air.levels - 1);
    std::copy_n(field(state, 0, own), size, spectral(kVorticity));
    std::copy_n(field(state, 1, own), size, spectral(kDivergence));
    sphere->cosWinds(field(state, 0, above), field(state, 1, above), spectral(kU));
    for (int n = 0; n < scalars_; n++) std::copy_n(field(state, 2 + n, above), size, spectral(kScalarsIn + n));
    if (moist_) sphere->cosGradient(field(state, 3 + air.humidity, own), spectral(inputs_ - 2));
    const Waves waves = sphere->wavesIn(inputWaves_, inputs_);
    sphere->sumDegrees(spectral(0), waves);
    return waves;
  }

  void enterGround(Waves in, int band) {
    for (int input = kU; input < kScalarsIn + scalars_; input++) {
      sphere->sumOrders(in, input, band, ring(0));
      Layer* to = layer(band, input);
      for (int i = 0; i < points_; i++) to[i] = {points(0)[i], V{}};
    }
  }

  void climb(int k, Waves in, int band, Waves out) {
    const Harmonics& h = *sphere;
    for (int n = kVorticity; n <= kV; n++) h.sumOrders(in, n, band, ring(kSpin + n));
    for (int n = 0; n < 2 && moist_; n++) h.sumOrders(in, inputs_ - 2 + n, band, ring(kMoistX + n));
    if (moist_) formForces<true>(k, band);
    else formForces<false>(k, band);
    for (int n = 0; n < 2 && moist_; n++) h.sumLongitudes(ring(kMoistX + n), outputs_ - 2 + n, band, out);
    h.sumLongitudes(ring(kSpin), kX, band, out);
    h.sumLongitudes(ring(kForceY), kY, band, out);
    h.sumLongitudes(ring(kHead), kEnergy, band, out);

    const V *divergence = points(kSpread), *u = points(kEast), *v = points(kNorth), *sink = points(kSink);
    const V* heating = points(kSource);
    V *source = points(kSpin), *fluxX = points(kForceY), *fluxY = points(kHead);
    for (int n = 0, count = points_; n < scalars_; n++) {
      h.sumOrders(in, kScalarsIn + n, band, ring(kSpin));
      Layer* scalar = layer(band, kScalarsIn + n);
      for (int i = 0; i < count; i++) {
        const V x = scalar[i].value, local = x * divergence[i] + scalar[i].rise(source[i], sink[i]);
        source[i] = n == 0 ? local + heating[i] : local;
        fluxX[i] = u[i] * x;
        fluxY[i] = v[i] * x;
      }
      h.sumLongitudes(ring(kHead), kScalarsOut + 2 * n + 1, band, out);
      h.sumLongitudes(ring(kSpin), kScalarsOut + 2 * n, band, out);
      h.subtractLongitudeDerivative(ring(kForceY), kScalarsOut + 2 * n, band, out);
    }
  }

  // All but the transport of scalars, for which it leaves the wind over cos² φ, the sinking and the heating.
  template <bool kMoist>
  void formForces(int k, int band) {
    const int top = k == 0, bottom = k == air.levels - 1;
    const float thickness = air.thickness[k], perThickness = 1 / air.thickness[k];
    // Half over the distance to the centre of the layer above, and below.
    const float halfPerGapAbove = 1 / (air.thickness[k] + air.thickness[k - !top]);
    const float halfPerGapBelow = 1 / (air.thickness[k] + air.thickness[k + !bottom]);
    double over = 0;
    for (int j = 0; j < k; j++) over += float(air.thickness[j]);
    const float sigmaBelow = over + thickness, sigmaAbove = over, open = top ? 0 : 1;
    const float alpha = air.alpha[k], alphaAbove = top ? 0 : air.alpha[k - 1];
    const float reference = air.referenceTemperature[k];
    const float referenceBelow = (air.referenceTemperature[k + !bottom] - reference) * (halfPerGapBelow / halfPerGapAbove);
    const float referenceAbove = reference - air.referenceTemperature[k - !top];
    const float gas = air.gasConstant, kappa = air.kappa, r = air.gasConstantRatio, gamma = air.heatCapacityRatio;
    const float excessGas = gas * (r - 1);
    const V secant2 = sphere->secant(band) * sphere->secant(band);
    V sine = sphere->sine(band);
    const size_t next = layerStride(), step = 2 * ringStride(), humidity = (3 + air.humidity) * next;
    Layer* at = layer(band, kU);
    Column* c = &columns_[size_t(band) * points_];
    V* x = points(0);

    for (int left = points_; left > 0; left--, at++, c++, x++, sine = -sine) {
      const V u = at[0].value, v = at[next].value, t = at[2 * next].value, slopeX = c->slopeX, slopeY = c->slopeY;

      // Sums from the top to the bottom of this layer, and to its top.
      const V advection = (u * slopeX + v * slopeY) * secant2;
      const V advectionTo = c->advectionAbove, advectionOver = (advectionTo - thickness * advection) * open;
      const V fluxTo = c->fluxAbove, fluxOver = (fluxTo - thickness * (advection + x[kSpread * step])) * open;
      c->advectionAbove = advectionOver;
      c->fluxAbove = fluxOver;
      const V sinkAbove = (sigmaAbove * c->totalFlux - fluxOver) * halfPerGapAbove;

      V loading = V{} + 1.0f, expanding = t, energy = 0.5f * (u * u + v * v) * secant2;
      for (const int n : air.condensate) loading -= at[(3 + n) * next].value;
      if constexpr (kMoist) {
        const V q = at[humidity].value, qx = x[kMoistX * step], qy = x[kMoistY * step];
        const V excess = q * (reference + t), lower = c->moistGeopotential;
        c->moistGeopotential = lower + (alpha + alphaAbove) * excess;
        energy += excessGas * (lower + alpha * excess);
        loading += (r - 1) * q;
        expanding = (t * (1.0f + (r - 1) * q) + reference * (r - gamma) * q) / (1.0f + (gamma - 1) * q);
        x[kMoistX * step] = excessGas * reference * (slopeX * qy - slopeY * qx) * secant2;
        x[kMoistY * step] = -excessGas * reference * ((slopeX * qx + slopeY * qy) * secant2 + q * c->curvature);
      }
      const V spin = x[kSpin * step] + sine, theta = gas * t * loading;
      x[kSpin * step] = (theta * slopeX - v * spin - at[0].rise(x[kEast * step], sinkAbove)) * secant2;
      x[kForceY * step] = (theta * slopeY + u * spin - at[next].rise(x[kNorth * step], sinkAbove)) * secant2;
      x[kHead * step] = energy;
      x[kEast * step] = u * secant2;
      x[kNorth * step] = v * secant2;
      x[kSink * step] = sinkAbove;
      x[kSource * step] =
          kappa * reference * (advection - (alpha * advectionTo + alphaAbove * advectionOver) * perThickness) +
          kappa * expanding * (advection - (alpha * fluxTo + alphaAbove * fluxOver) * perThickness) -
          halfPerGapAbove * ((sigmaBelow * c->totalAdvection - advectionTo) * referenceBelow +
                             (sigmaAbove * c->totalAdvection - advectionOver) * referenceAbove);
    }
  }

  // One variable's tendency, from the coefficients of a level's products.
  void combine(int variable) {
    const Harmonics& h = *sphere;
    const auto give = [&](auto term) { h.fill(tendency_.data(), [&](Place p) { return h.clipped(term(p), p); }); };
    if (variable >= 2) {
      const float *source = spectral(kScalarsOut + 2 * (variable - 2)), *flux = source + h.size;
      return give([&](Place p) { return h.value(source, p) - h.northFlux(flux, p); });
    }
    const float *x = spectral(kX), *y = spectral(kY), *energy = spectral(kEnergy), *ground = ground_.data();
    const float* moistTerm = moist_ ? spectral(outputs_ - 2 + variable) : nullptr;
    const auto moist = [=](Place p) { return moistTerm ? load(moistTerm + p.own) : V{}; };
    if (variable == 0) return give([&](Place p) { return moist(p) - h.curl(x, y, p); });
    give([&](Place p) {
      return moist(p) - h.divergence(x, y, p) - h.laplacian(h.value(energy, p) + h.value(ground, p), p);
    });
  }

  const bool moist_;
  const int scalars_, inputs_, outputs_;
  const int points_;  // vectors in a ring: south and north in turn
  Buffer<float> ground_, tendency_, coefficients_, inputWaves_, outputWaves_;
  Buffer<Complex> rings_;
  Buffer<Column> columns_;
  Buffer<Layer> layers_;
};

}  // namespace
