// Elementary functions on whole vectors, to float32 precision, and the activations made of them.
#pragma once
#include <cmath>
#include <cstdint>

#include "simd.h"

namespace {

using Floats = Vector<float>;
using Integers = Vector<int32_t>;

constexpr float kLn2 = 0.693147181f;

// Comparisons in this order let a NaN through.
inline Floats clamp(Floats x, float least, float most) {
  const Floats low = Floats{} + least, high = Floats{} + most;
  x = low > x ? low : x;
  return high < x ? high : x;
}

// 2^x = 2^n e^(r ln 2) with n whole and |r| <= 1/2, by Taylor's series. It saturates at 2^±120.
inline Floats powerOfTwo(Floats x) {
  constexpr float kRounder = 3 << 22;  // adding it leaves the nearest whole number in the low bits
  constexpr float c2 = kLn2 * kLn2 / 2, c3 = c2 * kLn2 / 3, c4 = c3 * kLn2 / 4, c5 = c4 * kLn2 / 5, c6 = c5 * kLn2 / 6;
  x = clamp(x, -120, 120);
  const Floats rounded = x + kRounder, r = x - (rounded - kRounder);
  const Floats series = 1 + r * (kLn2 + r * (c2 + r * (c3 + r * (c4 + r * (c5 + r * c6)))));
  return series * Floats(Vector<uint32_t>(rounded) * (1u << 23) + (127u << 23));
}

// ln x = n ln 2 + 2 artanh((m − 1) / (m + 1)) for x = 2^n m, with m between √½ and √2. For x >= 1.
inline Floats logarithm(Floats x) {
  constexpr int32_t kRootHalfBits = 0x3f3504f3;
  const Integers n = (Integers(x) - kRootHalfBits) >> 23;
  const Floats m = Floats(Integers(x) - (n << 23)), s = (m - 1) / (m + 1), s2 = s * s;
  const Floats series = s * (2 + s2 * (2.0f / 3 + s2 * (2.0f / 5 + s2 * (2.0f / 7))));
  return __builtin_convertvector(n, Floats) * kLn2 + series + 0 * x;  // the last term keeps a NaN
}

// ½ x (1 + tanh u) = x / (1 + e^(−2u)), with u = √(2/π) (x + 0.044715 x³).
inline Floats gelu(Floats x) {
  constexpr float kLinear = -2 * 0.797884561f / kLn2, kCubic = kLinear * 0.044715f;
  return x / (1 + powerOfTwo(x * (kLinear + kCubic * x * x)));
}

// c − softplus(2c − softplus(x + c)) · 2c / softplus(2c). The outer softplus is ln(1 + e^(2c) / (1 + e^(x + c))).
struct SoftClip {
  float limit, ceiling, gain;
  explicit SoftClip(float c) : limit(c), ceiling(std::exp(2.0 * c)), gain(2 * c / std::log1p(std::exp(2.0 * c))) {}
  Floats operator()(Floats x) const {
    return limit - gain * logarithm(1 + ceiling / (1 + powerOfTwo((x + limit) * (1 / kLn2))));
  }
};

}  // namespace
