// Moves between the lanes of float vectors.
#pragma once
#include <cstdint>
#include <utility>

#include "simd.h"

namespace {

// Lane n of the result is lane `Pick::of(n)` of a and b laid end to end.
template <class Pick, int... kLane>
inline Vector<float> shuffle(Vector<float> a, Vector<float> b, std::integer_sequence<int, kLane...>) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Pick::of(kLane)...);
#else
  return __builtin_shuffle(a, b, Vector<int32_t>{Pick::of(kLane)...});
#endif
}

using EachLane = std::make_integer_sequence<int, kLanes<float>>;

struct Backwards {
  static constexpr int of(int lane) { return kLanes<float> - 1 - lane; }
};
template <int kFirst>
struct InTurn {
  static constexpr int of(int lane) { return kFirst + lane / 2 + lane % 2 * kLanes<float>; }
};

inline Vector<float> reversed(Vector<float> a) { return shuffle<Backwards>(a, a, EachLane{}); }

// a[kFirst], b[kFirst], a[kFirst + 1], b[kFirst + 1], …
template <int kFirst>
inline Vector<float> interleave(Vector<float> a, Vector<float> b) {
  return shuffle<InTurn<kFirst>>(a, b, EachLane{});
}

}  // namespace
