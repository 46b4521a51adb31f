// The spherical harmonic transform as small matrix products, with latitudes across the SIMD lanes.
//
// Legendre sums use the symmetry about the equator. Fourier sums are dense too, which suits any number of
// longitudes, and use the symmetries about longitude 0 and, for an even number, 90 degrees.
#pragma once
#include <cmath>
#include <vector>

#include "simd.h"

namespace {

// Fields on the grid as the kernels keep them. Each longitude of a field is a "folded" row: the southern latitudes
// from the pole to the equator, padded to whole vectors, then the northern ones likewise.
struct FoldedFields {
  float* data;
  ptrdiff_t fieldStride, longitudeStride;
  float* row(int field, int longitude) const { return data + field * fieldStride + longitude * longitudeStride; }
};

class Transform {
 public:
  const int orders, degrees, longitudes, latitudes;
  const int half;   // latitudes of a hemisphere; an equator belongs to both
  const int wide;   // the same, padded
  const int width;  // of a folded row
  const int size;   // coefficients of a field, [2 * orders, degrees]

  // `legendre` is [order, degree, latitude] and `weights` those of the latitudes' quadrature.
  Transform(int orders, int longitudes, int latitudes, const float* legendre, const double* weights)
      : orders(orders), degrees(orders + 1), longitudes(longitudes), latitudes(latitudes), half((latitudes + 1) / 2),
        wide(padded<float>(half)), width(2 * wide), size(2 * orders * degrees), classes_(longitudes % 2 ? 1 : 2),
        sector_(longitudes / (2 * classes_) + 1), perClass_((orders + classes_ - 1) / classes_),
        fourierStride_(width + 16), fourierSize_(2 * classes_ * perClass_ * fourierStride_),
        parts_(2 * classes_ * sector_ * wide) {
    tabulateLegendre(legendre, weights);
    tabulateFourier();
  }

  void toGrid(int count, const float* coefficients, FoldedFields grid) {
    fourier_.reserve(size_t(count) * fourierSize_);
    for (int m = 0; m < orders; m++)
      for (int sine = 0; sine < 2; sine++) sumDegrees(count, coefficients, m, sine);
    for (int field = 0; field < count; field++)
      for (int offset = 0; offset < width; offset += wide) sumOrders(field, offset, grid);
  }

  void toSpectral(int count, FoldedFields grid, float* coefficients) {
    fourier_.reserve(size_t(count) * fourierSize_);
    for (int field = 0; field < count; field++)
      for (int offset = 0; offset < width; offset += wide) sumLongitudes(field, offset, grid);
    std::fill_n(coefficients, size_t(count) * size, 0.0f);
    for (int m = 0; m < orders; m++)
      for (int sine = 0; sine < (m ? 2 : 1); sine++) sumLatitudes(count, coefficients, m, sine);
  }

  // Between a row of latitudes, south to north, and a folded one.
  void fold(const float* row, float* folded) const {
    for (int j = 0; j < half; j++) folded[j] = row[j];
    for (int j = 0; j < half; j++) folded[wide + j] = row[latitudes - 1 - j];
    for (int j = half; j < wide; j++) folded[j] = folded[wide + j] = 0;
  }
  void unfold(const float* folded, float* row) const {
    for (int j = 0; j < half; j++) row[latitudes - 1 - j] = folded[wide + j];
    for (int j = 0; j < half; j++) row[j] = folded[j];
  }

 private:
  static constexpr int kStep = kLanes<float>;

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

  // A "part" is the cosines or the sines of one class of orders: the even ones, the odd ones, or all.
  void tabulateFourier() {
    synthesis_.reserve(2 * classes_ * sector_ * perClass_);
    analysis_.reserve(2 * classes_ * sector_ * perClass_);
    for (int m = 0; m < orders; m++)
      for (int sine = 0; sine < 2; sine++)
        for (int i = 0; i < sector_; i++) {
          const double angle = 2 * M_PI * (m * i % longitudes) / longitudes;
          const double wave = sine ? std::sin(angle) : std::cos(angle);
          const double value = std::abs(wave) < 1e-12 ? 0 : wave / std::sqrt(m ? M_PI : 2 * M_PI);
          const bool ownMirror = i == 0 || 4 * i == longitudes;
          const int part = 2 * (m % classes_) + sine, k = m / classes_;
          synthesis_[(part * sector_ + i) * perClass_ + k] = value;
          analysis_[(part * perClass_ + k) * sector_ + i] = value * (ownMirror ? 1 : 2) * M_PI / longitudes;
        }
  }

  int ordersInPart(int part) const { return (orders - part / 2 + classes_ - 1) / classes_; }
  float* fourierPart(int field, int part) const {
    return fourier_.data() + size_t(field) * fourierSize_ + part * perClass_ * fourierStride_;
  }
  float* fourierRow(int field, int m, int sine) const {
    return fourierPart(field, 2 * (m % classes_) + sine) + m / classes_ * fourierStride_;
  }

  void sumDegrees(int count, const float* coefficients, int m, int sine) {
    float* even = hemispheres_.reserve(2 * count * wide);
    float* odd = even + count * wide;
    for (int parity = 0; parity < 2; parity++) {
      const Legendre& table = legendre_[2 * m + parity];
      multiply<false, float>(count, wide, table.count, {coefficients + (2 * m + sine) * degrees + m + parity, size, 2},
                             {table.byDegree.data(), wide}, {parity ? odd : even, wide});
    }
    const int wide = this->wide;
    float* row = fourierRow(0, m, sine);
    for (int field = 0; field < count; field++, row += fourierSize_, even += wide, odd += wide)
      for (int j = 0; j < wide; j += kStep) {
        const auto e = load(even + j), o = load(odd + j);
        store(row + j, e + o);
        store(row + wide + j, e - o);
      }
  }

