// The gravity-wave terms of the primitive equations and their solve. models/dynamics/implicit-terms.ts defines them.
//
// Both act on columns, so they go through the state one order at a time, degrees across the lanes.
#pragma once
#include "triangle.h"

namespace {

class ImplicitTerms {
 public:
  const Triangle layout;
  const int levels, channels;

  // `toGeopotential` is [levels, levels + 1] and acts on temperature and log surface pressure;
  // `fromDivergence` is [levels + 1, levels] and gives their tendencies.
  ImplicitTerms(int orders, int levels, int tracers, const float* toGeopotential, const float* fromDivergence)
      : layout(orders), levels(levels), channels((3 + tracers) * levels + 1), stride_(2 * layout.width),
        toGeopotential_(toGeopotential, toGeopotential + levels * (levels + 1)),
        fromDivergence_(fromDivergence, fromDivergence + levels * (levels + 1)), divergence_(levels * stride_),
        thermal_((levels + 1) * stride_), product_((levels + 1) * stride_),
        wavenumber2_(layout.tabulate([](int, int l) { return l * (l + 1); })) {}

  struct Sum {
    float* state;
    float weight;
  };

  // Adds a multiple of the state's tendency to each of some other states.
  void addTo(const float* state, const std::vector<Sum>& sums) {
    for (m_ = 0; m_ < layout.orders; m_++) {
      gather(state);
      apply(toGeopotential_, levels, thermal_, product_);
      apply(fromDivergence_, levels + 1, divergence_, thermal_);
      for (const Sum& sum : sums) {
        const auto add = [=](size_t at, V tendency) { store(sum.state + at, load(sum.state + at) + sum.weight * tendency); };
        forEachDivergence([&](int i, size_t at, V wavenumber2) { add(at, wavenumber2 * load(&product_[i])); });
        forEachThermal([&](int i, size_t at) { add(at, load(&thermal_[i])); });
      }
    }
  }

  // From [levels, levels, degree] to the order in which `solve` reads them.
  Buffer<float> arrange(const float* inverses) const {
    const int entries = levels * levels;
    Buffer<float> arranged(size_t(entries) * layout.width);
    for (int n = 0; n < entries; n++)
      for (int l = 0; l < layout.degrees; l++) arranged[(l / w * entries + n) * w + l % w] = inverses[n * layout.degrees + l];
    return arranged;
  }

  void solve(float* state, float eta, const float* inverses) {
    for (m_ = 0; m_ < layout.orders; m_++) {
      gather(state);
      apply(toGeopotential_, levels, thermal_, product_);
      forEachDivergence([&](int i, size_t, V wavenumber2) {
        store(&product_[i], load(&divergence_[i]) + eta * wavenumber2 * load(&product_[i]));
      });
      int k = 0;
      for (; k + 4 <= levels; k += 4) applyInverses<4>(inverses, k);
      for (; k < levels; k++) applyInverses<1>(inverses, k);
      apply(fromDivergence_, levels + 1, divergence_, product_);
      forEachDivergence([&](int i, size_t at, V) { store(state + at, load(&divergence_[i])); });
      forEachThermal([&](int i, size_t at) { store(state + at, load(&thermal_[i]) + eta * load(&product_[i])); });
    }
  }

 private:
  using V = Vector<float>;
  static constexpr int w = kLanes<float>;

  // The floats of the current order in one plane. A row of the workspace holds its cosines, then its sines.
  int span() const { return layout.width - layout.firstOf(m_); }

  // Visits the vectors of some channels, with their places in the workspace, in a state and in a table.
  template <class Visit>
  void forEachVector(int row, int channel, int count, Visit visit) const {
    const int first = layout.at(m_, layout.firstOf(m_)), length = span(), stride = stride_;
    const size_t plane = layout.plane;
    for (int n = 0; n < 2 * count; n++)
      for (int i = 0; i < length; i += w)
        visit((row + n / 2) * stride + n % 2 * length + i, (2 * channel + n) * plane + first + i, first + i);
  }
  template <class Visit>
  void forEachDivergence(Visit visit) const {
    forEachVector(0, levels, levels, [&](int i, size_t at, int table) { visit(i, at, load(&wavenumber2_[table])); });
  }
  template <class Visit>
  void forEachThermal(Visit visit) const {
    forEachVector(0, 2 * levels, levels, [&](int i, size_t at, int) { visit(i, at); });
    forEachVector(levels, channels - 1, 1, [&](int i, size_t at, int) { visit(i, at); });
  }

  void gather(const float* state) {
    forEachDivergence([&](int i, size_t at, V) { store(&divergence_[i], load(state + at)); });
    forEachThermal([&](int i, size_t at) { store(&thermal_[i], load(state + at)); });
  }

  void apply(const std::vector<float>& matrix, int rows, const Buffer<float>& x, const Buffer<float>& out) const {
    const int depth = matrix.size() / rows;
    multiply<false, float>(rows, 2 * span(), depth, {matrix.data(), depth, 1}, {x.data(), stride_}, {out.data(), stride_});
  }

  template <int kRows>
  void applyInverses(const float* inverses, int k) {
    const int length = span();
    for (int i = 0; i < length; i += w) {
      const float* matrix = inverses + size_t(layout.firstOf(m_) + i) * levels * levels + k * levels * w;
      V cosines[kRows] = {}, sines[kRows] = {};
      for (int j = 0; j < levels; j++)
        for (int r = 0; r < kRows; r++) {
          const V entry = load(matrix + (r * levels + j) * w);
          cosines[r] += entry * load(&product_[j * stride_ + i]);
          sines[r] += entry * load(&product_[j * stride_ + length + i]);
        }
      for (int r = 0; r < kRows; r++) {
        store(&divergence_[(k + r) * stride_ + i], cosines[r]);
        store(&divergence_[(k + r) * stride_ + length + i], sines[r]);
      }
    }
  }

  const int stride_;
  int m_ = 0;
  std::vector<float> toGeopotential_, fromDivergence_;
  Buffer<float> divergence_, thermal_, product_;  // by level; thermal is temperature, then log surface pressure
  Buffer<float> wavenumber2_;
};

}  // namespace
