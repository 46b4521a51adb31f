// Arithmetic on whole tensors, as compute/array-kernels.ts declares it.
#include <vector>

#include "binding.h"
#include "simd.h"

namespace {

constexpr int w = kLanes<float>;
constexpr int kMostChannels = 1 << 16;
constexpr size_t kBlock = 2048;

void weightedSum(Call& call) {
  const Span<float> sum = call.array<float>(0), weights = call.array<float>(1);
  require(weights.size > 0, "a sum needs a term");
  std::vector<const float*> terms;
  for (size_t n = 0; n < weights.size; n++) terms.push_back(call.array<float>(2 + n, sum.size));
  // A block of the sum stays in cache while the terms are added to it.
  for (size_t first = 0; first < sum.size; first += kBlock) {
    const int count = std::min(kBlock, sum.size - first);
    float* __restrict out = sum.data + first;
    for (size_t n = 0; n < terms.size(); n++) {
      const float weight = weights[n], *term = terms[n] + first;
      if (n == 0) for (int i = 0; i < count; i++) out[i] = weight * term[i];
      else for (int i = 0; i < count; i++) out[i] += weight * term[i];
    }
  }
}

void multiplyAdd(Call& call) {
  const Span<float> x = call.array<float>(0), scale = call.array<float>(1);
  require(scale.size > 0 && x.size % scale.size == 0, "the factors do not fit a whole number of times");
  const float* shift = call.array<float>(2).size ? call.array<float>(2, scale.size) : nullptr;
  float* result = call.array<float>(3, x.size);
  for (size_t first = 0; first < x.size; first += scale.size) {
    float* __restrict out = result + first;
    if (shift) for (size_t i = 0; i < scale.size; i++) out[i] = x[first + i] * scale[i] + shift[i];
    else for (size_t i = 0; i < scale.size; i++) out[i] = x[first + i] * scale[i];
  }
}

void mixChannels(Call& call) {
  const int outputs = call.integer(0, 1, kMostChannels), inputs = call.integer(1, 1, kMostChannels);
  const int points = call.integer(2, 1, 1 << 28), whole = points / w * w;
  const float* matrix = call.array<float>(3, size_t(outputs) * inputs);
  const Span<float> x = call.array<float>(4);
  require(x.size % (size_t(inputs) * points) == 0, "the input does not hold a whole number of members");
  float* out = call.array<float>(5, x.size / inputs * outputs);
  const size_t inputSize = size_t(inputs) * points, outputSize = size_t(outputs) * points;
  for (const float* from = x.data; from < x.data + x.size; from += inputSize, out += outputSize) {
    multiply<false, float>(outputs, whole, inputs, {matrix, inputs, 1}, {from, points}, {out, points});
    for (size_t row = 0; row < size_t(outputs); row++)
      for (int i = whole; i < points; i++) {
        float sum = 0;
        for (size_t k = 0; k < size_t(inputs); k++) sum += matrix[row * inputs + k] * from[k * points + i];
        out[row * points + i] = sum;
      }
  }
}

void adviseHeap(Call& call) {
  const Span<uint8_t> heap = call.array<uint8_t>(0);
  preferHugePages(heap.data, heap.size);
}

}  // namespace

NAPI_MODULE_INIT() {
  return exportFunctions(env, exports, {{"adviseHeap", adviseHeap},
                                        {"weightedSum", weightedSum},
                                        {"multiplyAdd", multiplyAdd},
                                        {"mixChannels", mixChannels}});
}
