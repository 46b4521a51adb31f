// Kernels on an ensemble [member, element] that is stored in either precision.
#pragma once
#include <cmath>
#include <cstdint>

#include "filter_products.h"

namespace {

// Elements transformed at a time, so that a domain of any size stays in the cache.
constexpr int kBlockElements = 48;
constexpr double kLargestRelaxationFactor = 100;

// The members' elements from `first` on. The members need not lie in one array.
template <class T>
struct Members {
  T* const* starts;
  size_t first;
  T* operator[](int member) const { return starts[member] + first; }
};

// x − x is zero for a finite x and NaN otherwise, so one sum tells whether a block needs a closer look.
template <class T>
ptrdiff_t firstNotFinite(const T* values, ptrdiff_t count) {
  constexpr int kBlock = 8 * kLanes<T>;
  ptrdiff_t i = 0;
  for (; i + kBlock <= count; i += kBlock) {
    Vector<T> lanes{};
    for (int j = 0; j < kBlock; j += kLanes<T>) lanes += load(values + i + j) - load(values + i + j);
    T sum = 0;
    for (int lane = 0; lane < kLanes<T>; lane++) sum += lanes[lane];
    if (sum != 0) break;
  }
  for (; i < count; i++)
    if (!std::isfinite(values[i])) return i;
  return -1;
}

// As many numbers as `Doubles` holds, in the ensemble's precision.
template <class T>
struct StoredVector {
  typedef T type __attribute__((vector_size(kWidth * sizeof(T))));
};

// Fills out the last vector with zeros. Nothing beyond `count` is touched: it may belong to another thread.
template <class T>
inline void readRow(int count, const T* from, double* to) {
  int e = 0;
  for (typename StoredVector<T>::type stored; e + kWidth <= count; e += kWidth) {
    std::memcpy(&stored, from + e, sizeof stored);
    store(to + e, __builtin_convertvector(stored, Doubles));
  }
  if (e < count)
    for (int lane = 0; lane < kWidth; lane++) to[e + lane] = e + lane < count ? from[e + lane] : 0;
}

template <class T>
inline void writeRow(int count, const double* means, const double* perturbations, T* to) {
  int e = 0;
  for (; e + kWidth <= count; e += kWidth) {
    const auto stored =
        __builtin_convertvector(load(means + e) + load(perturbations + e), typename StoredVector<T>::type);
    std::memcpy(to + e, &stored, sizeof stored);
  }
  for (; e < count; e++) to[e] = static_cast<T>(means[e] + perturbations[e]);
}

// Removes the mean from one vector of elements and returns it. Taken about the first member, so that an element
// without spread has perturbations of exactly zero.
inline Doubles centre(int members, double* column, ptrdiff_t stride) {
  const Doubles origin = load(column);
  Doubles mean{};
  for (int m = 1; m < members; m++) mean += load(column + m * stride) - origin;
  mean /= members;
  for (int m = 0; m < members; m++) store(column + m * stride, load(column + m * stride) - origin - mean);
  return origin + mean;
}

inline void relax(int members, const double* old, double* next, ptrdiff_t stride, double weight) {
  Doubles mean{}, oldSquares{}, newSquares{}, factor{};
  for (int m = 0; m < members; m++) mean += load(next + m * stride);
  mean /= members;
  for (int m = 0; m < members; m++) {
    const Doubles before = load(old + m * stride), after = load(next + m * stride) - mean;
    oldSquares += before * before;
    newSquares += after * after;
  }
  for (int lane = 0; lane < kWidth; lane++) {
    const bool shrank = newSquares[lane] > 0 && newSquares[lane] < oldSquares[lane];
    const double ratio = shrank ? std::sqrt(oldSquares[lane] / newSquares[lane]) : 1;
    factor[lane] = std::min(1 + weight * (ratio - 1), kLargestRelaxationFactor);
  }
  for (int m = 0; m < members; m++) store(next + m * stride, mean + factor * (load(next + m * stride) - mean));
}

// Asks for `count` elements of some members that follow the block, while there is other work to do. After a domain
// comes the next one. The addresses may lie beyond the ensemble, which does no harm to a prefetch.
template <class T>
inline void prefetch(int members, Members<T> block, int count, int width) {
  constexpr size_t kLine = 64;
  for (int m = 0; m < members; m++) {
    const uintptr_t last = reinterpret_cast<uintptr_t>(block[m]) + (width - kWidth) * sizeof(T);
    for (size_t ahead = kLine - 1; ahead < (count + kWidth) * sizeof(T) + kLine - 1; ahead += kLine)
      __builtin_prefetch(reinterpret_cast<const void*>(last + ahead), 0, 2);
  }
}

// `transform(block, width, old, next)` gives a block's new members, less the old mean, from its perturbations. Both
// are [member, width], where the width is a whole number of vectors.
template <class T, class Transform>
void updateEnsemble(int members, Members<T> ensemble, int count, double relaxation, const Transform& transform) {
  static thread_local Buffer<double> space;
  double* old = space.reserve((2 * size_t(members) + 1) * kBlockElements);
  double *next = old + members * kBlockElements, *means = next + members * kBlockElements;
  for (; count > 0; count -= kBlockElements, ensemble.first += kBlockElements) {
    const int width = std::min(count, kBlockElements), stride = padded<double>(width);
    for (int m = 0; m < members; m++) readRow(width, ensemble[m], old + m * stride);
    for (int e = 0; e < stride; e += kWidth) store(means + e, centre(members, old + e, stride));
    transform(ensemble, stride, old, next);
    if (relaxation > 0)
      for (int e = 0; e < stride; e += kWidth) relax(members, old + e, next + e, stride, relaxation);
    for (int m = 0; m < members; m++) writeRow(width, means, next + m * stride, ensemble[m]);
  }
}

// `weights` is Tᵀ.
template <class T>
void transformEnsemble(int members, Members<T> ensemble, int count, Strided<double> weights, double relaxation) {
  constexpr int kRows = kWide ? 8 : 4;
  updateEnsemble(members, ensemble, count, relaxation, [&](auto block, int width, const double* old, double* next) {
    for (int m = 0; m < members; m += kRows) {
      const int rows = std::min(kRows, members - m);
      const Strided<double> strip{weights.data + m * weights.rowStride, weights.rowStride, weights.columnStride};
      prefetch<T>(rows, {block.starts + m, block.first}, std::min(count, kBlockElements), width);
      inTiles<3>(width / kWidth, [&](auto vectors, int j) {
        multiplyStrip<false, kRows, vectors(), double>(rows, members, strip, {old + j, width},
                                                       {next + m * width + j, width});
      });
    }
  });
}

}  // namespace
