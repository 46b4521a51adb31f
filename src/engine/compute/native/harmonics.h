// Derivatives and winds on spherical harmonic coefficients. sphere/harmonics.ts defines each of them.
// Most give one vector of their result, so that a caller can combine them in one pass with `fill`.
#pragma once
#include "transform.h"

namespace {

class Harmonics : public Transform {
 public:
  using V = Vector<float>;

  Harmonics(int orders, int longitudes, int latitudes, const float* legendre, const double* sines, const double* weights)
      : Transform(orders, longitudes, latitudes, legendre, weights), sines_(wide), secants_(wide) {
    for (int j = 0; j < half; j++) sines_[j] = sines[j], secants_[j] = 1 / std::sqrt(1 - sines[j] * sines[j]);
    const auto inverse = [](int l) { return l > 0 ? -1.0 / (l * (l + 1)) : 0; };
    orders_ = tabulate([](int m, int) { return m; });
    windOrders_ = tabulate([&](int m, int l) { return m * inverse(l); });
    eigenvalues_ = tabulate([](int, int l) { return -l * (l + 1); });
    allButLast_ = tabulate([&](int, int l) { return l < orders; });
    slope_ = recurrence([](int l) { return l + 2; }, [](int l) { return 1 - l; });
    flux_ = recurrence([](int l) { return l; }, [](int l) { return -1 - l; });
    windSlope_ = recurrence([&](int l) { return (l + 2) * inverse(l + 1); }, [&](int l) { return (1 - l) * inverse(l - 1); });
  }

  // Of a band's southern latitudes; zero in the padding.
  V sine(int band) const { return load(&sines_[band * w]); }
  V secant(int band) const { return load(&secants_[band * w]); }

  static V value(const float* x, Place p) { return load(x + p.own); }
  V clipped(V x, Place p) const { return x * load(&allButLast_[p.table]); }
  V laplacian(V x, Place p) const { return x * load(&eigenvalues_[p.table]); }
  // The gradient and the wind, times the cosine of latitude.
  V eastSlope(const float* x, Place p) const { return turn(orders_, x, p); }
  V northSlope(const float* x, Place p) const { return recur(slope_, x, p); }
  V eastWind(const float* vorticity, const float* divergence, Place p) const {
    return turn(windOrders_, divergence, p) - recur(windSlope_, vorticity, p);
  }
  V northWind(const float* vorticity, const float* divergence, Place p) const {
    return turn(windOrders_, vorticity, p) + recur(windSlope_, divergence, p);
  }
  // Of a vector whose components are divided by the cosine of latitude.
  V northFlux(const float* y, Place p) const { return recur(flux_, y, p); }
  V divergence(const float* x, const float* y, Place p) const { return eastSlope(x, p) + northFlux(y, p); }
  V curl(const float* x, const float* y, Place p) const { return eastSlope(y, p) - northFlux(x, p); }

  // Each makes two consecutive fields, whose last degree is zero if `clip` is set.
  void cosGradient(const float* x, float* out, bool clip = false) const {
    fillPair(out, clip, [=](Place p) { return eastSlope(x, p); }, [=](Place p) { return northSlope(x, p); });
  }
  void cosWinds(const float* vorticity, const float* divergence, float* out, bool clip = false) const {
    fillPair(out, clip, [=](Place p) { return eastWind(vorticity, divergence, p); },
             [=](Place p) { return northWind(vorticity, divergence, p); });
  }

 private:
  // The weights of the next degree and the previous one. They are zero at the ends of a row.
  struct Recurrence {
    Buffer<float> above, below;
  };

  template <class Above, class Below>
  Recurrence recurrence(Above above, Below below) const {
    const auto epsilon = [&](int l, int m) {
      return l < degrees && l > m ? std::sqrt((l * l - m * m) / (4.0 * l * l - 1)) : 0;
    };
    return {tabulate([&](int m, int l) { return above(l) * epsilon(l + 1, m); }),
            tabulate([&](int m, int l) { return below(l) * epsilon(l, m); })};
  }

  static V recur(const Recurrence& weights, const float* x, Place p) {
    return load(&weights.above[p.table]) * load(x + p.own + 1) + load(&weights.below[p.table]) * load(x + p.own - 1);
  }
  static V turn(const Buffer<float>& weights, const float* x, Place p) {
    return p.sign * load(&weights[p.table]) * load(x + p.other);
  }

  template <class First, class Second>
  void fillPair(float* out, bool clip, First first, Second second) const {
    float* next = out + size;
    forEachPlace([=](Place p) {
      const V a = first(p), b = second(p);
      store(out + p.own, clip ? clipped(a, p) : a);
      store(next + p.own, clip ? clipped(b, p) : b);
    });
  }

  Buffer<float> sines_, secants_, orders_, windOrders_, eigenvalues_, allButLast_;
  Recurrence slope_, flux_, windSlope_;
};

}  // namespace
