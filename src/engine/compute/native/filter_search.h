// The observations near a place on the sphere, from the k-d tree of sphere/neighbours.ts, and their weights.
#pragma once
#include <array>
#include <cmath>
#include <cstdint>

#include "filter_products.h"

namespace {

struct SphereSearch {
  int leafPoints;
  const double *points, *boxes;
  const int32_t* order;
  double centre[3], limit;
  int32_t* found;
  double* squares;

  // Adds the points of a node that are within the limit to the `count` found so far.
  int visit(ptrdiff_t node, int from, int to, int count) const {
    double nearest = 0, farthest = 0;
    for (int d = 0; d < 3; d++) {
      const double below = boxes[6 * node + 2 * d] - centre[d], above = centre[d] - boxes[6 * node + 2 * d + 1];
      const double gap = std::max(std::max(below, above), 0.0), span = std::min(below, above);
      nearest += gap * gap, farthest += span * span;
    }
    if (nearest > limit) return count;
    if (to - from <= leafPoints || farthest <= limit) return scan(from, to, count);
    const int middle = from + (to - from) / 2;
    return visit(2 * node + 2, middle, to, visit(2 * node + 1, from, middle, count));
  }

  int scan(ptrdiff_t from, ptrdiff_t to, int count) const {
    const double x = centre[0], y = centre[1], z = centre[2], most = limit;
    for (ptrdiff_t i = from; i < to; i++) {
      const double dx = points[3 * i] - x, dy = points[3 * i + 1] - y, dz = points[3 * i + 2] - z;
      const double square = dx * dx + dy * dy + dz * dz;
      found[count] = order[i], squares[count] = square;
      count += square <= most;
    }
    return count;
  }
};

// Turns squared chords, none above `limit`, into angles times the radius.
inline void arcsOfChords(int count, double limit, double radius, double* __restrict values) {
  // Up to a quarter of the way round, the series of asin(x)/x is short, and unlike the library's it runs in vectors.
  constexpr int kMostTerms = 52;
  if (limit > 2) {
    for (int i = 0; i < count; i++) values[i] = radius * 2 * std::asin(std::min(std::sqrt(values[i]) / 2, 1.0));
    return;
  }
  static const auto series = [] {
    std::array<double, kMostTerms> terms{1};
    for (int k = 1; k < kMostTerms; k++) terms[k] = terms[k - 1] * (2 * k - 1) * (2 * k - 1) / (8.0 * k * (2 * k + 1));
    return terms;
  }();
  int last = 0;
  for (double power = 1; last + 1 < kMostTerms && series[last + 1] * (power *= limit) > 2e-17;) last++;
  constexpr int kBlock = 4 * kWidth;
  for (int first = 0; first < count; first += kBlock) {
    const int size = std::min(kBlock, count - first);
    double square[kBlock] = {}, sum[kBlock];
    std::copy_n(values + first, size, square);
    Doubles sums[4] = {};
    for (int k = last; k >= 0; k--)
#pragma GCC unroll 4
      for (int j = 0; j < 4; j++) sums[j] = sums[j] * load(square + j * kWidth) + series[k];
    for (int j = 0; j < 4; j++) store(sum + j * kWidth, sums[j]);
    for (int i = 0; i < kBlock; i++) sum[i] *= radius * std::sqrt(square[i]);
    std::copy_n(sum, size, values + first);
  }
}

// As gaspariCohn in filters/tapers.ts.
inline void gaspariCohn(int count, double support, const double* __restrict distance, double* __restrict weight) {
  for (int i = 0; i < count; i++) {
    const double z = 2 * (distance[i] / support), far = std::min(std::max(z, 1.0), 2.0), square = (2 - far) * (2 - far);
    const double inner = 1 + z * z * (-5.0 / 3 + z * (5.0 / 8 + z * (0.5 - z / 4)));
    const double outer = square * square * (far * (far + 2) - 0.5) / (12 * far);
    weight[i] = z <= 1 ? inner : outer;
  }
}

}  // namespace
