// A fast Fourier transform of any length, in place, with a separate problem in each SIMD lane.
//
// Neither side is in its natural order, and nothing is ever sorted: the caller puts each wavenumber in its slot, and
// work on the grid does not care which point comes first.
#pragma once
#include <complex>
#include <vector>

#include "butterflies.h"

namespace {

class Fourier {
 public:
  const int length;
  std::vector<int> waveAt{0}, pointAt{0};  // for each slot

  explicit Fourier(int length) : length(length) {
    for (const int radix : cheapestRadices(length).radices) addPass(radix);
  }

  // Both give Σ x[j] e^(2πi jk/length), so each is the transpose of the other.
  void toPoints(Complex* x) const {
    for (size_t n = passes_.size(); n-- > 0;) passes_[n].run(passes_[n], length, x, false);
  }
  void toWaves(Complex* x) const {
    for (const Pass& pass : passes_) pass.run(pass, length, x, true);
  }

 private:
  using Factor = std::complex<float>;

  // Transforms of length `radix` across blocks of length `stride`, which other passes transform.
  struct Pass {
    int radix, stride;
    void (*run)(const Pass&, int length, Complex* x, bool twiddleFirst);
    std::vector<Factor> twiddles;  // [stride, radix]; none if radix and stride are coprime
    // Of a prime that has no butterfly.
    std::unique_ptr<Fourier> cycle;
    std::vector<int> inputAt;
    std::vector<Factor> kernel;
    Buffer<Complex> scratch;
  };

  template <int kRadix>
  static void butterflies(const Pass& pass, int length, Complex* x, bool twiddleFirst) {
    const int stride = pass.stride;
    const bool before = !pass.twiddles.empty() && twiddleFirst, after = !pass.twiddles.empty() && !twiddleFirst;
    for (Complex* block = x; block < x + length; block += kRadix * stride)
      for (int s = 0; s < stride; s++) {
        Complex z[kRadix];
        const auto twiddle = [&]() __attribute__((always_inline)) {
          const Factor* w = &pass.twiddles[s * kRadix];
          UNROLLED for (int r = 1; r < kRadix; r++) z[r] = times(z[r], w[r].real(), w[r].imag());
        };
        UNROLLED for (int r = 0; r < kRadix; r++) z[r] = {block[r * stride + s].re, block[r * stride + s].im};
        if (before) twiddle();
        butterfly(z);
        if (after) twiddle();
        UNROLLED for (int r = 0; r < kRadix; r++) block[r * stride + s].re = z[r].re, block[r * stride + s].im = z[r].im;
      }
  }

  // Visits each transform of a pass as its first number in memory, and applies the twiddles there.
  template <class Visit>
  static ALWAYS_INLINE void inMemory(const Pass& pass, int length, Complex* x, bool twiddleFirst, Visit visit) {
    const int radix = pass.radix, stride = pass.stride;
    const auto twiddle = [&] {
      for (int at = 0; at < length && !pass.twiddles.empty(); at++) {
        const Factor w = pass.twiddles[at % stride * radix + at / stride % radix];
        x[at] = times(x[at], w.real(), w.imag());
      }
    };
    if (twiddleFirst) twiddle();
    for (Complex* block = x; block < x + length; block += radix * stride)
      for (int s = 0; s < stride; s++) visit(block + s, stride);
    if (!twiddleFirst) twiddle();
  }

  template <int kRadix>
  static void largeButterflies(const Pass& pass, int length, Complex* x, bool twiddleFirst) {
    inMemory(pass, length, x, twiddleFirst, [&](Complex* first, int stride) __attribute__((always_inline)) {
      if (stride == 1) largeButterfly<kRadix>(first, 1);
      else largeButterfly<kRadix>(first, stride);
    });
  }

