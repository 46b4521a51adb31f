// The spherical harmonic transform as small matrix products, with latitudes across the SIMD lanes.
//
// Legendre sums use the symmetry about the equator. Fourier sums are dense too, which suits any number of
// longitudes, and use the symmetries about longitude 0 and, for an even number, 90 degrees.
//
// A "folded row" is the southern latitudes from the pole to the equator, padded to whole vectors, then the northern
// ones likewise. A "band" is one vector of it. On the grid, a band of several fields is [point, field, lane], which is
// small enough to stay in cache while it is worked on. Its points are longitudes in the order that the symmetries
// give, a few of them twice.
//
// Towards the poles the functions of high order vanish, and bands there leave them out.
#pragma once
#include <cmath>
#include <vector>

#include "simd.h"

namespace {

class Transform {
 public:
  static constexpr int kBand = kLanes<float>;
  const int orders, degrees, longitudes, latitudes;
  const int size;    // coefficients of a field, [2 * orders, degrees]
  const int half;    // latitudes of a hemisphere; an equator belongs to both
  const int wide;    // the same, padded
  const int bands;
  const int parts;   // the cosines and the sines of the even and the odd orders, or of all orders
  const int sector;  // longitudes from which symmetry gives the rest
  const int points;

  // `legendre` is [order, degree, latitude] and `weights` those of the latitudes' quadrature.
  Transform(int orders, int longitudes, int latitudes, const float* legendre, const double* weights)
      : orders(orders), degrees(orders + 1), longitudes(longitudes), latitudes(latitudes), size(2 * orders * degrees),
        half((latitudes + 1) / 2), wide(padded<float>(half)), bands(2 * wide / kBand), parts(longitudes % 2 ? 2 : 4),
        sector(longitudes / parts + 1), points(parts * sector), classes_(parts / 2),
        perPart_((orders + classes_ - 1) / classes_) {
    tabulateLegendre(legendre, weights);
    tabulateFourier();
    findPolarBands(legendre);
  }

  // The floats in one band of `count` fields, and in all their Fourier coefficients, [band, part, order, field, lane].
  size_t bandSize(int count) const { return size_t(points) * count * kBand; }
  size_t wavesSize(int count) const { return bands * waveBandSize(count); }

  // To the grid: first this, then `sumOrders` for each band.
  void sumDegrees(int count, const float* coefficients, float* waves) {
    float* sides = sides_.reserve(2 * count * wide);
    for (int row = 0; row < 2 * orders; row++) {
      const int m = row / 2, polar = polar_[m];
      for (int odd = 0; odd < 2; odd++) {
        const Legendre& table = legendre_[2 * m + odd];
        multiply<false, float>(count, wide - polar, table.count, {coefficients + row * degrees + m + odd, size, 2},
                               {table.byDegree.data() + polar, wide}, {sides + odd * count * wide + polar, wide});
      }
      forEachMirrorPair(count, row, waves, sides, [](float* south, float* north, float* even, float* odd) {
        sumAndDifference(load(even), load(odd), south, north);
      });
    }
  }

  void sumOrders(int count, const float* waves, int band, float* grid) const {
    const int columns = count * kBand;
    for (int part = 0; part < parts; part++)
      multiply<false, float>(sector, columns, ordersIn(part, band), {&synthesis_[part * sector * perPart_], perPart_, 1},
                             {waves + band * waveBandSize(count) + part * perPart_ * columns, columns},
                             {grid + part * sector * columns, columns});
    mixParts(count, grid);
  }

  // From the grid: first this for each band, which it overwrites, then `sumLatitudes`.
  void sumLongitudes(int count, float* grid, int band, float* waves) const {
    const int columns = count * kBand;
    mixParts(count, grid);
    for (int part = 0; part < parts; part++)
      multiply<false, float>(ordersIn(part, band), columns, sector, {&analysis_[part * perPart_ * sector], sector, 1},
                             {grid + part * sector * columns, columns},
                             {waves + band * waveBandSize(count) + part * perPart_ * columns, columns});
  }

  void sumLatitudes(int count, float* waves, float* coefficients) {
    const int stride = padded<float>(degrees / 2 + 1);
    float *sides = sides_.reserve(2 * count * wide), *sums = sums_.reserve(2 * count * stride);
    for (int row = 0; row < 2 * orders; row++) {
      const int m = row / 2, pairs = (degrees - m) / 2, polar = polar_[m];
      forEachMirrorPair(count, row, waves, sides, [](float* south, float* north, float* even, float* odd) {
        sumAndDifference(load(south), load(north), even, odd);
      });
      for (int odd = 0; odd < 2; odd++) {
        const Legendre& table = legendre_[2 * m + odd];
        const int columns = padded<float>(table.count);
        multiply<false, float>(count, columns, half - polar, {sides + odd * count * wide + polar, wide, 1},
                               {table.byLatitude.data() + polar * columns, columns},
                               {sums + odd * count * stride, stride});
      }
      for (int field = 0; field < count; field++) {
        float* __restrict out = coefficients + size_t(field) * size + row * degrees + m;
        const float *even = sums + field * stride, *odd = even + count * stride;
        std::fill(out - m, out, 0.0f);
        for (int k = 0; k < pairs; k++) out[2 * k] = even[k], out[2 * k + 1] = odd[k];
        if ((degrees - m) % 2) out[2 * pairs] = even[pairs];
      }
    }
  }

  int longitudeOf(int point) const {
    const int part = point / sector, i = part % 2 ? -(point % sector) : point % sector;
    return (i + (part / 2 ? longitudes / 2 : longitudes)) % longitudes;
  }

