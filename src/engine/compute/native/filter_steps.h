// A sequence of rank-one changes, x ← x + gain (h·x) v, to every column x of a matrix. Reflections are such steps,
// and so are the observations of a serial filter.
#pragma once
#include "filter_products.h"

namespace {

struct Step {
  const double *h, *v;
  double gain;
  // Beyond this, h and v are zero. They must be readable as far as any step within three places reaches.
  int length;
};

// One pass over X makes two steps and takes the sums of the next two, so that it is not held up by loads and stores.
template <int kVectors, class StepAt>
inline void takeStepsInTile(int steps, const StepAt& stepAt, double* x, ptrdiff_t stride) {
  // A narrow tile takes two rows at a time, or it would wait on its few sums.
  constexpr int kRows = kVectors == 1 ? 2 : 1;
  Doubles slopes[2][kVectors] = {};
  Step made[2] = {stepAt(0), stepAt(0)};
  for (int s = 0; s < steps + 2; s += 2) {
    const Step next[2] = {stepAt(std::min(s, steps - 1)), stepAt(std::min(s + 1, steps - 1))};
    const double overlap = dot(next[0].length, next[1].h, next[0].v), secondGain = s + 1 < steps ? next[1].gain : 0;
    Doubles sums[kRows][2][kVectors] = {};
    const auto passRow = [&](int i, Doubles(&sum)[2][kVectors]) {
      const double v0 = made[0].v[i], v1 = made[1].v[i], h0 = next[0].h[i], h1 = next[1].h[i];
#pragma GCC unroll 8
      for (int j = 0; j < kVectors; j++) {
        const Doubles changed = load(x + i * stride + j * kWidth) + v0 * slopes[0][j] + v1 * slopes[1][j];
        store(x + i * stride + j * kWidth, changed);
        sum[0][j] += h0 * changed;
        sum[1][j] += h1 * changed;
      }
    };
    const int length = std::max({made[0].length, made[1].length, next[0].length, next[1].length});
    int i = 0;
    for (; i + kRows <= length; i += kRows) {
      passRow(i, sums[0]);
      if (kRows > 1) passRow(i + 1, sums[kRows - 1]);
    }
    if (kRows > 1 && i < length) passRow(i, sums[0]);
#pragma GCC unroll 8
    for (int j = 0; j < kVectors; j++) {
      if (kRows > 1) sums[0][0][j] += sums[kRows - 1][0][j], sums[0][1][j] += sums[kRows - 1][1][j];
      slopes[0][j] = next[0].gain * sums[0][0][j];
      slopes[1][j] = secondGain * (sums[0][1][j] + overlap * slopes[0][j]);
    }
    made[0] = next[0], made[1] = next[1];
  }
}

// X has rows of `width` numbers, a whole number of vectors.
template <class StepAt>
void takeSteps(int steps, const StepAt& stepAt, int width, double* x) {
  if (steps <= 0) return;
  inTiles<kWide ? 5 : 2>(width / kWidth,
                         [&](auto vectors, int j) { takeStepsInTile<vectors()>(steps, stepAt, x + j, width); });
}

}  // namespace
