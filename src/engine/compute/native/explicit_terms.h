// The explicit tendency of the primitive equations. models/dynamics/explicit-terms.ts defines it.
//
// The plain form holds every field of every level on the grid at once. This one climbs from the ground with three
// levels in hand, so that its work stays in cache. That needs the columns' totals of divergence and of pressure
// advection beforehand, and both follow from the vertical means, which are cheap to form on coefficients.
#pragma once
#include "harmonics.h"

namespace {

struct Atmosphere {
  int levels, tracers;
  int humidity;                 // its place among the tracers, or -1
  std::vector<int> condensate;  // the places of the tracers that weigh on the air
  std::vector<float> alpha, referenceTemperature;
  std::vector<float> surfaceGeopotential;  // coefficients
  float gasConstant, kappa, gasConstantRatio, heatCapacityRatio;
};

class ExplicitTerms {
 public:
  const std::shared_ptr<Harmonics> sphere;
  const Atmosphere air;
  const size_t stateSize;

  ExplicitTerms(std::shared_ptr<Harmonics> harmonics, Atmosphere atmosphere)
      : sphere(std::move(harmonics)), air(std::move(atmosphere)),
        stateSize(size_t((3 + air.tracers) * air.levels + 1) * sphere->size), moist_(air.humidity >= 0),
        inputs_(kTracers + air.tracers + (moist_ ? 2 : 0)), outputs_(kScalars + 3 * (1 + air.tracers) + (moist_ ? 2 : 0)),
        coefficients_(size_t(std::max<int>(outputs_, kColumnFields)) * sphere->size),
        inputWaves_(sphere->wavesSize(std::max<int>(inputs_, kColumnFields))), outputWaves_(sphere->wavesSize(outputs_)),
        columns_(sphere->bands * sphere->bandSize(kColumnFields)), levels_(3 * sphere->bands * sphere->bandSize(inputs_)),
        products_(sphere->bandSize(outputs_)) {}

  void evaluate(const float* state, float* tendency) {
    prepareColumns(state, tendency);
    for (int k = air.levels; k >= 0; k--) {
      // Level k needs the one above it, which is synthesised band by band just ahead.
      if (k > 0) sumDegrees(state, k - 1);
      for (int band = 0; band < sphere->bands; band++) {
        if (k > 0) sphere->sumOrders(inputs_, inputWaves_.data(), band, level(k - 1, band));
        if (k == air.levels) continue;
        if (moist_) formProducts<true>(k, band);
        else formProducts<false>(k, band);
        sphere->sumLongitudes(outputs_, products_.data(), band, outputWaves_.data());
      }
      if (k < air.levels) finishLevel(k, tendency);
    }
    sphere->clip(tendency + stateSize - sphere->size);
  }

 private:
  using V = Vector<float>;
  static constexpr int w = kLanes<float>;  // from one field to the next at a point
  // The fields of one level on the grid. The gradient of humidity follows the tracers.
  enum Input { kVorticity, kDivergence, kU, kV, kTemperature, kTracers };
  // The products of one level. Each scalar has a source and two fluxes; the two moist terms come last.
  enum Output { kX, kY, kEnergy, kScalars };
  // Fields of the whole column. The totals replace the mean winds; the last three run with the level.
  enum Column {
    kSlopeX, kSlopeY, kCurvature, kMeanDivergence, kMeanU, kMeanV, kAdvectionAbove, kFluxAbove, kMoistGeopotential,
    kColumnFields, kTotalAdvection = kMeanU, kTotalFlux = kMeanV
  };

  // A state is vorticity, divergence, temperature and each tracer by level, then log surface pressure.
  size_t at(int variable, int level) const { return size_t(variable * air.levels + level) * sphere->size; }
  float* spectral(int field) const { return coefficients_.data() + size_t(field) * sphere->size; }
  float* columns(int band) const { return &columns_[band * sphere->bandSize(kColumnFields)]; }
  float* level(int k, int band) const {
    return &levels_[(std::clamp(k, 0, air.levels - 1) % 3 * sphere->bands + band) * sphere->bandSize(inputs_)];
  }