  void sumLatitudes(int count, float* coefficients, int m, int sine) {
    const int wide = this->wide, stride = padded<float>(legendre_[2 * m].count);
    float* sides = hemispheres_.reserve(2 * count * wide);
    float* sums = sums_.reserve(2 * count * stride);
    const float* row = fourierRow(0, m, sine);
    for (int field = 0; field < count; field++, row += fourierSize_)
      for (int j = 0; j < wide; j += kStep) {
        const auto south = load(row + j), north = load(row + wide + j);
        store(sides + field * wide + j, south + north);
        store(sides + (count + field) * wide + j, south - north);
      }
    for (int parity = 0; parity < 2; parity++) {
      const Legendre& table = legendre_[2 * m + parity];
      const int columns = padded<float>(table.count);
      multiply<false, float>(count, columns, half, {sides + parity * count * wide, wide, 1},
                             {table.byLatitude.data(), columns}, {sums + parity * count * stride, stride});
    }
    const int pairs = (degrees - m) / 2;
    for (int field = 0; field < count; field++) {
      float* __restrict out = coefficients + size_t(field) * size + (2 * m + sine) * degrees + m;
      const float *even = sums + field * stride, *odd = even + count * stride;
      for (int k = 0; k < pairs; k++) out[2 * k] = even[k], out[2 * k + 1] = odd[k];
      if ((degrees - m) % 2) out[2 * pairs] = even[pairs];
    }
  }

  // Calls `visit` with pointers to one vector of each part at a longitude of the sector, and of the grid there and
  // at its mirror images: in 0 degrees, in 90 degrees, and in both.
  template <class Visit>
  void forEachMirrorSet(int field, int offset, FoldedFields grid, Visit visit) const {
    const int wide = this->wide, opposite = longitudes / 2;
    const ptrdiff_t partSize = sector_ * wide;
    for (int i = 0; i < sector_; i++) {
      float *part = parts_.data() + i * wide, *here = grid.row(field, i) + offset;
      float* west = grid.row(field, i ? longitudes - i : 0) + offset;
      float *before = grid.row(field, opposite - i) + offset, *after = grid.row(field, opposite + i) + offset;
      for (int j = 0; j < wide; j += kStep) visit(part + j, partSize, here + j, west + j, before + j, after + j);
    }
  }

  void sumOrders(int field, int offset, FoldedFields grid) {
    for (int part = 0; part < 2 * classes_; part++)
      multiply<false, float>(sector_, wide, ordersInPart(part), {&synthesis_[part * sector_ * perClass_], perClass_, 1},
                             {fourierPart(field, part) + offset, fourierStride_}, {&parts_[part * sector_ * wide], wide});
    if (classes_ == 1)
      return forEachMirrorSet(field, offset, grid, [](float* p, ptrdiff_t n, float* here, float* west, float*, float*) {
        const auto cosines = load(p), sines = load(p + n);
        store(here, cosines + sines);
        store(west, cosines - sines);
      });
    forEachMirrorSet(field, offset, grid, [](float* p, ptrdiff_t n, float* here, float* west, float* before, float* after) {
      const auto evenCos = load(p), evenSin = load(p + n), oddCos = load(p + 2 * n), oddSin = load(p + 3 * n);
      store(here, (evenCos + oddCos) + (evenSin + oddSin));
      store(west, (evenCos + oddCos) - (evenSin + oddSin));
      store(before, (evenCos - oddCos) - (evenSin - oddSin));
      store(after, (evenCos - oddCos) + (evenSin - oddSin));
    });
  }

  void sumLongitudes(int field, int offset, FoldedFields grid) {
    if (classes_ == 1)
      forEachMirrorSet(field, offset, grid, [](float* p, ptrdiff_t n, float* here, float* west, float*, float*) {
        const auto a = load(here), b = load(west);
        store(p, a + b);
        store(p + n, a - b);
      });
    else
      forEachMirrorSet(field, offset, grid, [](float* p, ptrdiff_t n, float* here, float* west, float* before, float* after) {
        const auto a = load(here), b = load(west), c = load(before), d = load(after);
        store(p, (a + b) + (d + c));
        store(p + n, (a - b) + (d - c));
        store(p + 2 * n, (a + b) - (d + c));
        store(p + 3 * n, (a - b) - (d - c));
      });
    for (int part = 0; part < 2 * classes_; part++)
      multiply<false, float>(ordersInPart(part), wide, sector_, {&analysis_[part * perClass_ * sector_], sector_, 1},
                             {&parts_[part * sector_ * wide], wide}, {fourierPart(field, part) + offset, fourierStride_});
  }

  const int classes_;        // 2 where even and odd orders can be summed apart
  const int sector_;         // longitudes from which symmetry gives the rest
  const int perClass_;       // orders in a class, at most
  const int fourierStride_;  // not a power of two, or the rows would share their cache sets
  const int fourierSize_;
  std::vector<Legendre> legendre_;      // [order, parity]
  Buffer<float> synthesis_, analysis_;  // [part, sector, order] and [part, order, sector]
  Buffer<float> parts_;                 // [part, sector, wide]
  Buffer<float> fourier_;               // [field, part, order, folded row]
  Buffer<float> hemispheres_, sums_;
};

}  // namespace
