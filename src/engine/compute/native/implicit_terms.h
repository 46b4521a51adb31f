// The gravity-wave terms of the primitive equations and their solve. models/dynamics/implicit-terms.ts defines them.
//
// Both act on columns, so they go through the state one row of coefficients at a time, degrees across the lanes.
#pragma once
#include "simd.h"

namespace {

class ImplicitTerms {
 public:
  const int orders, degrees, levels;
  const size_t stateSize;

  // `toGeopotential` is [levels, levels + 1] and acts on temperature and log surface pressure;
  // `fromDivergence` is [levels + 1, levels] and gives their tendencies.
  ImplicitTerms(int orders, int levels, int tracers, const float* toGeopotential, const float* fromDivergence)
      : orders(orders), degrees(orders + 1), levels(levels), stateSize(size_t((3 + tracers) * levels + 1) * size()),
        stride_(padded<float>(degrees)), toGeopotential_(levels * (levels + 1)), fromDivergence_(levels * (levels + 1)),
        divergence_(levels * stride_), thermal_((levels + 1) * stride_), product_((levels + 1) * stride_),
        wavenumber2_(stride_) {
    std::copy_n(toGeopotential, levels * (levels + 1), toGeopotential_.data());
    std::copy_n(fromDivergence, levels * (levels + 1), fromDivergence_.data());
    for (int l = 0; l < degrees; l++) wavenumber2_[l] = l * (l + 1);
  }

  void evaluate(const float* state, float* tendency) {
    std::fill_n(tendency, stateSize, 0.0f);
    for (int row = 0; row < 2 * orders; row++) {
      gather(state, row);
      apply(toGeopotential_, levels, levels + 1, thermal_);
      apply(fromDivergence_, levels + 1, levels, divergence_, thermal_.data());
      forEachVector(levels, [&](int i, int l) { store(&divergence_[i], load(&product_[i]) * load(&wavenumber2_[l])); });
      scatter(tendency, row);
    }
  }

  // `inverses` is [levels, levels, degrees], followed by kSlack unused numbers so that whole vectors can be read.
  static constexpr int kSlack = 16;
  void solve(const float* state, float eta, const float* inverses, float* result) {
    std::copy_n(state, stateSize, result);
    for (int row = 0; row < 2 * orders; row++) {
      gather(state, row);
      apply(toGeopotential_, levels, levels + 1, thermal_);
      forEachVector(levels, [&](int i, int l) {
        store(&product_[i], load(&divergence_[i]) + eta * load(&wavenumber2_[l]) * load(&product_[i]));
      });
      int k = 0;
      for (; k + 4 <= levels; k += 4) applyInverses<4>(inverses, k);
      for (; k < levels; k++) applyInverses<1>(inverses, k);
      apply(fromDivergence_, levels + 1, levels, divergence_);
      forEachVector(levels + 1, [&](int i, int) { store(&thermal_[i], load(&thermal_[i]) + eta * load(&product_[i])); });
      scatter(result, row);
    }
  }

 private:
  size_t size() const { return size_t(2) * orders * degrees; }
  size_t divergenceAt(int k, int row) const { return (levels + k) * size() + row * degrees; }
  size_t thermalAt(int k, int row) const {
    return (k < levels ? (2 * levels + k) * size() : stateSize - size()) + row * degrees;
  }

  void gather(const float* state, int row) {
    first_ = row / 2 / kLanes<float> * kLanes<float>;  // degrees below the order are zero
    const int count = degrees - first_;
    for (int k = 0; k < levels; k++)
      std::copy_n(state + divergenceAt(k, row) + first_, count, &divergence_[k * stride_ + first_]);
    for (int k = 0; k <= levels; k++) std::copy_n(state + thermalAt(k, row) + first_, count, &thermal_[k * stride_ + first_]);
  }

  void scatter(float* state, int row) const {
    const int count = degrees - first_;
    for (int k = 0; k < levels; k++)
      std::copy_n(&divergence_[k * stride_ + first_], count, state + divergenceAt(k, row) + first_);
    for (int k = 0; k <= levels; k++) std::copy_n(&thermal_[k * stride_ + first_], count, state + thermalAt(k, row) + first_);
  }

  void apply(const Buffer<float>& matrix, int rows, int depth, const Buffer<float>& x, float* out = nullptr) {
    multiply<false, float>(rows, stride_ - first_, depth, {matrix.data(), depth, 1}, {x.data() + first_, stride_},
                           {(out ? out : product_.data()) + first_, stride_});
  }

  template <int kRows>
  void applyInverses(const float* inverses, int k) {
    for (int l = first_; l < stride_; l += kLanes<float>) {
      Vector<float> sum[kRows] = {};
      for (int j = 0; j < levels; j++) {
        const auto right = load(&product_[j * stride_ + l]);
        for (int r = 0; r < kRows; r++) sum[r] += load(inverses + ((k + r) * levels + j) * degrees + l) * right;
      }
      for (int r = 0; r < kRows; r++) store(&divergence_[(k + r) * stride_ + l], sum[r]);
    }
  }

  template <class Visit>
  void forEachVector(int rows, Visit visit) const {
    for (int k = 0; k < rows; k++)
      for (int l = first_; l < stride_; l += kLanes<float>) visit(k * stride_ + l, l);
  }

  const int stride_;
  int first_ = 0;
  Buffer<float> toGeopotential_, fromDivergence_;
  Buffer<float> divergence_, thermal_, product_;  // [level, degree]; thermal is temperature, then log surface pressure
  Buffer<float> wavenumber2_;
};

}  // namespace
