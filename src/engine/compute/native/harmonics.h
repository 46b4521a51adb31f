// Derivatives and winds on spherical harmonic coefficients. sphere/harmonics.ts defines each of them.
#pragma once
#include "transform.h"

namespace {

class Harmonics : public Transform {
 public:
  Buffer<float> sinLatitude, secant;  // folded rows; zero in the padding
  Buffer<float> eigenvalues;          // of the Laplacian, [2 * orders, degrees]

  Harmonics(int orders, int longitudes, int latitudes, const float* legendre, const double* sines, const double* weights)
      : Transform(orders, longitudes, latitudes, legendre, weights), sinLatitude(2 * wide), secant(2 * wide),
        eigenvalues(size), inverseEigenvalues_(size), slope_{Buffer<float>(size), Buffer<float>(size)},
        flux_{Buffer<float>(size), Buffer<float>(size)}, potentials_(2 * size) {
    std::vector<float> row(sines, sines + latitudes);
    fold(row.data(), sinLatitude.data());
    for (int j = 0; j < latitudes; j++) row[j] = 1 / std::sqrt(1 - sines[j] * sines[j]);
    fold(row.data(), secant.data());
    for (int index = 0; index < size; index++) {
      const int m = index / degrees / 2, l = index % degrees;
      const auto epsilon = [&](int n) {
        return n > m && n < degrees ? std::sqrt(double(n * n - m * m) / (4 * n * n - 1)) : 0;
      };
      eigenvalues[index] = -l * (l + 1);
      inverseEigenvalues_[index] = l ? -1.0 / (l * (l + 1)) : 0;
      slope_.above[index] = (l + 2) * epsilon(l + 1);
      slope_.below[index] = -(l - 1) * epsilon(l);
      flux_.above[index] = l * epsilon(l + 1);
      flux_.below[index] = -(l + 1) * epsilon(l);
    }
  }

  // Each `add…` does out += sign * operator(x) for one field.
  void addLongitudeDerivative(float* __restrict out, float sign, const float* x) const {
    const int n = degrees;
    for (int m = 1; m < orders; m++) {
      const float factor = sign * m;
      const int cosine = 2 * m * n, sine = cosine + n;
      for (int l = 0; l < n; l++) out[cosine + l] += factor * x[sine + l];
      for (int l = 0; l < n; l++) out[sine + l] -= factor * x[cosine + l];
    }
  }
  void addDivergence(float* out, float sign, const float* x, const float* y) const {
    addLongitudeDerivative(out, sign, x);
    addRecurrence(out, sign, flux_, y);
  }
  void addCurl(float* out, float sign, const float* x, const float* y) const {
    addLongitudeDerivative(out, sign, y);
    addRecurrence(out, -sign, flux_, x);
  }

  // The gradient times the cosine of latitude, as two consecutive fields.
  void cosGradient(const float* x, float* out) const {
    std::fill_n(out, 2 * size, 0.0f);
    addLongitudeDerivative(out, 1, x);
    addRecurrence(out + size, 1, slope_, x);
  }

  // The wind times the cosine of latitude, as two consecutive fields.
  void cosWinds(const float* vorticity, const float* divergence, float* out) const {
    float *stream = potentials_.data(), *potential = stream + size;
    for (int i = 0, n = size; i < n; i++) stream[i] = vorticity[i] * inverseEigenvalues_[i];
    for (int i = 0, n = size; i < n; i++) potential[i] = divergence[i] * inverseEigenvalues_[i];
    cosGradient(potential, out);
    addRecurrence(out, -1, slope_, stream);
    addLongitudeDerivative(out + size, 1, stream);
  }

  void clip(float* x, int count = 1) const {
    for (size_t row = 1; row <= size_t(count) * 2 * orders; row++) x[row * degrees - 1] = 0;
  }

 private:
  // The weights of the next degree and the previous one. They are zero at the ends of a row.
  struct Recurrence {
    Buffer<float> above, below;
  };

  void addRecurrence(float* __restrict out, float sign, const Recurrence& weights, const float* x) const {
    const float *above = weights.above.data(), *below = weights.below.data();
    const int last = size - 1;
    out[0] += sign * above[0] * x[1];
    for (int i = 1; i < last; i++) out[i] += sign * (above[i] * x[i + 1] + below[i] * x[i - 1]);
    out[last] += sign * below[last] * x[last - 1];
  }

  Buffer<float> inverseEigenvalues_;
  Recurrence slope_, flux_;
  Buffer<float> potentials_;
};

}  // namespace
