// Vectors as wide as the instruction set being compiled, and the one matrix product that the kernels are built on.
#pragma once
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>
#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace {

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
#else
constexpr int kVectorBytes = 16;
#endif

template <class T>
struct VectorOf {
  typedef T type __attribute__((vector_size(kVectorBytes)));
};
template <class T> using Vector = typename VectorOf<T>::type;
template <class T> constexpr int kLanes = kVectorBytes / sizeof(T);

template <class T>
inline Vector<T> load(const T* from) {
  Vector<T> vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class T>
inline void store(T* to, Vector<T> vector) {
  std::memcpy(to, &vector, sizeof vector);
}

// `count` rounded up to whole vectors.
template <class T>
constexpr int padded(int count) {
  return (count + kLanes<T> - 1) / kLanes<T> * kLanes<T>;
}

// Asks for huge pages wherever they fit in some memory. A model's step touches more small ones than the TLB holds.
constexpr size_t kHugePage = 2 << 20;
inline void preferHugePages([[maybe_unused]] void* data, [[maybe_unused]] size_t bytes) {
#if defined(MADV_HUGEPAGE)
  const size_t skipped = -reinterpret_cast<uintptr_t>(data) % kHugePage;
  if (bytes >= skipped + kHugePage)
    madvise(static_cast<char*>(data) + skipped, (bytes - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

// Zeroed memory that starts on a cache line or, if it is large, on a huge page. Electron's allocator traps on an
// alignment above 1 MiB (512 KiB on arm64), so the allocator is asked only for spare room, and the start is found in it.
template <class T>
class Buffer {
 public:
  explicit Buffer(size_t size = 0) : size_(size) {
    const size_t unit = size * sizeof(T) >= kLeastHuge ? kHugePage : 1;
    const size_t bytes = (size * sizeof(T) + unit - 1) / unit * unit;
    memory_.reset(static_cast<char*>(::operator new(bytes + unit - 1, kCacheLine)));
    data_ = reinterpret_cast<T*>(memory_.get() + -reinterpret_cast<uintptr_t>(memory_.get()) % unit);
    preferHugePages(data_, bytes);
    std::fill_n(data_, size, T{});
  }
  // Makes room for at least `size` elements. Growing discards the content.
  T* reserve(size_t size) {
    if (size > size_) *this = Buffer(size);
    return data_;
  }
  T* data() const { return data_; }
  T& operator[](size_t index) const { return data_[index]; }

 private:
#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__)
  static constexpr size_t kLeastHuge = kHugePage / 6;
#else
  static constexpr size_t kLeastHuge = SIZE_MAX;  // no spare room at the end, where an overrun would go unseen
#endif
  static constexpr std::align_val_t kCacheLine{64};
  struct Free {
    void operator()(char* memory) const { ::operator delete(memory, kCacheLine); }
  };
  std::unique_ptr<char, Free> memory_;
  T* data_;
  size_t size_;
};

// The left factor of a product. It is read one number at a time, so any strides will do: swap them to transpose.
template <class T>
struct Strided {
  const T* data;
  ptrdiff_t rowStride, columnStride;
};

// A matrix whose rows are contiguous.
template <class T>
struct Rows {
  T* data;
  ptrdiff_t stride;
};

// One tile of the product, held in registers.
template <bool kAdd, int kRows, int kVectors, class T>
inline void multiplyTile(int depth, Strided<T> a, Rows<const T> b, Rows<T> c) {
  Vector<T> sum[kRows][kVectors];
#pragma GCC unroll 10
  for (int r = 0; r < kRows; r++)
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; v++) sum[r][v] = kAdd ? load<T>(c.data + r * c.stride + v * kLanes<T>) : Vector<T>{};
  for (int k = 0; k < depth; k++, a.data += a.columnStride, b.data += b.stride) {
    Vector<T> right[kVectors];
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; v++) right[v] = load(b.data + v * kLanes<T>);
#pragma GCC unroll 10
    for (int r = 0; r < kRows; r++) {
      const T left = a.data[r * a.rowStride];
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; v++) sum[r][v] += left * right[v];
    }
  }
#pragma GCC unroll 10
  for (int r = 0; r < kRows; r++)
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; v++) store(c.data + r * c.stride + v * kLanes<T>, sum[r][v]);
}

// A strip of kVectors vectors, in tiles of kRows rows and then one lower tile for the rest.
template <bool kAdd, int kRows, int kVectors, class T>
inline void multiplyStrip(int rows, int depth, Strided<T> a, Rows<const T> b, Rows<T> c) {
  for (; rows >= kRows; rows -= kRows, a.data += kRows * a.rowStride, c.data += kRows * c.stride)
    multiplyTile<kAdd, kRows, kVectors>(depth, a, b, c);
  if constexpr (kRows > 1)
    if (rows > 0) multiplyStrip<kAdd, kRows - 1, kVectors>(rows, depth, a, b, c);
}

// The same in tiles of nearly equal height, since a low one waits on its own sums.
template <bool kAdd, int kMostRows, int kVectors, class T>
void multiplyEvenly(int rows, int depth, Strided<T> a, Rows<const T> b, Rows<T> c) {
  const unsigned tiles = (rows + kMostRows - 1) / kMostRows, low = tiles > 1 ? rows / tiles : rows;
  for (unsigned tile = 0, taller = rows - low * tiles; tile < tiles; tile++) {
    const int height = low + (tile < taller);
    multiplyStrip<kAdd, kMostRows, kVectors>(height, depth, a, b, c);
    a.data += height * a.rowStride;
    c.data += height * c.stride;
  }
}

// C = A B, or C += A B with kAdd. A is rows × depth; B and C have `columns` columns, a whole number of vectors.
// Each element is summed in the order of k, so the result does not depend on the tiling.
template <bool kAdd = false, class T>
void multiply(int rows, int columns, int depth, Strided<T> a, Rows<const T> b, Rows<T> c) {
  constexpr int kRegisterBanks = kVectorBytes == 64 ? 2 : 1;  // AVX-512 has 32 vector registers, the others 16
  for (int left = columns / kLanes<T>; left > 0;) {
    const int vectors = left == 1 ? 1 : left % 2 ? 3 : 2;
    if (vectors == 3) multiplyEvenly<kAdd, 4 * kRegisterBanks, 3>(rows, depth, a, b, c);
    else if (vectors == 2) multiplyEvenly<kAdd, 2 + 4 * kRegisterBanks, 2>(rows, depth, a, b, c);
    else multiplyEvenly<kAdd, 6 + 2 * kRegisterBanks, 1>(rows, depth, a, b, c);
    b.data += vectors * kLanes<T>;
    c.data += vectors * kLanes<T>;
    left -= vectors;
  }
}

}  // namespace
