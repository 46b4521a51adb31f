// Short Fourier transforms, X[k] = Σ x[j] e^(2πi jk/N), on vectors of complex numbers that stay in registers.
#pragma once
#include <numeric>

#include "simd.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")

namespace {

constexpr double kPi = 3.14159265358979323846;

struct Complex {
  Vector<float> re, im;
};

ALWAYS_INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
ALWAYS_INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
ALWAYS_INLINE Complex times(Complex a, float re, float im) { return {a.re * re - a.im * im, a.re * im + a.im * re}; }

// e^(2πi k/N), by Taylor's series so that the compiler knows the values.
template <int N>
struct Roots {
  float re[N] = {}, im[N] = {};
  constexpr Roots() {
    for (int k = 0; k < N; k++) {
      double sums[4] = {}, term = 1;
      for (int n = 0; n < 48; n++) sums[n % 4] += term, term *= 2 * kPi * k / N / (n + 1);
      re[k] = sums[0] - sums[2];
      im[k] = sums[1] - sums[3];
    }
  }
};
template <int N> constexpr Roots<N> kRoots{};

template <int N>
ALWAYS_INLINE Complex timesRoot(Complex a, int k) {
  if (k == 0) return a;
  if (4 * k == N) return {-a.im, a.re};
  return times(a, kRoots<N>.re[k], kRoots<N>.im[k]);
}

// For an odd N, the sums and the differences of mirrored inputs meet only cosines and only sines.
template <int N>
ALWAYS_INLINE void oddButterfly(Complex (&x)[N]) {
  constexpr int kHalf = N / 2;
  Complex sums[kHalf + 1], differences[kHalf + 1];
  const Complex first = x[0];
  UNROLLED for (int j = 1; j <= kHalf; j++) {
    sums[j] = x[j] + x[N - j];
    differences[j] = x[j] - x[N - j];
    x[0] = x[0] + sums[j];
  }
  UNROLLED for (int k = 1; k <= kHalf; k++) {
    Complex even = first, odd = {differences[1].re * kRoots<N>.im[k], differences[1].im * kRoots<N>.im[k]};
    UNROLLED for (int j = 1; j <= kHalf; j++) {
      const float cosine = kRoots<N>.re[j * k % N], sine = kRoots<N>.im[j * k % N];
      even.re += cosine * sums[j].re, even.im += cosine * sums[j].im;
      if (j > 1) odd.re += sine * differences[j].re, odd.im += sine * differences[j].im;
    }
    x[k] = {even.re - odd.im, even.im + odd.re};
    x[N - k] = {even.re + odd.im, even.im - odd.re};
  }
}

// The same in memory, for an N too large for the registers: as four real products, each of which does fit.
template <int N>
ALWAYS_INLINE void largeButterfly(Complex* x, ptrdiff_t stride) {
  using V = Vector<float>;
  constexpr int kHalf = N / 2;
  const auto product = [](const V(&terms)[kHalf + 1], bool sines, int k, V sum) __attribute__((always_inline)) {
    UNROLLED for (int j = 1; j <= kHalf; j++) {
      // Only the roots of the first half are named, so that they can all stay in registers.
      const int n = j * k % N;
      const V term = (sines ? kRoots<N>.im : kRoots<N>.re)[n > kHalf ? N - n : n] * terms[j];
      sum = sines && n > kHalf ? sum - term : sum + term;
    }
    return sum;
  };
  V terms[kHalf + 1], even[kHalf + 1], differencesRe[kHalf + 1], sumsIm[kHalf + 1];
  const Complex first = x[0];
  Complex total = first;
  UNROLLED for (int j = 1; j <= kHalf; j++) {
    const V a = x[j * stride].re, b = x[(N - j) * stride].re;
    terms[j] = a + b, differencesRe[j] = a - b, total.re += terms[j];
  }
  UNROLLED for (int k = 1; k <= kHalf; k++) even[k] = product(terms, false, k, first.re);
  UNROLLED for (int j = 1; j <= kHalf; j++) {
    const V a = x[j * stride].im, b = x[(N - j) * stride].im;
    sumsIm[j] = a + b, terms[j] = a - b, total.im += sumsIm[j];
  }
  x[0].re = total.re, x[0].im = total.im;
  UNROLLED for (int k = 1; k <= kHalf; k++) {
    const V odd = product(terms, true, k, V{});
    x[k * stride].re = even[k] - odd, x[(N - k) * stride].re = even[k] + odd;
  }
  UNROLLED for (int k = 1; k <= kHalf; k++) even[k] = product(sumsIm, false, k, first.im);
  UNROLLED for (int k = 1; k <= kHalf; k++) {
    const V odd = product(differencesRe, true, k, V{});
    x[k * stride].im = even[k] + odd, x[(N - k) * stride].im = even[k] - odd;
  }
}

// N = A B as B transforms of length A, then A of length B. Coprime factors need no roots between them (Good 1958).
template <int N>
ALWAYS_INLINE void butterfly(Complex (&x)[N]) {
  constexpr int A = N % 4 == 0 && N > 4 ? 4 : N % 2 == 0 ? 2 : N % 3 == 0 ? 3 : N, B = N / A;
  if constexpr (N == 2) {
    const Complex difference = x[0] - x[1];
    x[0] = x[0] + x[1];
    x[1] = difference;
  } else if constexpr (B == 1) {
    oddButterfly(x);
  } else {
    constexpr bool kCoprime = std::gcd(A, B) == 1;
    Complex rows[A][B];
    UNROLLED for (int b = 0; b < B; b++) {
      Complex column[A];
      UNROLLED for (int a = 0; a < A; a++) column[a] = x[(a * B + b * (kCoprime ? A : 1)) % N];
      butterfly(column);
      UNROLLED for (int a = 0; a < A; a++) rows[a][b] = kCoprime ? column[a] : timesRoot<N>(column[a], a * b);
    }
    UNROLLED for (int a = 0; a < A; a++) butterfly(rows[a]);
    UNROLLED for (int k = 0; k < N; k++) x[k] = rows[k % A][kCoprime ? k % B : k / A];
  }
}

}  // namespace
