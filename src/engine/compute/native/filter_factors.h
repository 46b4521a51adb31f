// Roots and factors of symmetric matrices. linear-algebra/inverse-sqrt.ts explains the iteration and its constants.
#pragma once
#include <cmath>
#include <utility>

#include "filter_products.h"

namespace {

constexpr double kLargestCondition = 1e14, kLeastDesignLow = 0.1, kSeriesRadius = 0.04, kSeriesTolerance = 4e-15;
constexpr int kLargestDegree = 10;

// Operations on symmetric matrices of one size, with rows of whole vectors.
struct Symmetric {
  int size;
  ptrdiff_t stride;

  // out = A B, for A and B that commute.
  void times(const double* a, const double* b, double* out) const {
    multiplyLower(size, size, {a, 1, stride}, {b, stride}, {out, stride});
    mirrorLower(size, {out, stride});
  }
  // out = scale A + diagonal I
  void scaleAndShift(const double* a, double scale, double diagonal, double* out) const {
    for (ptrdiff_t i = 0; i < size * stride; i += kWidth) store(out + i, scale * load(a + i));
    for (int i = 0; i < size; i++) out[i * stride + i] += diagonal;
  }
};

inline bool inverseSqrt(int size, const double* gram, double shift, double* out) {
  const double ceiling = 1 + std::sqrt(dot(ptrdiff_t{size} * size, gram, gram)) / shift;
  if (!(ceiling <= kLargestCondition)) return false;

  static thread_local Buffer<double> gramSpace, space;
  const Symmetric matrices{size, padded<double>(size)};
  const ptrdiff_t area = size * matrices.stride;
  double *m = space.reserve(4 * area), *t = m + area, *z = t + area, *spare = z + area;
  // Products never write the filling above the last strip, where leftovers could be slow subnormal numbers.
  if (matrices.stride != size) std::fill_n(m, 4 * area, 0.0);
  bool zIsIdentity = true;
  const auto multiplyZ = [&] {
    if (zIsIdentity) std::copy_n(t, area, spare);
    else matrices.times(z, t, spare);
    std::swap(z, spare);
    zIsIdentity = false;
  };

  matrices.scaleAndShift(inWholeVectors(size, size, gram, gramSpace).data, 1 / (shift * ceiling), 1 / ceiling, m);
  double low = 1 / std::sqrt(ceiling);
  const auto radius = [&] { return (1 - low * low) / (1 + low * low); };
  while (radius() > kSeriesRadius) {
    const double design = std::max(low, kLeastDesignLow);
    const double a = std::sqrt(3 / (1 + design + design * design));
    matrices.scaleAndShift(m, -0.5 * a * a * a, 1.5 * a, t);
    multiplyZ();
    matrices.times(m, t, spare);
    matrices.times(spare, t, m);
    low *= 0.5 * a * (3 - a * a * low * low);
  }

  const double centre = (1 + low * low) / 2;
  int degree = 2;
  while (degree < kLargestDegree && std::pow(radius(), degree + 1) > kSeriesTolerance) degree += 2;
  double binomial[kLargestDegree + 1] = {1};
  for (int k = 1; k <= degree; k++) binomial[k] = binomial[k - 1] * (1 - 0.5 / k);
  double* square = gramSpace.reserve(area);
  matrices.scaleAndShift(m, -1 / centre, 1, m);
  matrices.times(m, m, square);
  matrices.scaleAndShift(square, binomial[degree], 0, spare);
  for (int k = degree - 2; k >= 0; k -= 2) {
    for (ptrdiff_t i = 0; i < area; i += kWidth) store(t + i, binomial[k + 1] * load(m + i) + load(spare + i));
    for (int i = 0; i < size; i++) t[i * matrices.stride + i] += binomial[k];
    if (k > 0) matrices.times(square, t, spare);
  }
  multiplyZ();
  const double scale = 1 / std::sqrt(ceiling * centre);
  for (ptrdiff_t i = 0; i < size; i++)
    for (int j = 0; j < size; j++) out[i * size + j] = scale * z[i * matrices.stride + j];
  return true;
}

// Column by column, because the rows of one column do not wait for each other.
inline bool cholesky(ptrdiff_t size, double* a) {
  for (ptrdiff_t j = 0; j < size; j++) {
    double* pivotRow = a + j * size;
    const double rest = pivotRow[j] - dot(j, pivotRow, pivotRow);
    if (!(rest > 0)) return false;
    pivotRow[j] = std::sqrt(rest);
    const double inverse = 1 / pivotRow[j];
    for (double* row = pivotRow + size; row < a + size * size; row += size)
      row[j] = (row[j] - dot(j, row, pivotRow)) * inverse;
  }
  return true;
}

// Forward substitution: a product takes off the rows solved so far, and only a few rows are left to do one by one.
inline void solveLower(int size, int columns, const double* factor, double* b) {
  constexpr int kBlock = 4;
  static thread_local Buffer<double> space;
  const ptrdiff_t stride = padded<double>(columns);
  double *x = space.reserve((size_t(size) + kBlock) * stride), *solved = x + size * stride;
  std::fill_n(x, size * stride, 0.0);
  copyRows(size, columns, {b, columns}, {x, stride});
  for (int first = 0; first < size; first += kBlock) {
    const int rows = std::min(kBlock, size - first);
    multiply<false, double>(rows, stride, first, {factor + ptrdiff_t{first} * size, size, 1}, {x, stride},
                            {solved, stride});
    for (ptrdiff_t i = first; i < first + rows; i++) {
      const double inverse = 1 / factor[i * size + i];
      for (ptrdiff_t j = 0; j < stride; j += kWidth) {
        Doubles rest = load(x + i * stride + j) - load(solved + (i - first) * stride + j);
        for (ptrdiff_t k = first; k < i; k++) rest -= factor[i * size + k] * load(x + k * stride + j);
        store(x + i * stride + j, rest * inverse);
      }
    }
  }
  copyRows(size, columns, {x, stride}, {b, columns});
}

}  // namespace
