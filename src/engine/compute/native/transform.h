// The spherical harmonic transform, with latitudes across the SIMD lanes.
//
// Legendre sums are small matrix products, for several fields at once, and use the symmetry about the equator. Their
// results are "waves": [order, parity about the equator, field, cosine or sine, latitude from the south pole].
// A "band" is one vector of latitudes and their mirror images. On the grid, a band of one field is a "ring" of complex
// numbers, south + i north, so one Fourier transform serves both. A ring fits in the first cache.
//
// Towards the poles the functions of high order vanish, and bands there leave them out.
#pragma once
#include <cmath>

#include "fourier.h"
#include "lanes.h"
#include "triangle.h"

namespace {

class Transform : public Triangle {
 public:
  const int longitudes, latitudes;
  const int half;  // latitudes of a hemisphere; an equator belongs to both
  const int wide;  // the same, padded
  const int bands;
  const Fourier fourier;

  // The waves of `count` fields, in memory that the caller holds.
  struct Waves {
    float* data;
    int count;
    ptrdiff_t parityStride;
  };

  // `legendre` is [order, degree, latitude] and `weights` those of the latitudes' quadrature.
  Transform(int orders, int longitudes, int latitudes, const float* legendre, const double* weights)
      : Triangle(orders), longitudes(longitudes), latitudes(latitudes), half((latitudes + 1) / 2),
        wide(padded<float>(half)), bands(wide / w), fourier(longitudes) {
    findPolarBands(legendre);
    tabulateLegendre(legendre, weights);
    std::vector<int> slotOf(longitudes);
    for (int slot = 0; slot < longitudes; slot++) slotOf[fourier.waveAt[slot]] = slot;
    for (int m = 0; m < std::max(orders, longitudes / 2 + 1); m++)
      slots_.push_back({slotOf[m % longitudes], slotOf[(longitudes - m % longitudes) % longitudes]});
  }

  Waves wavesIn(Buffer<float>& memory, int count) const {
    const ptrdiff_t parityStride = (2 * count * bands + 1) * w;  // odd, to spread orders over the cache's sets
    return {memory.reserve(2 * orders * parityStride), count, parityStride};
  }

  // To the grid: first this, then `sumOrders` for each field and band.
  void sumDegrees(const float* fields, Waves waves) const {
    for (int m = 0; m < orders; m++) {
      const int polar = polar_[m] / w * w;
      for (int odd = 0; odd < 2; odd++) {
        const Legendre& table = legendre_[2 * m + odd];
        multiply<false, float>(2 * waves.count, wide - polar, table.count, {fields + at(m, m + odd), plane, 2},
                               {&byDegree_[table.byDegree], wide - polar},
                               {waves.data + (2 * m + odd) * waves.parityStride + polar, wide});
      }
    }
  }

  void sumOrders(Waves waves, int field, int band, Complex* ring) const {
    const int kept = bandOrders_[band], sine = wide, nyquist = longitudes / 2;
    const ptrdiff_t odd = waves.parityStride;
    const float* from = waves.data + 2 * field * wide + band * w;
    const Slots* slots = slots_.data();
    for (int m = std::min(kept, nyquist); m <= nyquist; m++) ring[slots[m].east] = ring[slots[m].west] = Complex{};
    for (int m = 0; m < kept; m++, from += 2 * odd) {
      const Complex cosines = mirrored(load(from), load(from + odd));
      const Complex sines = mirrored(load(from + sine), load(from + sine + odd));
      const Complex east{cosines.re + sines.im, cosines.im - sines.re};
      const Complex west{cosines.re - sines.im, cosines.im + sines.re};
      Complex &toEast = ring[slots[m].east], &toWest = ring[slots[m].west];
      if (m >= nyquist) toEast = toEast + east, toWest = toWest + west;  // orders that the grid cannot tell apart
      else if (m == 0) toEast = cosines + cosines;
      else toEast = east, toWest = west;
    }
    fourier.toPoints(ring);
  }

  // From the grid: first this for each field and band, then `sumLatitudes`. It overwrites the ring.
  void sumLongitudes(Complex* ring, int field, int band, Waves waves) const {
    forEachWave(ring, field, band, waves, [](float, float* cosine, float* sine, Vector<float> a, Vector<float> b) {
      store(cosine, a);
      store(sine, b);
    });
  }

  // Takes the ring's derivative in longitude off waves that `sumLongitudes` has made, which saves a Legendre sum.
  void subtractLongitudeDerivative(Complex* ring, int field, int band, Waves waves) const {
    forEachWave(ring, field, band, waves, [](float m, float* cosine, float* sine, Vector<float> a, Vector<float> b) {
      store(cosine, load(cosine) - m * b);
      store(sine, load(sine) + m * a);
    });
  }

  void sumLatitudes(Waves waves, float* fields) {
    const int rows = 2 * waves.count, stride = padded<float>(degrees / 2 + 1), count = degrees, gap = plane;
    float* sums = sums_.reserve(2 * rows * stride);
    for (int m = 0; m < orders; m++) {
      const int polar = polar_[m], columns = columnsOf(m), first = firstOf(m), last = width - w;
      for (int odd = 0; odd < 2; odd++)
        multiply<false, float>(rows, columns, half - polar,
                               {waves.data + (2 * m + odd) * waves.parityStride + polar, wide, 1},
                               {&byLatitude_[legendre_[2 * m + odd].byLatitude], columns},
                               {sums + odd * rows * stride, stride});
      float* to = fields + at(m, 0);
      for (const float *even = sums, *odd = sums + rows * stride; even < sums + rows * stride;
           even += stride, odd += stride, to += gap) {
        store(to + first, Vector<float>{});
        store(to + last, Vector<float>{});
        // The last vector may reach into the next row, which is written later.
        for (int l = m, k = 0; l < count; l += 2 * w, k += w) {
          store(to + l, interleave<0>(load(even + k), load(odd + k)));
          if (l + w < count) store(to + l + w, interleave<w / 2>(load(even + k), load(odd + k)));
        }
      }
    }
    for (int row = 0; row < rows; row++) store(fields + size_t(row) * plane + end, Vector<float>{});
  }

