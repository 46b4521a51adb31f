// Float64 matrix products on top of simd.h, for matrices of any width.
#pragma once
#include <type_traits>

#include "simd.h"

namespace {

constexpr int kWidth = kLanes<double>;
using Doubles = Vector<double>;
// AVX-512 has 32 vector registers, and the others 16.
constexpr bool kWide = kVectorBytes == 64;

// Copies rows × columns numbers between matrices with different strides.
inline void copyRows(int rows, int columns, Rows<const double> from, Rows<double> to) {
  for (int i = 0; i < rows; i++) std::copy_n(from.data + i * from.stride, columns, to.data + i * to.stride);
}

// The matrix with rows of whole vectors: itself if they are, else a copy in `space`, filled out with zeros.
inline Rows<const double> inWholeVectors(int rows, int columns, const double* matrix, Buffer<double>& space) {
  const ptrdiff_t stride = padded<double>(columns);
  if (stride == columns) return {matrix, stride};
  double* copy = space.reserve(rows * stride);
  for (int i = 1; i <= rows; i++) store(copy + i * stride - kWidth, Doubles{});
  copyRows(rows, columns, {matrix, columns}, {copy, stride});
  return {copy, stride};
}

// Calls `tile(size, first)` for tiles of nearly equal size, at most kMost vectors, that cover `vectors`.
// `size` is a constant of its type, and `first` counts numbers.
template <int kMost, class Tile>
inline void inTiles(int vectors, const Tile& tile, int first = 0) {
  for (; vectors > 0 && (vectors - 1) / ((vectors - 1) / kMost + 1) + 1 == kMost; vectors -= kMost) {
    tile(std::integral_constant<int, kMost>{}, first);
    first += kMost * kWidth;
  }
  if constexpr (kMost > 1)
    if (vectors > 0) inTiles<kMost - 1>(vectors, tile, first);
}

inline double sumOfLanes(Doubles lanes) {
  double half[kWidth];
  store(half, lanes);
#pragma GCC unroll 4
  for (int width = kWidth / 2; width > 0; width /= 2)
#pragma GCC unroll 4
    for (int lane = 0; lane < width; lane++) half[lane] += half[lane + width];
  return half[0];
}

inline double dot(ptrdiff_t count, const double* a, const double* b) {
  Doubles lanes{};
  ptrdiff_t i = 0;
  for (; i + kWidth <= count; i += kWidth) lanes += load(a + i) * load(b + i);
  double sum = sumOfLanes(lanes);
  for (; i < count; i++) sum += a[i] * b[i];
  return sum;
}

// The lower triangle of C = A B (or C += A B), and a little beyond it. B and C have rows of whole vectors.
template <bool kAdd = false>
void multiplyLower(int size, int depth, Strided<double> a, Rows<const double> b, Rows<double> c) {
  constexpr int kRows = kWide ? 8 : 4;
  for (int i = 0; i < size; i += kRows, a.data += kRows * a.rowStride, c.data += kRows * c.stride) {
    const int rows = std::min(kRows, size - i);
    inTiles<3>(padded<double>(i + rows) / kWidth, [&](auto vectors, int j) {
      multiplyStrip<kAdd, kRows, vectors(), double>(rows, depth, a, {b.data + j, b.stride}, {c.data + j, c.stride});
    });
  }
}

typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));

// Transposes a block of 2 × 2, with half the loads and stores of its four numbers.
inline void transposePairs(Rows<const double> from, Rows<double> to) {
  const Pair top = *reinterpret_cast<const Pair*>(from.data);
  const Pair bottom = *reinterpret_cast<const Pair*>(from.data + from.stride);
  *reinterpret_cast<Pair*>(to.data) = Pair{top[0], bottom[0]};
  *reinterpret_cast<Pair*>(to.data + to.stride) = Pair{top[1], bottom[1]};
}

