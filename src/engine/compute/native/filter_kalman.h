// From a domain's observations to its analysis. linear-algebra/observations.ts has the definitions.
#pragma once
#include <cstdint>

#include "filter_ensemble.h"
#include "filter_tridiagonal.h"

namespace {

struct Observed {
  int members, count;
  const double *perturbations, *innovation;
  const int32_t* selected;
  const double* precision;
  // [member + 1, member], or null.
  const double* summed;
};

// Rows `first` onwards of √scale Z, in whole vectors, and of √scale z.
inline void whiten(const Observed& observed, double scale, int first, int rows, double* z, double* innovation) {
  constexpr int kRowsAhead = 12;
  const int members = observed.members, stride = padded<double>(members), whole = members / kWidth * kWidth;
  for (int i = 0; i < rows; i++) innovation[i] = std::sqrt(scale * observed.precision[first + i]);
  for (int i = 0; i < rows; i++, z += stride) {
    // The rows lie anywhere in an array that is larger than the cache.
    const ptrdiff_t row = observed.selected[first + i];
    const ptrdiff_t later = observed.selected[std::min(first + i + kRowsAhead, observed.count - 1)];
    for (int m = 0; m < members; m += 8) __builtin_prefetch(observed.perturbations + later * members + m);
    __builtin_prefetch(observed.innovation + later);
    const double root = innovation[i], *from = observed.perturbations + row * members;
    innovation[i] = root * observed.innovation[row];
    for (int m = 0; m < whole; m += kWidth) store(z + m, root * load(from + m));
    if (whole == members) continue;
    store(z + whole, Doubles{});
    for (int m = whole; m < members; m++) z[m] = root * from[m];
  }
}

// Calls `use(rows, Z, z)` for one block of whitened observations after another.
template <class Use>
inline void inWhitenedBlocks(const Observed& observed, double scale, const Use& use) {
  static thread_local Buffer<double> space;
  const int stride = padded<double>(observed.members), most = blockRowsOf(observed.members);
  double *z = space.reserve(size_t(most) * (stride + 1)), *innovation = z + most * stride;
  for (int first = 0; first < observed.count; first += most) {
    const int rows = std::min(most, observed.count - first);
    whiten(observed, scale, first, rows, z, innovation);
    use(rows, Rows<const double>{z, stride}, innovation);
  }
}

// Fills [member + 1, member], which must be zero and in whole vectors, with scale ZᵀZ and then scale zᵀZ.
inline void sumObservations(const Observed& observed, double scale, Rows<double> sums) {
  const int members = observed.members;
  if (observed.summed)
    for (ptrdiff_t i = 0; i <= members; i++)
      for (int j = 0; j < members; j++) sums.data[i * sums.stride + j] = scale * observed.summed[i * members + j];
  inWhitenedBlocks(observed, scale, [&](int rows, Rows<const double> z, const double* innovation) {
    multiplyLower<true>(members, rows, {z.data, 1, z.stride}, z, sums);
    multiply<true, double>(1, z.stride, rows, {innovation, 0, 1}, z, {sums.data + members * sums.stride, 0});
  });
  mirrorLower(members, sums);
}

inline void misfits(const Observed& observed, double* out) {
  static thread_local Buffer<double> space;
  const int stride = padded<double>(observed.members);
  double* sums = space.reserve(stride);
  std::fill_n(sums, stride, 0.0);
  inWhitenedBlocks(observed, 1, [&](int rows, Rows<const double> z, const double* innovation) {
    for (int m = 0; m < stride; m += kWidth) {
      Doubles sum = load(sums + m);
      for (int i = 0; i < rows; i++) {
        const Doubles value = load(z.data + i * stride + m);
        sum += value * (0.5 * value - innovation[i]);
      }
      store(sums + m, sum);
    }
  });
  std::copy_n(sums, observed.members, out);
}

// The Kalman transform of one domain, as an operator: x′ ↦ (x′·w) 1 + inflation S x′.
class KalmanTransform {
 public:
  bool prepare(const Observed& observed, double prior, double inflation) {
    members_ = observed.members, stride_ = padded<double>(members_), inflation_ = inflation;
    count_ = observed.count;
    inObservationSpace_ = !observed.summed && count_ <= kObservationSpaceShare * members_;
    const size_t block = size_t(members_) * kBlockElements, area = size_t(stride_) * stride_;
    work_ = space_.reserve(3 * block + kBlockElements + 3 * area);
    image_ = work_ + block, unit_ = image_ + block, along_ = unit_ + block;
    z_ = along_ + kBlockElements, transposed_ = z_ + area, weights_ = transposed_ + area;
    if (!inObservationSpace_) {
      sumObservations(observed, 1 / prior, root_.start(members_));
      return root_.factor(inflation, false);
    }
    const Rows<double> gram = root_.start(count_);
    whiten(observed, 1 / prior, 0, count_, z_, gram.data + count_ * gram.stride);
    for (int m = 1; m <= members_ && count_ > 0; m++) store(transposed_ + m * gram.stride - kWidth, Doubles{});
    transpose(count_, members_, {z_, stride_}, {transposed_, gram.stride});
    multiplyLower(count_, members_, {z_, stride_, 1}, {transposed_, gram.stride}, gram);
    mirrorLower(count_, gram);
    // An observation without spread changes nothing, but a huge innovation of its own would cost the others digits.
    for (int i = 0; i < count_; i++)
      if (gram.data[i * gram.stride + i] == 0) gram.data[count_ * gram.stride + i] = 0;
    return root_.factor(inflation, true);
  }

