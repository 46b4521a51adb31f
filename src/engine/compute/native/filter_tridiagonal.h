// Functions of a positive semi-definite G, without its eigenvectors. Reflections give G = Q J Qᵀ with a tridiagonal J.
// The inverse root is a short sum of inverses, and a tridiagonal matrix is cheap to solve with.
#pragma once
#include <cmath>
#include <vector>

#include "filter_factors.h"
#include "filter_steps.h"

namespace {

// Poles are taken this many at a time.
constexpr int kPoleGroup = 4;

// x^−½ ≈ Σ weight/(x + shift) for x from 1 to a ceiling. This is Zolotarev's best approximation: the midpoint rule for
// (2/π) ∫ dt/(t² + x) with t = sc(u, k) and k² = 1 − 1/ceiling. Its error is about 4 exp(−2π count K′/K).
struct Poles {
  int count = 0;
  // Filled out to whole vectors.
  std::vector<double> shift, weight;

  Poles() = default;
  explicit Poles(long double ceiling) {
    constexpr long double kPi = 3.141592653589793238462643383279502884L, kDigits = 36;
    constexpr int kHalvings = 10;
    // The arithmetic-geometric mean gives K, and the ratios from which the amplitude of u is found.
    long double ratios[kHalvings];
    const auto meanOf = [&](long double b) {
      long double a = 1;
      for (long double& ratio : ratios) {
        const long double root = std::sqrt(a * b);
        ratio = (a - b) / (a + b);
        a = (a + b) / 2, b = root;
      }
      return a;
    };
    const long double otherMean = meanOf(std::sqrt(1 - 1 / ceiling)), mean = meanOf(1 / std::sqrt(ceiling));
    count = kPoleGroup * int(std::ceil(kDigits * otherMean / mean / (2 * kPi * kPoleGroup)));
    shift.resize(padded<double>(count)), weight.resize(shift.size());
    for (int j = 0; j < count / 2; j++) {
      long double amplitude = std::ldexp(kPi / 2 * (j + 0.5L) / count, kHalvings);
      for (int n = kHalvings - 1; n >= 0; n--) amplitude = (amplitude + std::asin(ratios[n] * std::sin(amplitude))) / 2;
      const auto set = [&](int pole, long double square) {
        shift[pole] = square;
        weight[pole] = std::sqrt((1 + square) * (1 + square / ceiling)) / (mean * count);
      };
      // The upper half by symmetry, because the tangent would lose its digits there.
      const long double square = std::tan(amplitude) * std::tan(amplitude);
      set(j, square), set(count - 1 - j, ceiling / square);
    }
  }

  // For a ceiling of at least 1 and below 2⁶³.
  static const Poles& upTo(double ceiling) {
    static thread_local Poles byExponent[64];
    const int exponent = std::ilogb(ceiling) + 1;
    if (!byExponent[exponent].count) byExponent[exponent] = Poles(std::ldexp(1.0L, exponent));
    return byExponent[exponent];
  }
};

class Tridiagonal {
 public:
  // Gives room for [size + 1, size], with rows of whole vectors and all zero: for G, and then a vector b.
  Rows<double> start(int size) {
    size_ = size, stride_ = padded<double>(size);
    const ptrdiff_t area = (size + 1) * stride_;
    matrix_ = space_.reserve(2 * area + 7 * stride_);
    reflectors_ = matrix_ + area;
    gain_ = reflectors_ + area, diagonal_ = gain_ + stride_, beside_ = diagonal_ + stride_;
    solution_ = beside_ + stride_, product_ = solution_ + stride_, change_ = product_ + stride_;
    std::fill_n(matrix_, area, 0.0);
    return {matrix_, stride_};
  }

  // Prepares f(G) = scale (I + G)^−½, or with `ofDecrease` f(G) = scale ((I + G)^−½ − I)/G.
  // False if G is not finite, or too large for float64 to resolve I + G.
  bool factor(double scale, bool ofDecrease) {
    double trace = 0;
    for (int i = 0; i < size_; i++) trace += matrix_[i * stride_ + i];
    if (!(trace >= 0 && trace <= kLargestCondition)) return false;
    reduce();
    double ceiling = 1;
    for (int i = 0; i < size_; i++) {
      const double radius = (i ? std::abs(beside_[i - 1]) : 0) + (i + 1 < size_ ? std::abs(beside_[i]) : 0);
      ceiling = std::max(ceiling, 1 + diagonal_[i] + radius);
    }
    if (!(ceiling <= 4 * kLargestCondition)) return false;
    factorShifted(Poles::upTo(ceiling), scale, ofDecrease);
    solveForLast();
    return true;
  }