  void prepareColumns(const float* state, float* tendency) {
    const int size = sphere->size;
    const float thickness = 1.0f / air.levels;
    const float* logPressure = state + stateSize - size;
    float *__restrict meanVorticity = spectral(kCurvature), *__restrict meanDivergence = spectral(kMeanDivergence);
    std::fill_n(spectral(kCurvature), 2 * size, 0.0f);
    for (int k = 0; k < air.levels; k++) {
      const float *vorticity = state + at(0, k), *divergence = state + at(1, k);
      for (int i = 0; i < size; i++) meanVorticity[i] += thickness * vorticity[i];
      for (int i = 0; i < size; i++) meanDivergence[i] += thickness * divergence[i];
    }
    sphere->cosWinds(meanVorticity, meanDivergence, spectral(kMeanU));
    sphere->cosGradient(logPressure, spectral(kSlopeX));
    for (int i = 0; i < size; i++) meanVorticity[i] = sphere->eigenvalues[i] * logPressure[i];
    std::fill(spectral(kAdvectionAbove), spectral(kColumnFields), 0.0f);
    sphere->sumDegrees(kColumnFields, spectral(0), inputWaves_.data());

    for (int band = 0; band < sphere->bands; band++) {
      float* c = columns(band);
      sphere->sumOrders(kColumnFields, inputWaves_.data(), band, c);
      const V secant = load(&sphere->secant[band * w]), secant2 = secant * secant;
      for (int point = 0; point < sphere->points; point++, c += kColumnFields * w) {
        const V advection =
            (load(c + kMeanU * w) * load(c + kSlopeX * w) + load(c + kMeanV * w) * load(c + kSlopeY * w)) * secant2;
        const V flux = advection + load(c + kMeanDivergence * w);
        store(c + kTotalAdvection * w, advection), store(c + kAdvectionAbove * w, advection);
        store(c + kTotalFlux * w, flux), store(c + kFluxAbove * w, flux);
        store(&products_[point * w], -advection);
      }
      sphere->sumLongitudes(1, products_.data(), band, outputWaves_.data());
    }
    sphere->sumLatitudes(1, outputWaves_.data(), tendency + stateSize - size);
  }

  void sumDegrees(const float* state, int k) {
    const int size = sphere->size;
    std::copy_n(state + at(0, k), size, spectral(kVorticity));
    std::copy_n(state + at(1, k), size, spectral(kDivergence));
    sphere->cosWinds(spectral(kVorticity), spectral(kDivergence), spectral(kU));
    for (int n = 0; n <= air.tracers; n++) std::copy_n(state + at(2 + n, k), size, spectral(kTemperature + n));
    if (moist_) sphere->cosGradient(spectral(kTracers + air.humidity), spectral(kTracers + air.tracers));
    sphere->sumDegrees(inputs_, spectral(0), inputWaves_.data());
  }

