// How the kernels hold a field's coefficients: without most of the zeros, and in whole vectors.
//
// A field is two planes, the cosines and the sines. A plane has a row for each order, from the vector that holds the
// order's first degree to the one that holds the last. A vector of zeros at each end lets a degree read its neighbours.
#pragma once
#include <vector>

#include "simd.h"

namespace {

class Triangle {
 public:
  static constexpr int w = kLanes<float>;
  const int orders, degrees;
  const int width;      // the degrees, padded
  const int denseSize;  // of a field as tensors hold it, [2 * orders, degrees]
  int end, plane, size;  // where the rows of a plane end; the floats in a plane and in a field

  explicit Triangle(int orders)
      : orders(orders), degrees(orders + 1), width(padded<float>(degrees)), denseSize(2 * orders * degrees), end(w) {
    for (int m = 0; m < orders; m++) origins_.push_back(end - firstOf(m)), end += width - firstOf(m);
    plane = ((end / w + 1) | 1) * w;  // an odd number of vectors keeps fields out of each other's cache sets
    size = 2 * plane;
  }

  static int firstOf(int m) { return m / w * w; }
  int at(int m, int l) const { return origins_[m] + l; }

  // One plane, from a function of order and degree.
  template <class Value>
  Buffer<float> tabulate(Value value) const {
    Buffer<float> table(plane);
    for (int m = 0; m < orders; m++)
      for (int l = m; l < degrees; l++) table[at(m, l)] = value(m, l);
    return table;
  }

  void pack(const float* dense, float* field) const {
    Vector<int32_t> lastDegrees;
    for (int lane = 0; lane < w; lane++) lastDegrees[lane] = width - w + lane;
    const int last = width - w, count = degrees, safeRows = rowsWithRoom();
    for (int row = 0, rows = 2 * orders; row < rows; row++, dense += count) {
      float* to = field + row % 2 * plane + at(row / 2, 0);
      for (int l = firstOf(row / 2); l < last; l += w) store(to + l, load(dense + l));
      if (row < safeRows) store<float>(to + last, lastDegrees < count ? load(dense + last) : Vector<float>{});
      else for (int l = last; l < width; l++) to[l] = l < count ? dense[l] : 0;
    }
  }

  void unpack(const float* field, float* dense) const {
    const int last = width - w, count = degrees, safeRows = rowsWithRoom();
    for (int row = 0, rows = 2 * orders; row < rows; row++, dense += count) {
      const float* from = field + row % 2 * plane + at(row / 2, 0);
      const int first = firstOf(row / 2);
      for (int l = 0; l < last; l += w) store<float>(dense + l, l < first ? Vector<float>{} : load(from + l));
      if (row < safeRows) store(dense + last, load(from + last));  // the next row overwrites the excess
      else std::copy(from + last, from + count, dense + last);
    }
  }

  void pack(size_t count, const float* dense, float* fields) const {
    for (size_t n = 0; n < count; n++) pack(dense + n * denseSize, fields + n * size);
  }
  void unpack(size_t count, const float* fields, float* dense) const {
    for (size_t n = 0; n < count; n++) unpack(fields + n * size, dense + n * denseSize);
  }

  // A vector of a field, the one of the other plane that belongs with it, and their place in a table.
  struct Place {
    int own, other, table;
    float sign;  // 1 for cosines, -1 for sines
  };

  template <class Visit>
  void forEachPlace(Visit visit) const {
    for (int sine = 0, gap = plane, stop = end; sine < 2; sine++)
      for (int i = w; i < stop; i += w) visit(Place{i + sine * gap, i + (1 - sine) * gap, i, 1.0f - 2 * sine});
  }

  template <class Value>
  void fill(float* field, Value value) const {
    forEachPlace([=](Place p) { store<float>(field + p.own, value(p)); });
  }

 private:
  // The dense rows whose last vector lies within the field.
  int rowsWithRoom() const { return denseSize < width ? 0 : (denseSize - width) / degrees + 1; }

  std::vector<int> origins_;
};

}  // namespace