  // For each column x of X [size, width]: out = f(G) x, and along = xᵀ(I + G)⁻¹b. X is overwritten.
  void apply(int width, double* x, double* out, double* along) const {
    reflect(size_ - 1, -1, width, x);
    multiply<false, double>(1, width, size_, {solution_, 0, 1}, {x, width}, {along, width});
    std::fill_n(out, ptrdiff_t{size_} * width, 0.0);
    inTiles<kWide ? 4 : 2>(width / kWidth, [&](auto vectors, int j) {
      for (int pole = 0; pole < poles_; pole += kPoleGroup) {
        sweep<vectors()>(downwards_ + pole, 0, 1, x + j, out + j, width);
        sweep<vectors()>(upwards_ + pole, size_ - 1, -1, x + j, out + j, width);
      }
    });
    reflect(1, 1, width, out);
  }

  // The multiplications that `apply` spends on one column.
  double cost() const { return size_ * (2.0 * size_ + 4 * poles_); }

 private:
  // Its square could be subnormal, and beside 1 it is nothing.
  static constexpr double kNegligibleSquare = 1e-120;

  // Reflector k, I + gain vvᵀ, gathers the first k + 1 entries of row k + 1 into the last of them.
  const double* makeReflector(int k) {
    const double* x = matrix_ + (k + 1) * stride_;
    double* v = reflectors_ + k * stride_;
    Doubles lane, squares{};
    for (int i = 0; i < kWidth; i++) lane[i] = i;
    const int end = std::min<int>(padded<double>(k + 4), stride_);
    for (int j = 0; j < end; j += kWidth) {
      const Doubles kept = lane + double(j) <= double(k) ? load(x + j) : Doubles{};
      squares += kept * kept;
      store(v + j, kept);
    }
    const double square = sumOfLanes(squares), last = x[k];
    const bool isNeeded = k > 0 && square > kNegligibleSquare;
    const double norm = isNeeded ? std::copysign(std::sqrt(square), last) : 0;
    v[k] = last + norm;
    gain_[k] = isNeeded ? -1 / (square + last * norm) : 0;
    beside_[k] = isNeeded ? -norm : last;
    return v;
  }

  // On the first `rows` rows and columns: A ← A + vwᵀ + wvᵀ, and then product = A next.
  template <int kVectors>
  void changeAndMultiply(int rows, int first, const double* v, const double* w, const double* next) {
    Doubles vs[kVectors], ws[kVectors], sums[kVectors] = {};
#pragma GCC unroll 8
    for (int j = 0; j < kVectors; j++) vs[j] = load(v + first + j * kWidth), ws[j] = load(w + first + j * kWidth);
    double* row = matrix_ + first;
    const ptrdiff_t stride = stride_;
    for (int i = 0; i < rows; i++, row += stride) {
      const double vi = v[i], wi = w[i], factor = next[i];
#pragma GCC unroll 8
      for (int j = 0; j < kVectors; j++) {
        const Doubles changed = load(row + j * kWidth) + vi * ws[j] + wi * vs[j];
        store(row + j * kWidth, changed);
        sums[j] += factor * changed;
      }
    }
#pragma GCC unroll 8
    for (int j = 0; j < kVectors; j++) store(product_ + first + j * kWidth, sums[j]);
  }

  // Householder's reduction from the last row up. It starts with b, so that Qᵀb is a multiple of the last unit vector.
  void reduce() {
    double* const w = change_;
    std::fill_n(w, stride_, 0.0);
    const double* v = w;
    for (int k = size_ - 1; k >= 0; k--) {
      const double* next = makeReflector(k);
      const int end = padded<double>(k + 1);
      inTiles<kWide ? 7 : 3>(end / kWidth,
                             [&](auto vectors, int j) { changeAndMultiply<vectors()>(k + 1, j, v, w, next); });
      v = next;
      const double gain = gain_[k], along = gain * (gain * dot(end, v, product_)) / 2;
      // Row k is changed ahead of the others, because the next reflector comes from it.
      double* row = matrix_ + k * stride_;
      const double vk = v[k], wk = gain * product_[k] + along * vk;
      diagonal_[k] = row[k] + 2 * vk * wk;
      for (int j = 0; j < end; j += kWidth) {
        const Doubles vs = load(v + j), ws = gain * load(product_ + j) + along * vs;
        store(w + j, ws);
        store(row + j, load(row + j) + vk * ws + wk * vs);
      }
    }
  }

