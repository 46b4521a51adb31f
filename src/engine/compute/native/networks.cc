// Networks that act on each grid column alone, as compute/network-kernels.ts declares them. A few columns at a time
// pass through all the layers, so that nothing between the input and the output leaves the cache.
#include <vector>

#include "activations.h"
#include "binding.h"

namespace {

constexpr int kStrip = 3 * kLanes<float>;  // the columns of one tile of `multiply`
constexpr int kChunk = 192;                // columns fetched together: a field's rows lie far apart in memory
constexpr int kMostChannels = 1 << 16, kMostTaps = 63, kMostLevels = 256, kMostClip = 30;
static_assert(kChunk % kStrip == 0);

struct Layer {
  int taps, inputs, outputs;
  std::vector<float> weights, bias;  // [output, tap, input]; [output]
  bool activated, closesBlock;

  // From [level, input, kStrip] to [level, output, kStrip]. Taps beyond the ends of the column see zero.
  void apply(int levels, const float* from, float* to) const {
    for (int level = 0; level < levels; level++, to += outputs * kStrip) {
      const int top = level - taps / 2, first = std::max(top, 0), end = std::min(top + taps, levels);
      multiply<false, float>(outputs, kStrip, (end - first) * inputs,
                             {weights.data() + (first - top) * inputs, taps * inputs, 1},
                             {from + size_t(first) * inputs * kStrip, kStrip}, {to, kStrip});
      if (activated) finish(to, [](Floats x) { return gelu(x); });
      else finish(to, [](Floats x) { return x; });
    }
  }

 private:
  template <class Activation>
  void finish(float* x, Activation activation) const {
    for (int n = 0; n < outputs; n++, x += kStrip) {
      const float offset = bias[n];
      for (int i = 0; i < kStrip; i += kLanes<float>) store(x + i, activation(load(x + i) + offset));
    }
  }
};

class Network {
 public:
  std::vector<float> scale, shift;
  float clip;
  std::vector<Layer> layers;

  // One member, from [input, level, point] to [output, level, point].
  void run(int levels, size_t points, bool accumulate, const float* x, float* out) {
    const size_t inputRows = scale.size(), outputRows = size_t(layers.back().outputs) * levels;
    int widest = 0;
    for (const Layer& layer : layers) widest = std::max(widest, layer.outputs);
    for (Buffer<float>& buffer : hidden_) buffer.reserve(size_t(widest) * levels * kStrip);
    float *inputs = inputs_.reserve(inputRows * kChunk), *outputs = outputs_.reserve(outputRows * kChunk);
    for (size_t first = 0; first < points; first += kChunk) {
      const int count = std::min<size_t>(kChunk, points - first);
      if (clip > 0) gather(levels, points, count, x + first, SoftClip(clip));
      else gather(levels, points, count, x + first, [](Floats value) { return value; });
      for (int at = 0; at < count; at += kStrip) runStrip(levels, inputs + at * inputRows, outputs + at * outputRows);
      scatter(levels, points, count, accumulate, out + first);
    }
  }

 private:
  // Scales the inputs, and lays them out as [strip, level, input, kStrip].
  template <class Limit>
  void gather(int levels, size_t points, int count, const float* x, Limit limit) const {
    const size_t rows = scale.size(), channels = rows / levels;
    float lastChunk[kChunk] = {};
    for (size_t row = 0; row < rows; row++, x += points) {
      const float* from = count == kChunk ? x : (std::copy_n(x, count, lastChunk), lastChunk);
      float* to = &inputs_[(row % levels * channels + row / levels) * kStrip];
      const float factor = scale[row], offset = shift[row];
      if (row + 1 < rows) prefetch(x + points, count);
      for (int at = 0; at < count; at += kStrip, to += rows * kStrip)
        for (int i = 0; i < kStrip; i += kLanes<float>) store(to + i, limit(load(from + at + i) * factor + offset));
    }
  }

