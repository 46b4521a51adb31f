// A sequence of rank-one changes, x ← x + gain (h·x) v, to every column x of a matrix. Reflections are such steps, and
// so are the observations of a serial filter.
#pragma once
#include "filter_products.h"

namespace {

struct Step {
  const double *h, *v;
  double gain;
  // Beyond this, h and v are zero. They must be readable as far as the neighbouring steps reach.
  int length;
};

// One pass over X makes a step and takes the sums of the next.
template <int kVectors, class StepAt>
inline void takeStepsInTile(int steps, const StepAt& stepAt, double* x, ptrdiff_t stride) {
  // A narrow tile takes several rows at a time, or it would wait on its few sums.
  constexpr int kRows = kVectors == 1 ? 4 : kVectors < 4 ? 2 : 1;
  Doubles slope[kVectors] = {};
  Step step = stepAt(0);
  for (int s = 0; s <= steps; s++) {
    const Step next = stepAt(std::min(s, steps - 1));
    Doubles sums[kRows][kVectors] = {};
    const auto passRow = [&](int i, Doubles* sum) {
      const double v = step.v[i], h = next.h[i];
#pragma GCC unroll 8
      for (int j = 0; j < kVectors; j++) {
        const Doubles changed = load(x + i * stride + j * kWidth) + v * slope[j];
        store(x + i * stride + j * kWidth, changed);
        sum[j] += h * changed;
      }
    };
    const int length = std::max(step.length, next.length);
    int i = 0;
    for (; i + kRows <= length; i += kRows)
#pragma GCC unroll 4
      for (int r = 0; r < kRows; r++) passRow(i + r, sums[r]);
#pragma GCC unroll 4
    for (int r = 0; r < kRows - 1; r++)
      if (i + r < length) passRow(i + r, sums[r]);
#pragma GCC unroll 8
    for (int j = 0; j < kVectors; j++) {
#pragma GCC unroll 4
      for (int r = 1; r < kRows; r++) sums[0][j] += sums[r][j];
      slope[j] = next.gain * sums[0][j];
    }
    step = next;
  }
}

// X has rows of `width` numbers, a whole number of vectors.
template <class StepAt>
void takeSteps(int steps, const StepAt& stepAt, int width, double* x) {
  if (steps <= 0) return;
  inTiles<6>(width / kWidth, [&](auto vectors, int j) { takeStepsInTile<vectors()>(steps, stepAt, x + j, width); });
}

}  // namespace
