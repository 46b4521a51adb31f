// Preloaded in the place of `operator new`, with the limits of Electron's allocator, which traps beyond them.
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <new>

// The limit on arm64, which is half of that on x64.
constexpr size_t kMostAlignment = 512 << 10;
constexpr size_t kMostBytes = (size_t{1} << 31) - (2 << 20);

static void* allocate(size_t bytes, size_t alignment) {
  void* memory = nullptr;
  if (alignment < sizeof memory) alignment = sizeof memory;
  if (alignment <= kMostAlignment && bytes <= kMostBytes && posix_memalign(&memory, alignment, bytes ? bytes : 1) == 0)
    return memory;
  std::fprintf(stderr, "Electron's allocator refuses %zu bytes at an alignment of %zu.\n", bytes, alignment);
  __builtin_trap();
}

void* operator new(size_t bytes) { return allocate(bytes, alignof(max_align_t)); }
void* operator new[](size_t bytes) { return allocate(bytes, alignof(max_align_t)); }
void* operator new(size_t bytes, std::align_val_t alignment) { return allocate(bytes, size_t(alignment)); }
void* operator new[](size_t bytes, std::align_val_t alignment) { return allocate(bytes, size_t(alignment)); }