  template <bool kMoist>
  void formProducts(int k, int band) {
    const int top = k == 0, bottom = k == air.levels - 1, scalars = 1 + air.tracers;
    const float thickness = 1.0f / air.levels, perThickness = air.levels, halfPerThickness = 0.5f * air.levels;
    const float sigmaBelow = (k + 1) * thickness, sigmaAbove = k * thickness, open = top ? 0 : 1;
    const float alpha = air.alpha[k], alphaAbove = top ? 0 : air.alpha[k - 1];
    const float reference = air.referenceTemperature[k];
    const float referenceBelow = air.referenceTemperature[k + !bottom] - reference;
    const float referenceAbove = reference - air.referenceTemperature[k - !top];
    const float gas = air.gasConstant, kappa = air.kappa, r = air.gasConstantRatio, gamma = air.heatCapacityRatio;
    const float excessGas = gas * (r - 1);
    const V secant = load(&sphere->secant[band * w]), secant2 = secant * secant;
    const V sine = load(&sphere->sinLatitude[band * w]);
    const int inStep = inputs_ * w, outStep = outputs_ * w, humidity = air.humidity;
    const float *up = level(k - 1, band), *in = level(k, band), *down = level(k + 1, band);
    float *c = columns(band), *out = products_.data();

    for (int left = sphere->points; left > 0;
         left--, up += inStep, in += inStep, down += inStep, c += kColumnFields * w, out += outStep) {
      const V u = load(in + kU * w), v = load(in + kV * w), t = load(in + kTemperature * w);
      const V divergence = load(in + kDivergence * w), slopeX = load(c + kSlopeX * w), slopeY = load(c + kSlopeY * w);

      // Sums from the top to the bottom of this layer, and to its top.
      const V advection = (u * slopeX + v * slopeY) * secant2;
      const V advectionTo = load(c + kAdvectionAbove * w), advectionOver = (advectionTo - thickness * advection) * open;
      const V fluxTo = load(c + kFluxAbove * w), fluxOver = (fluxTo - thickness * (advection + divergence)) * open;
      store(c + kAdvectionAbove * w, advectionOver);
      store(c + kFluxAbove * w, fluxOver);
      const V totalAdvection = load(c + kTotalAdvection * w), totalFlux = load(c + kTotalFlux * w);
      const V sinkBelow = (sigmaBelow * totalFlux - fluxTo) * halfPerThickness;
      const V sinkAbove = (sigmaAbove * totalFlux - fluxOver) * halfPerThickness;
      const auto verticalAdvection = [&](int field, V x) {
        return sinkBelow * (x - load(down + field * w)) + sinkAbove * (load(up + field * w) - x);
      };

      V loading = V{} + 1.0f, expanding = t, energy = 0.5f * (u * u + v * v) * secant2;
      for (const int n : air.condensate) loading -= load(in + (kTracers + n) * w);
      if constexpr (kMoist) {
        const V q = load(in + (kTracers + humidity) * w);
        const V qx = load(in + (kTracers + scalars - 1) * w), qy = load(in + (kTracers + scalars) * w);
        const V excess = q * (reference + t), lower = load(c + kMoistGeopotential * w);
        store(c + kMoistGeopotential * w, lower + (alpha + alphaAbove) * excess);
        energy += excessGas * (lower + alpha * excess);
        loading += (r - 1) * q;
        expanding = (t * (1.0f + (r - 1) * q) + reference * (r - gamma) * q) / (1.0f + (gamma - 1) * q);
        float* moistTerms = out + (kScalars + 3 * scalars) * w;
        store(moistTerms, excessGas * reference * (slopeX * qy - slopeY * qx) * secant2);
        store(moistTerms + w,
              -excessGas * reference * ((slopeX * qx + slopeY * qy) * secant2 + q * load(c + kCurvature * w)));
      }
      const V spin = load(in + kVorticity * w) + sine, theta = gas * t * loading;
      store(out + kX * w, (theta * slopeX - v * spin - verticalAdvection(kU, u)) * secant2);
      store(out + kY * w, (theta * slopeY + u * spin - verticalAdvection(kV, v)) * secant2);
      store(out + kEnergy * w, energy);

      V source = kappa * reference * (advection - (alpha * advectionTo + alphaAbove * advectionOver) * perThickness) +
                 kappa * expanding * (advection - (alpha * fluxTo + alphaAbove * fluxOver) * perThickness) -
                 halfPerThickness * ((sigmaBelow * totalAdvection - advectionTo) * referenceBelow +
                                     (sigmaAbove * totalAdvection - advectionOver) * referenceAbove);
      for (int n = 0; n < scalars; n++, source = V{}) {
        const V x = load(in + (kTemperature + n) * w);
        float* terms = out + (kScalars + 3 * n) * w;
        store(terms, source + x * divergence + verticalAdvection(kTemperature + n, x));
        store(terms + w, u * secant2 * x);
        store(terms + 2 * w, v * secant2 * x);
      }
    }
  }

  void finishLevel(int k, float* tendency) {
    const int size = sphere->size;
    sphere->sumLatitudes(outputs_, outputWaves_.data(), spectral(0));
    float *vorticity = tendency + at(0, k), *divergence = tendency + at(1, k);
    for (int n = 0; n < 2; n++)
      if (moist_) std::copy_n(spectral(outputs_ - 2 + n), size, tendency + at(n, k));
      else std::fill_n(tendency + at(n, k), size, 0.0f);
    sphere->addCurl(vorticity, -1, spectral(kX), spectral(kY));
    sphere->addDivergence(divergence, -1, spectral(kX), spectral(kY));
    const float *energy = spectral(kEnergy), *ground = air.surfaceGeopotential.data();
    for (int i = 0; i < size; i++) divergence[i] -= sphere->eigenvalues[i] * (energy[i] + ground[i]);
    for (int n = 0; n <= air.tracers; n++) {
      const int source = kScalars + 3 * n;
      std::copy_n(spectral(source), size, tendency + at(2 + n, k));
      sphere->addDivergence(tendency + at(2 + n, k), -1, spectral(source + 1), spectral(source + 2));
    }
    for (int variable = 0; variable < 3 + air.tracers; variable++) sphere->clip(tendency + at(variable, k));
  }

  const bool moist_;
  const int inputs_, outputs_;
  Buffer<float> coefficients_, inputWaves_, outputWaves_, columns_, levels_, products_;
};

}  // namespace
