// Float64 matrix products on top of simd.h, for matrices of any width.
#pragma once
#include "simd.h"

namespace {

constexpr int kWidth = kLanes<double>;
using Doubles = Vector<double>;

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

// The lower triangle of C = A B (or C += A B), and a little beyond it. B and C have rows of whole vectors.
template <bool kAdd = false>
inline void multiplyLower(int size, int depth, Strided<double> a, Rows<const double> b, Rows<double> c) {
  constexpr int kStrip = (kVectorBytes == 64 ? 2 : 3) * kWidth;
  for (int j = 0; j < size; j += kStrip)
    multiply<kAdd, double>(size - j, std::min(kStrip, padded<double>(size) - j), depth,
                           {a.data + j * a.rowStride, a.rowStride, a.columnStride}, {b.data + j, b.stride},
                           {c.data + j * c.stride + j, c.stride});
}

// Copies the lower triangle onto the upper, in blocks of 2 × 2 to halve the loads and stores.
inline void mirrorLower(int size, Rows<double> c) {
  typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));
  const auto at = [c](int i, int j) { return c.data + i * c.stride + j; };
  for (int i = 0; i + 1 < size; i += 2) {
    for (int j = 0; j < i; j += 2) {
      const Pair top = *reinterpret_cast<Pair*>(at(i, j)), bottom = *reinterpret_cast<Pair*>(at(i + 1, j));
      *reinterpret_cast<Pair*>(at(j, i)) = Pair{top[0], bottom[0]};
      *reinterpret_cast<Pair*>(at(j + 1, i)) = Pair{top[1], bottom[1]};
    }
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

// out = AᵀA, summed over blocks of rows that fit the first-level cache.
inline void gramOfColumns(int rows, int columns, const double* a, double* out) {
  static thread_local Buffer<double> blockSpace, sumSpace;
  const ptrdiff_t stride = padded<double>(columns);
  const int blockRows = std::max<int>(32, 2560 / std::max(columns, 1));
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
  for (ptrdiff_t i = 0; i < rows; i++)
    for (ptrdiff_t j = 0; j < columns; j++) transposed[j * rows + i] = a[i * columns + j];
  gramOfColumns(columns, rows, transposed, out);
}

}  // namespace