  // Applies reflectors 1 to size − 1, in the order that begins with `first`.
  void reflect(int first, int direction, int width, double* x) const {
    const auto stepAt = [first, direction, all = reflectors_, stride = stride_, gain = gain_](int s) {
      const int k = first + s * direction;
      return Step{all + k * stride, all + k * stride, gain[k], k + 1};
    };
    takeSteps(size_ - 1, stepAt, width, x);
  }

  // For A = J + (1 + shift) I, (A⁻¹x)ᵢ = gᵢ(yᵢ + zᵢ − xᵢ), where gᵢ is on the diagonal of A⁻¹, y is x eliminated from
  // the top down, and z from the bottom up. Each way has a table [row, multiplier | weight in the sum, pole].
  void factorShifted(const Poles& poles, double scale, bool ofDecrease) {
    poles_ = poles.count, lanes_ = padded<double>(poles_);
    const ptrdiff_t step = 2 * lanes_;
    downwards_ = tables_.reserve(2 * step * size_), upwards_ = downwards_ + step * size_;
    for (int p = 0; p < lanes_; p += kWidth) {
      const Doubles shift = 1 + load(poles.shift.data() + p);
      const Doubles weight = scale * load(poles.weight.data() + p) * (ofDecrease ? -1 / shift : Doubles{} + 1);
      Doubles downFactor{}, upFactor{}, down{}, up{};
      for (int i = 0, j = size_ - 1; j >= 0; i++, j--) {
        // `down` and `up` are what elimination adds to the diagonal.
        store(downwards_ + i * step + p, downFactor), store(downwards_ + i * step + lanes_ + p, down);
        store(upwards_ + j * step + p, upFactor), store(upwards_ + j * step + lanes_ + p, up);
        if (j == 0) break;
        downFactor = -beside_[i] / (shift + diagonal_[i] + down), down = downFactor * beside_[i];
        upFactor = -beside_[j - 1] / (shift + diagonal_[j] + up), up = upFactor * beside_[j - 1];
      }
      for (int i = 0; i < size_; i++) {
        double *fromAbove = downwards_ + i * step + lanes_ + p, *fromBelow = upwards_ + i * step + lanes_ + p;
        const Doubles g = weight / (shift + diagonal_[i] + load(fromAbove) + load(fromBelow));
        store(fromAbove, g), store(fromBelow, g * load(fromBelow - lanes_));
      }
    }
  }

  // Adds one way's part of a group of poles to `out`. Downwards that is gᵢyᵢ, and upwards gᵢ(zᵢ − xᵢ).
  template <int kVectors>
  inline void sweep(const double* table, int i, int direction, const double* x, double* out, ptrdiff_t stride) const {
    Doubles carried[kPoleGroup][kVectors] = {};
    const int size = size_, lanes = lanes_;
    for (int n = 0; n < size; n++, i += direction) {
      const double *factor = table + 2 * lanes * i, *g = factor + lanes;
#pragma GCC unroll 4
      for (int j = 0; j < kVectors; j++) {
        const Doubles given = load(x + i * stride + j * kWidth);
        Doubles sum = load(out + i * stride + j * kWidth);
#pragma GCC unroll 4
        for (int p = 0; p < kPoleGroup; p++) {
          if (direction < 0) sum += g[p] * carried[p][j];
          carried[p][j] = given + factor[p] * carried[p][j];
          if (direction > 0) sum += g[p] * carried[p][j];
        }
        store(out + i * stride + j * kWidth, sum);
      }
    }
  }

  // solution = (I + J)⁻¹Qᵀb
  void solveForLast() {
    double* const inverse = product_;
    for (int i = 0; i < size_; i++)
      inverse[i] = 1 / (1 + diagonal_[i] - (i ? beside_[i - 1] * beside_[i - 1] * inverse[i - 1] : 0));
    double carried = -1;
    for (int i = size_ - 1; i >= 0; i--) solution_[i] = carried *= -beside_[i] * inverse[i];
  }

  int size_ = 0, poles_ = 0, lanes_ = 0;
  ptrdiff_t stride_ = 0;
  Buffer<double> space_, tables_;
  // beside_[i] links i and i + 1 in J; its last entry is that of Qᵀb.
  double *matrix_, *reflectors_, *gain_, *diagonal_, *beside_, *solution_, *product_, *change_, *downwards_, *upwards_;
};

}  // namespace
