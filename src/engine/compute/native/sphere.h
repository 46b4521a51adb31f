// The transform between coefficients and grid fields [lon, lat], for a few fields at once.
#pragma once
#include "harmonics.h"

namespace {

constexpr int kFieldsAtOnce = 12;  // three full tiles of the Legendre products

template <class Work>
void inGroups(size_t count, int most, Work work) {
  for (size_t first = 0; first < count; first += most) work(first, int(std::min<size_t>(most, count - first)));
}

template <class T>
struct GridField {
  T* values;
  int secants;  // how often the transform divides it by the cosine of latitude
};

class Sphere {
 public:
  const std::shared_ptr<Harmonics> harmonics;
  const size_t points;

  explicit Sphere(std::shared_ptr<Harmonics> shared)
      : harmonics(std::move(shared)), points(size_t(harmonics->longitudes) * harmonics->latitudes),
        fields_(size_t(kFieldsAtOnce + 2) * harmonics->size), ring_(harmonics->longitudes) {}

  // The coefficients that the transforms read and write, and two fields that they leave alone.
  float* field(int n) const { return &fields_[size_t(n) * harmonics->size]; }
  float* spare(int n) const { return field(kFieldsAtOnce + n); }

  // From a tensor's coefficients to the fields n and n + 1. With `clip` they lose their last degree.
  void cosWinds(const float* vorticity, const float* divergence, int n, bool clip) const {
    harmonics->pack(vorticity, spare(0));
    harmonics->pack(divergence, spare(1));
    harmonics->cosWinds(spare(0), spare(1), field(n), clip);
  }

  // `grid(f)` gives the GridField of each.
  template <class Grid>
  void toGrid(int count, Grid grid) {
    const Harmonics& h = *harmonics;
    const auto waves = h.wavesIn(waves_, count);
    h.sumDegrees(field(0), waves);
    for (int f = 0; f < count; f++)
      for (int band = 0; band < h.bands; band++) {
        h.sumOrders(waves, f, band, ring_.data());
        h.scatter(ring_.data(), band, factor(band, grid(f).secants), grid(f).values);
      }
  }

  template <class Grid>
  void toSpectral(int count, Grid grid) {
    Harmonics& h = *harmonics;
    const auto waves = h.wavesIn(waves_, count);
    for (int f = 0; f < count; f++)
      for (int band = 0; band < h.bands; band++) {
        h.gather(grid(f).values, band, factor(band, grid(f).secants), ring_.data());
        h.sumLongitudes(ring_.data(), f, band, waves);
      }
    h.sumLatitudes(waves, field(0));
  }

 private:
  Vector<float> factor(int band, int secants) const {
    Vector<float> product = Vector<float>{} + 1;
    for (int n = 0; n < secants; n++) product *= harmonics->secant(band);
    return product;
  }

  Buffer<float> fields_, waves_;
  Buffer<Complex> ring_;
};

}  // namespace