  void scatter(int levels, size_t points, int count, bool accumulate, float* out) const {
    const size_t channels = layers.back().outputs, rows = channels * levels;
    for (size_t row = 0; row < rows; row++, out += points) {
      const float* from = &outputs_[(row % levels * channels + row / levels) * kStrip];
      if (row + 1 < rows) prefetch(out + points, count);
      int at = 0;
      for (; at + kStrip <= count; at += kStrip, from += rows * kStrip)
        for (int i = 0; i < kStrip; i += kLanes<float>)
          store(out + at + i, accumulate ? load(out + at + i) + load(from + i) : load(from + i));
      for (; at < count; at++, from++) out[at] = accumulate ? out[at] + *from : *from;
    }
  }

  static void prefetch(const float* row, int count) {
    for (int at = 0; at < count; at += 64 / sizeof(float)) __builtin_prefetch(row + at);
  }

  void runStrip(int levels, const float* x, float* out) const {
    const float* blockInput = x;
    for (const Layer& layer : layers) {
      float* to = out;
      if (&layer != &layers.back())
        for (const Buffer<float>& buffer : hidden_)
          if (buffer.data() != x && buffer.data() != blockInput) to = buffer.data();
      layer.apply(levels, x, to);
      if (layer.closesBlock) {
        for (size_t i = 0, size = size_t(layer.outputs) * levels * kStrip; i < size; i++) to[i] += blockInput[i];
        blockInput = to;
      }
      x = to;
    }
  }

  Buffer<float> inputs_, outputs_, hidden_[3];
};

std::vector<float> copyOf(Span<float> values) { return {values.data, values.data + values.size}; }

void planNetwork(Call& call) {
  auto network = std::make_unique<Network>();
  network->scale = copyOf(call.array<float>(0));
  network->shift = copyOf(call.array<float>(1));
  network->clip = call.number(2);
  require(!network->scale.empty() && network->scale.size() == network->shift.size(), "each input needs a scale and a shift");
  require(network->clip >= 0 && network->clip <= kMostClip, "the soft clip is out of range");
  call.returnObject(std::move(network));
}

void addLayer(Call& call) {
  std::vector<Layer>& layers = call.object<Network>(0).layers;
  const size_t taps = call.integer(1, 1, kMostTaps);
  const Span<float> weights = call.array<float>(2), bias = call.array<float>(3);
  require(bias.size > 0 && bias.size <= kMostChannels, "a layer has no outputs, or too many");
  const size_t depth = weights.size / bias.size, inputs = depth / taps;
  require(inputs > 0 && inputs <= kMostChannels && taps * inputs * bias.size == weights.size && taps % 2 == 1,
          "the weights are not [odd taps, input, output]");
  require(layers.empty() || size_t(layers.back().outputs) == inputs, "a layer does not fit the one before it");
  Layer layer{int(taps), int(inputs), int(bias.size), std::vector<float>(weights.size), copyOf(bias),
              call.integer(4, 0, 1) == 1, call.integer(5, 0, 1) == 1};
  const int blockWidth = layers.empty() ? layer.inputs : layers.front().inputs;
  require(!layer.closesBlock || layer.outputs == blockWidth, "a residual block must keep the width of the input");
  for (size_t k = 0; k < depth; k++)
    for (size_t n = 0; n < bias.size; n++) layer.weights[n * depth + k] = weights[k * bias.size + n];
  layers.push_back(std::move(layer));
}

void runNetwork(Call& call) {
  Network& network = call.object<Network>(0);
  const size_t levels = call.integer(1, 1, kMostLevels), points = call.integer(2, 1, 1 << 28);
  const bool accumulate = call.integer(3, 0, 1);
  require(!network.layers.empty() && network.layers.front().inputs * levels == network.scale.size(),
          "the first layer does not fit the inputs");
  const Span<float> x = call.array<float>(4);
  const size_t inputSize = network.scale.size() * points, outputSize = network.layers.back().outputs * levels * points;
  require(x.size % inputSize == 0, "the input does not hold a whole number of members");
  float* out = call.array<float>(5, x.size / inputSize * outputSize);
  for (size_t n = 0; n < x.size / inputSize; n++)
    network.run(levels, points, accumulate, x.data + n * inputSize, out + n * outputSize);
}

}  // namespace

NAPI_MODULE_INIT() {
  return exportFunctions(env, exports, {{"planNetwork", planNetwork}, {"addLayer", addLayer}, {"runNetwork", runNetwork}});
}