  template <class T>
  void update(Members<T> ensemble, int count, double relaxation) {
    // For many elements it pays to transform the identity first, and then to multiply by that.
    const double direct = root_.cost() + (inObservationSpace_ ? 2.0 * count_ * members_ : 0);
    const double elements = padded<double>(count), product = kProductCost * members_ * members_;
    if (elements * direct > stride_ * direct + elements * product)
      return transformEnsemble(members_, ensemble, count, weights(), relaxation);
    updateEnsemble(members_, ensemble, count, relaxation, [this](auto, int width, const double* old, double* next) {
      apply(width, old, next);
    });
  }

 private:
  static constexpr double kObservationSpaceShare = 0.75;
  // A plain product gets through its multiplications faster than the operator does.
  static constexpr double kProductCost = 0.8;

  // In observation space, S = I + Zᵀ f(ZZᵀ) Z and w = Zᵀ(I + ZZᵀ)⁻¹z.
  void apply(int width, const double* old, double* next) {
    if (inObservationSpace_) {
      multiply<false, double>(count_, width, members_, {z_, stride_, 1}, {old, width}, {work_, width});
      root_.apply(width, work_, image_, along_);
      multiply<false, double>(members_, width, count_, {z_, 1, stride_}, {image_, width}, {next, width});
    } else {
      std::copy_n(old, members_ * width, work_);
      root_.apply(width, work_, next, along_);
    }
    const double kept = inObservationSpace_ ? inflation_ : 0;
    const int end = members_ * width;
    for (int e = 0; e < width; e += kWidth) {
      const Doubles along = load(along_ + e);
      for (int at = e; at < end; at += width) store(next + at, load(next + at) + kept * load(old + at) + along);
    }
  }

  // Tᵀ
  Strided<double> weights() {
    for (int first = 0; first < members_; first += kBlockElements) {
      const int count = std::min(kBlockElements, members_ - first), width = padded<double>(count);
      std::fill_n(unit_, members_ * width, 0.0);
      for (int e = 0; e < count; e++) unit_[(first + e) * width + e] = 1;
      // The transposed observations have served, and leave room for a block.
      apply(width, unit_, transposed_);
      copyRows(members_, width, {transposed_, width}, {weights_ + first, stride_});
    }
    return {weights_, stride_, 1};
  }

  int members_, stride_, count_;
  bool inObservationSpace_;
  double inflation_;
  Tridiagonal root_;
  Buffer<double> space_;
  double *work_, *image_, *unit_, *along_, *z_, *transposed_, *weights_;
};

// linear-algebra/observations.ts explains the quadrature.
inline void matchMoments(int members, const double* weights, int nodes, const double* node, double* out) {
  constexpr double kLeastWeight = 1e-40;
  static thread_local Buffer<double> space;
  const ptrdiff_t stride = padded<double>(members);
  double* w = space.reserve((size_t(nodes) + members + 1) * stride);
  double *terms = w + stride, *sums = terms + nodes * stride;
  for (int i = 0; i < stride; i++) w[i] = i < members && weights[i] >= kLeastWeight ? weights[i] : 0;
  for (int k = 0; k < nodes; k++) {
    double* row = terms + k * stride;
    Doubles lanes{};
    for (int i = 0; i < stride; i += kWidth) {
      const Doubles g = load(w + i) / (load(w + i) + node[2 * k]);
      store(row + i, g);
      lanes += g;
    }
    const double factor = std::sqrt(node[2 * k + 1] / sumOfLanes(lanes));
    for (int i = 0; i < stride; i += kWidth) store(row + i, factor * load(row + i));
  }
  std::fill_n(sums, members * stride, 0.0);
  for (int first = 0, most = blockRowsOf(members); first < nodes; first += most) {
    const double* block = terms + first * stride;
    multiplyLower<true>(members, std::min(most, nodes - first), {block, 1, stride}, {block, stride}, {sums, stride});
  }
  mirrorLower(members, {sums, stride});
  for (ptrdiff_t i = 0; i < members; i++) {
    double* row = sums + i * stride;
    Doubles others{};
    row[i] = 0;
    for (int j = 0; j < stride; j += kWidth) others += load(row + j);
    row[i] = -sumOfLanes(others);
    const double weight = weights[i];
    for (int j = 0; j < members; j++) out[i * members + j] = weight - row[j];
  }
}

}  // namespace