inline void transpose(int rows, int columns, Rows<const double> from, Rows<double> to) {
  const auto copy = [&](int i, int j) { to.data[j * to.stride + i] = from.data[i * from.stride + j]; };
  for (int i = 0; i + 1 < rows; i += 2) {
    for (int j = 0; j + 1 < columns; j += 2)
      transposePairs({from.data + i * from.stride + j, from.stride}, {to.data + j * to.stride + i, to.stride});
    if (columns % 2) copy(i, columns - 1), copy(i + 1, columns - 1);
  }
  if (rows % 2)
    for (int j = 0; j < columns; j++) copy(rows - 1, j);
}

// Copies the lower triangle onto the upper.
inline void mirrorLower(int size, Rows<double> c) {
  const auto at = [c](int i, int j) { return c.data + i * c.stride + j; };
  for (int i = 0; i + 1 < size; i += 2) {
    for (int j = 0; j < i; j += 2) transposePairs({at(i, j), c.stride}, {at(j, i), c.stride});
    *at(i, i + 1) = *at(i + 1, i);
  }
  if (size % 2)
    for (int j = 0; j < size - 1; j++) *at(j, size - 1) = *at(size - 1, j);
}

// out = aᵀB. A tile of one row would wait on its few sums; this streams through B instead, four rows at a time.
inline void multiplyVector(ptrdiff_t columns, int depth, const double* a, const double* b, double* __restrict out) {
  std::fill_n(out, columns, 0.0);
  int k = 0;
  for (; k + 4 <= depth; k += 4, b += 4 * columns)
    for (ptrdiff_t j = 0; j < columns; j++)
      out[j] += a[k] * b[j] + a[k + 1] * b[columns + j] + a[k + 2] * b[2 * columns + j] + a[k + 3] * b[3 * columns + j];
  for (; k < depth; k++, b += columns)
    for (ptrdiff_t j = 0; j < columns; j++) out[j] += a[k] * b[j];
}

// out = A B, all without gaps between rows.
inline void multiplyDense(int rows, int columns, int depth, const double* a, const double* b, double* out) {
  if (rows == 1) return multiplyVector(columns, depth, a, b, out);
  static thread_local Buffer<double> rightSpace, outSpace;
  const Rows<const double> right = inWholeVectors(depth, columns, b, rightSpace);
  double* result = right.stride == columns ? out : outSpace.reserve(rows * right.stride);
  multiply<false, double>(rows, right.stride, depth, {a, depth, 1}, right, {result, right.stride});
  if (result != out) copyRows(rows, columns, {result, right.stride}, {out, columns});
}

// The rows that a Gram matrix takes at a time, so that they fit the first-level cache.
inline int blockRowsOf(int columns) { return std::max(40, 2560 / std::max(columns, 1)); }

// out = AᵀA.
inline void gramOfColumns(int rows, int columns, const double* a, double* out) {
  static thread_local Buffer<double> blockSpace, sumSpace;
  const ptrdiff_t stride = padded<double>(columns);
  const int blockRows = blockRowsOf(columns);
  double* sum = sumSpace.reserve(columns * stride);
  std::fill_n(sum, columns * stride, 0.0);
  for (int first = 0; first < rows; first += blockRows) {
    const int depth = std::min(blockRows, rows - first);
    const Rows<const double> block = inWholeVectors(depth, columns, a + ptrdiff_t{first} * columns, blockSpace);
    multiplyLower<true>(columns, depth, {block.data, 1, stride}, block, {sum, stride});
  }
  mirrorLower(columns, {sum, stride});
  copyRows(columns, columns, {sum, stride}, {out, columns});
}

// out = A Aᵀ.
inline void gramOfRows(int rows, int columns, const double* a, double* out) {
  static thread_local Buffer<double> space;
  double* transposed = space.reserve(size_t(rows) * columns);
  transpose(rows, columns, {a, columns}, {transposed, rows});
  gramOfColumns(columns, rows, transposed, out);
}

}  // namespace