  // A transform of prime length is a cyclic convolution over the powers of a generator (Rader 1968).
  static void convolutions(const Pass& pass, int length, Complex* x, bool twiddleFirst) {
    const int count = pass.radix - 1, *inputAt = pass.inputAt.data();
    const Factor* kernel = pass.kernel.data();
    Complex* z = pass.scratch.data();
    inMemory(pass, length, x, twiddleFirst, [&](Complex* y, int stride) {
      for (int n = 0; n < count; n++) z[n] = y[inputAt[n] * stride];
      pass.cycle->toPoints(z);
      const Complex first = y[0];
      y[0] = first + z[0];
      for (int n = 0; n < count; n++) z[n] = times(z[n], kernel[n].real(), kernel[n].imag());
      z[0] = z[0] + first;
      pass.cycle->toWaves(z);
      for (int n = 0; n < count; n++) y[inputAt[n] * stride] = z[n];
    });
  }

  struct Radix {
    int size;
    decltype(Pass::run) run;
    float cost;  // roughly the cycles for each point
  };
  static constexpr Radix kRadices[] = {
      {2, butterflies<2>, 2.5},   {3, butterflies<3>, 2.5},   {4, butterflies<4>, 2.5},   {5, butterflies<5>, 3},
      {7, butterflies<7>, 4},     {8, butterflies<8>, 3},     {9, butterflies<9>, 4},     {10, butterflies<10>, 3.8},
      {12, butterflies<12>, 3.8}, {16, butterflies<16>, 4.4}, {19, largeButterflies<19>, 10}};

  struct Factoring {
    std::vector<int> radices;
    float cost;
  };

  static Factoring cheapestRadices(int length) {
    Factoring best{{}, 0};
    for (const Radix& radix : kRadices) {
      if (length % radix.size) continue;
      Factoring rest = cheapestRadices(length / radix.size);
      rest.radices.push_back(radix.size);
      rest.cost += radix.cost + (std::gcd(radix.size, length / radix.size) > 1);
      if (best.radices.empty() || rest.cost < best.cost - 0.01f) best = rest;
    }
    if (best.radices.empty())
      for (int prime = 11; length > 1; prime += 2)
        for (; length % prime == 0; length /= prime) best.radices.push_back(prime);
    return best;
  }

  static std::complex<double> root(long power, int of) { return std::polar(1.0, 2 * kPi * (power % of) / of); }

  // Lengthens the transform so far by a factor.
  void addPass(int radix) {
    const int stride = waveAt.size(), size = radix * stride;
    const bool coprime = std::gcd(radix, stride) == 1;
    Pass pass{radix, stride, convolutions, {}, nullptr, {}, {}, Buffer<Complex>()};
    for (const Radix& known : kRadices)
      if (known.size == radix) pass.run = known.run;
    if (pass.run == convolutions) planConvolution(pass);
    for (int s = 0; s < stride && !coprime; s++)
      for (int r = 0; r < radix; r++) pass.twiddles.emplace_back(root(waveAt[s] * r, size));

    std::vector<int> waves, points;
    for (int r = 0; r < radix; r++)
      for (int s = 0; s < stride; s++) {
        int point = coprime ? pointAt[s] : r + radix * pointAt[s];
        while (point % radix != r) point += stride;
        points.push_back(point);
        waves.push_back((r * stride + waveAt[s] * (coprime ? radix : 1)) % size);
      }
    waveAt = waves;
    pointAt = points;
    passes_.push_back(std::move(pass));
  }

  static void planConvolution(Pass& pass) {
    const int prime = pass.radix, count = prime - 1;
    std::vector<int> powers;
    for (int generator = 2; int(powers.size()) < count; generator++) {
      powers.assign(1, 1);
      for (int next = generator; next != 1; next = next * generator % prime) powers.push_back(next);
    }
    pass.cycle = std::make_unique<Fourier>(count);
    pass.scratch.reserve(count);
    for (int n = 0; n < count; n++) {
      pass.inputAt.push_back(powers[(count - pass.cycle->waveAt[n]) % count]);
      std::complex<double> sum = 0;
      for (int t = 0; t < count; t++) sum += root(powers[t], prime) * root(long(t) * pass.cycle->pointAt[n], count);
      pass.kernel.emplace_back(sum / double(count));
    }
  }

  std::vector<Pass> passes_;  // the shortest stride first
};

}  // namespace