  // Between a ring and a grid field [lon, lat], multiplying each latitude by a factor.
  void scatter(const Complex* ring, int band, Vector<float> factor, float* grid) const {
    const int south = band * w, north = latitudes - 1 - south, count = std::min(w, half - south), step = latitudes;
    const int* longitude = fourier.pointAt.data();
    for (int left = longitudes; left > 0; left--, ring++) {
      float* row = grid + size_t(*longitude++) * step;
      const Vector<float> a = ring->re * factor, b = ring->im * factor;
      if (count == w) store(row + north - (w - 1), reversed(b)), store(row + south, a);
      else for (int j = 0; j < count; j++) row[north - j] = b[j], row[south + j] = a[j];
    }
  }

  void gather(const float* grid, int band, Vector<float> factor, Complex* ring) const {
    const int south = band * w, north = latitudes - 1 - south, count = std::min(w, half - south), step = latitudes;
    const int* longitude = fourier.pointAt.data();
    for (int left = longitudes; left > 0; left--, ring++) {
      const float* row = grid + size_t(*longitude++) * step;
      Vector<float> a{}, b{};
      if (count == w) a = load(row + south), b = reversed(load(row + north - (w - 1)));
      else for (int j = 0; j < count; j++) a[j] = row[south + j], b[j] = row[north - j];
      *ring = {a * factor, b * factor};
    }
  }

 private:
  // The functions of one order whose degree minus order is even, or those where it is odd.
  struct Legendre {
    int count;
    size_t byDegree;    // where [count, latitude] starts
    size_t byLatitude;  // where [latitude, padded count] starts; it includes the quadrature weight
  };
  // Of the wavenumbers m and -m in a ring.
  struct Slots {
    int east, west;
  };

  static Complex mirrored(Vector<float> a, Vector<float> b) { return {a + b, a - b}; }
  int columnsOf(int m) const { return padded<float>((degrees - m + 1) / 2); }

  template <class Visit>
  void forEachWave(Complex* ring, int field, int band, Waves waves, Visit visit) const {
    fourier.toWaves(ring);
    const int kept = bandOrders_[band], sine = wide;
    const ptrdiff_t odd = waves.parityStride;
    const Slots* slots = slots_.data();
    float* to = waves.data + 2 * field * wide + band * w;
    for (int m = 0; m < kept; m++, to += 2 * odd) {
      const Complex sum = ring[slots[m].east] + ring[slots[m].west];
      const Complex difference = ring[slots[m].east] - ring[slots[m].west];
      visit(m, to, to + sine, sum.re + sum.im, difference.im - difference.re);
      visit(m, to + odd, to + odd + sine, sum.re - sum.im, difference.im + difference.re);
    }
  }

  // The tables lie in the order of their use, and carry the Fourier transform's factors.
  void tabulateLegendre(const float* legendre, const double* weights) {
    size_t byDegree = 0, byLatitude = 0;
    for (int row = 0; row < 2 * orders; row++) {
      const int m = row / 2, count = (degrees - m - row % 2 + 1) / 2;
      legendre_.push_back({count, byDegree, byLatitude});
      byDegree += count * (wide - polar_[m] / w * w);
      byLatitude += (half - polar_[m]) * columnsOf(m);
    }
    byDegree_.reserve(byDegree);
    byLatitude_.reserve(byLatitude);
    for (int row = 0; row < 2 * orders; row++) {
      const int m = row / 2, polar = polar_[m], first = polar / w * w;
      const Legendre& table = legendre_[row];
      for (int k = 0; k < table.count; k++)
        for (int j = polar; j < half; j++) {
          const int l = m + row % 2 + 2 * k;
          const double value = legendre[(size_t(m) * degrees + l) * latitudes + j] / std::sqrt(m ? 4 * kPi : 8 * kPi);
          const double weight = weights[j] * (2 * j + 1 == latitudes ? 1 : 2) * kPi / longitudes;
          byDegree_[table.byDegree + k * (wide - first) + j - first] = value;
          byLatitude_[table.byLatitude + (j - polar) * columnsOf(m) + k] = value * weight;
        }
    }
  }

  void findPolarBands(const float* legendre) {
    constexpr float kNegligible = 1e-10f;  // the functions are of order 1, and float32 resolves 6e-8 of that
    polar_.assign(orders, 0);
    bandOrders_.assign(bands, 0);
    for (int m = orders - 1, first = half - 1; m >= 0; m--) {
      for (int l = m; l < degrees; l++)
        for (int j = 0; j < first; j++)
          if (std::abs(legendre[(size_t(m) * degrees + l) * latitudes + j]) > kNegligible) first = j;
      polar_[m] = first;
      for (int band = first / w; band < bands; band++) bandOrders_[band] = std::max(bandOrders_[band], m + 1);
    }
  }

  std::vector<Legendre> legendre_;  // [order, parity]
  Buffer<float> byDegree_, byLatitude_, sums_;
  std::vector<int> polar_;       // for each order, the latitudes from the pole that leave it out
  std::vector<int> bandOrders_;  // for each band, the orders that it keeps
  std::vector<Slots> slots_;     // for each order
};

}  // namespace