  // Between a row of latitudes, south to north, and a folded one.
  void fold(const float* __restrict row, float* __restrict folded) const {
    for (int j = 0; j < half; j++) folded[j] = row[j];
    for (int j = 0; j < half; j++) folded[wide + j] = row[latitudes - 1 - j];
    for (int j = half; j < wide; j++) folded[j] = folded[wide + j] = 0;
  }
  void unfold(const float* __restrict folded, float* __restrict row) const {
    for (int j = 0; j < half; j++) row[latitudes - 1 - j] = folded[wide + j];
    for (int j = 0; j < half; j++) row[j] = folded[j];
  }

 private:
  // The functions of one order whose degree minus order is even, or those where it is odd.
  struct Legendre {
    int count;
    Buffer<float> byDegree;    // [count, wide]
    Buffer<float> byLatitude;  // [half, padded count], times the quadrature weight
  };

  void tabulateLegendre(const float* legendre, const double* weights) {
    for (int m = 0; m < orders; m++)
      for (int odd = 0; odd < 2; odd++) {
        const int count = (degrees - m - odd + 1) / 2, stride = padded<float>(count);
        Legendre table{count, Buffer<float>(count * wide), Buffer<float>(half * stride)};
        for (int k = 0; k < count; k++)
          for (int j = 0; j < half; j++) {
            const float value = legendre[(size_t(m) * degrees + m + odd + 2 * k) * latitudes + j];
            table.byDegree[k * wide + j] = value;
            table.byLatitude[j * stride + k] = value * weights[j] * (2 * j + 1 == latitudes ? 0.5 : 1);
          }
        legendre_.push_back(std::move(table));
      }
  }

  void tabulateFourier() {
    synthesis_.reserve(points * perPart_);
    analysis_.reserve(points * perPart_);
    for (int row = 0; row < 2 * orders; row++)
      for (int i = 0; i < sector; i++) {
        const int m = row / 2, part = partOf(row), k = m / classes_;
        const double angle = 2 * M_PI * (m * i % longitudes) / longitudes;
        const double wave = row % 2 ? std::sin(angle) : std::cos(angle);
        const double value = std::abs(wave) < 1e-12 ? 0 : wave / std::sqrt(m ? M_PI : 2 * M_PI);
        const bool heldTwice = i == 0 || 4 * i == longitudes;
        synthesis_[(part * sector + i) * perPart_ + k] = value;
        analysis_[(part * perPart_ + k) * sector + i] = value * (heldTwice ? 1 : 2) * M_PI / longitudes;
      }
  }

  void findPolarBands(const float* legendre) {
    constexpr float kNegligible = 1e-10f;  // the functions are of order 1, and float32 resolves 6e-8 of that
    polar_.assign(orders, 0);
    bandOrders_.assign(bands / 2, 0);
    for (int m = orders - 1, first = half - 1; m >= 0; m--) {
      for (int l = m; l < degrees; l++)
        for (int j = 0; j < first; j++)
          if (std::abs(legendre[(size_t(m) * degrees + l) * latitudes + j]) > kNegligible) first = j;
      polar_[m] = first / kBand * kBand;
      for (int band = first / kBand; band < bands / 2; band++) bandOrders_[band] = std::max(bandOrders_[band], m + 1);
    }
  }

  int partOf(int row) const { return row % parts; }
  int ordersIn(int part, int band) const {
    return (bandOrders_[band % (bands / 2)] - part / 2 + classes_ - 1) / classes_;
  }
  size_t waveBandSize(int count) const { return (size_t(parts) * perPart_ * count + 2) * kBand; }

  static void sumAndDifference(Vector<float> a, Vector<float> b, float* sum, float* difference) {
    store(sum, a + b);
    store(difference, a - b);
  }

  // Visits one Fourier coefficient at mirrored latitudes, and its parts that are even and odd about the equator.
  template <class Visit>
  void forEachMirrorPair(int count, int row, float* waves, float* sides, Visit visit) const {
    const size_t bandStride = waveBandSize(count), north = bands / 2 * bandStride;
    const int wide = this->wide, odd = count * wide;
    const int polar = polar_[row / 2];
    float* south = waves + polar / kBand * bandStride + (partOf(row) * perPart_ + row / parts) * count * kBand;
    for (int j = polar; j < wide; j += kBand, south += bandStride)
      for (int f = 0; f < count; f++)
        visit(south + f * kBand, south + north + f * kBand, sides + f * wide + j, sides + odd + f * wide + j);
  }

  // From the parts' sums at the sector's longitudes to the values at those and their mirror images. The matrix is a
  // Hadamard matrix, so the same pass serves the way back.
  void mixParts(int count, float* grid) const {
    const size_t n = bandSize(count) / parts;
    if (parts == 2)
      for (float* p = grid; p < grid + n; p += kBand) sumAndDifference(load(p), load(p + n), p, p + n);
    else
      for (float* p = grid; p < grid + n; p += kBand) {
        const auto a = load(p), b = load(p + n), c = load(p + 2 * n), d = load(p + 3 * n);
        sumAndDifference(a + c, b + d, p, p + n);
        sumAndDifference(a - c, b - d, p + 2 * n, p + 3 * n);
      }
  }

  const int classes_, perPart_;
  std::vector<Legendre> legendre_;      // [order, parity]
  Buffer<float> synthesis_, analysis_;  // [part, sector, order] and [part, order, sector]
  std::vector<int> polar_;              // for each order, the latitudes from the pole that leave it out: whole bands
  std::vector<int> bandOrders_;         // for each band of a hemisphere, the orders that it keeps
  Buffer<float> sides_, sums_;
};

}  // namespace
