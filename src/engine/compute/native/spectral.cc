// The kernels of the spectral models, as compute/spectral-kernels.ts declares them.
#include "binding.h"
#include "sphere.h"
#include "time_scheme.h"

namespace {

constexpr int kMostOrders = 2048, kMostLevels = 256, kMostTracers = 64;
constexpr int kMostStages = 16, kMostSteps = 1 << 20;

using Place = Triangle::Place;

size_t countOf(const Call& call, size_t argument, size_t each) {
  const size_t size = call.array<float>(argument).size;
  require(size % each == 0, "an array does not hold a whole number of fields");
  return size / each;
}

void planSphere(Call& call) {
  const int orders = call.integer(0, 1, kMostOrders);
  const int longitudes = call.integer(1, 2, 4 * kMostOrders), latitudes = call.integer(2, 1, 2 * kMostOrders);
  call.returnObject(std::make_unique<Sphere>(std::make_shared<Harmonics>(
      orders, longitudes, latitudes, call.array<float>(3, size_t(orders) * (orders + 1) * latitudes),
      call.array<double>(4, latitudes), call.array<double>(5, latitudes))));
}

void toGrid(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const Harmonics& h = *sphere.harmonics;
  const size_t size = h.denseSize, count = countOf(call, 1, size), points = sphere.points;
  const float* coefficients = call.array<float>(1).data;
  float* grid = call.array<float>(2, count * points);
  inGroups(count, kFieldsAtOnce, [&](size_t first, int n) {
    h.pack(n, coefficients + first * size, sphere.field(0));
    sphere.toGrid(n, [&](int f) { return GridField<float>{grid + (first + f) * points, 0}; });
  });
}

void toSpectral(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const Harmonics& h = *sphere.harmonics;
  const size_t size = h.denseSize, points = sphere.points, count = countOf(call, 1, points);
  const float* grid = call.array<float>(1).data;
  float* coefficients = call.array<float>(2, count * size);
  inGroups(count, kFieldsAtOnce, [&](size_t first, int n) {
    sphere.toSpectral(n, [&](int f) { return GridField<const float>{grid + (first + f) * points, 0}; });
    h.unpack(n, sphere.field(0), coefficients + first * size);
  });
}

void winds(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const size_t size = sphere.harmonics->denseSize, count = countOf(call, 1, size), points = sphere.points;
  const float *vorticity = call.array<float>(1).data, *divergence = call.array<float>(2, count * size);
  float* components[] = {call.array<float>(3, count * points), call.array<float>(4, count * points)};
  const bool clip = call.integer(5, 0, 1);
  inGroups(count, kFieldsAtOnce / 2, [&](size_t first, int n) {
    for (int f = 0; f < n; f++)
      sphere.cosWinds(vorticity + (first + f) * size, divergence + (first + f) * size, 2 * f, clip);
    sphere.toGrid(2 * n, [&](int f) { return GridField<float>{components[f % 2] + (first + f / 2) * points, 1}; });
  });
}

void vorticityDivergence(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const Harmonics& h = *sphere.harmonics;
  const size_t size = h.denseSize, points = sphere.points, count = countOf(call, 1, points);
  const float* components[] = {call.array<float>(1).data, call.array<float>(2, count * points)};
  float *vorticity = call.array<float>(3, count * size), *divergence = call.array<float>(4, count * size);
  inGroups(count, kFieldsAtOnce / 2, [&](size_t first, int n) {
    sphere.toSpectral(2 * n, [&](int f) { return GridField<const float>{components[f % 2] + (first + f / 2) * points, 1}; });
    for (int f = 0; f < n; f++) {
      const float *x = sphere.field(2 * f), *y = sphere.field(2 * f + 1);
      h.fill(sphere.spare(0), [&](Place p) { return h.clipped(h.curl(x, y, p), p); });
      h.unpack(sphere.spare(0), vorticity + (first + f) * size);
      h.fill(sphere.spare(0), [&](Place p) { return h.clipped(h.divergence(x, y, p), p); });
      h.unpack(sphere.spare(0), divergence + (first + f) * size);
    }
  });
}

void clippedCosWinds(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const size_t size = sphere.harmonics->denseSize, count = countOf(call, 1, size);
  const float *vorticity = call.array<float>(1).data, *divergence = call.array<float>(2, count * size);
  float *u = call.array<float>(3, count * size), *v = call.array<float>(4, count * size);
  for (size_t at = 0; at < count * size; at += size) {
    sphere.cosWinds(vorticity + at, divergence + at, 0, true);
    sphere.harmonics->unpack(sphere.field(0), u + at);
    sphere.harmonics->unpack(sphere.field(1), v + at);
  }
}

void derivatives(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const Harmonics& h = *sphere.harmonics;
  const size_t size = h.denseSize, points = sphere.points, levels = call.integer(2, 1, kMostLevels);
  const size_t members = countOf(call, 1, levels * size), block = levels * points;
  const int secants = call.integer(3, 0, 1);
  const float* x = call.array<float>(1).data;
  float *out = call.array<float>(4, members * 3 * block), *packed = sphere.spare(0);
  for (size_t member = 0; member < members; member++, x += levels * size, out += 3 * block)
    inGroups(levels, kFieldsAtOnce / 3, [&](size_t first, int n) {
      for (int f = 0; f < n; f++) {
        h.pack(x + (first + f) * size, packed);
        h.fill(sphere.field(3 * f), [&](Place p) { return h.laplacian(h.value(packed, p), p); });
        h.cosGradient(packed, sphere.field(3 * f + 1), true);
      }
      sphere.toGrid(3 * n, [&](int f) {
        return GridField<float>{out + (3 - f % 3) % 3 * block + (first + f / 3) * points, secants + (f % 3 > 0)};
      });
    });
}

void filterAndResize(Call& call) {
  const size_t orders = call.integer(0, 1, kMostOrders), newOrders = call.integer(1, 1, kMostOrders);
  const size_t size = 2 * orders * (orders + 1), newSize = 2 * newOrders * (newOrders + 1);
  const size_t count = countOf(call, 3, size), kept = std::min(orders, newOrders);
  const float *factors = call.array<float>(2, orders + 1), *x = call.array<float>(3).data;
  float* out = call.array<float>(4, count * newSize);
  for (size_t f = 0; f < count; f++, x += size, out += newSize) {
    if (newOrders > orders) std::fill_n(out, newSize, 0.0f);
    for (size_t row = 0; row < 2 * kept; row++)
      for (size_t l = 0; l <= kept; l++) out[row * (newOrders + 1) + l] = x[row * (orders + 1) + l] * factors[l];
  }
}

std::vector<float> copyOf(const Call& call, size_t argument, size_t size) {
  const float* data = call.array<float>(argument, size);
  return {data, data + size};
}

// A plan that other plans may hold on to.
template <class T, class... Arguments>
void returnShared(Call& call, Arguments&&... arguments) {
  call.returnObject(std::make_unique<std::shared_ptr<T>>(std::make_shared<T>(std::forward<Arguments>(arguments)...)));
}

void planExplicit(Call& call) {
  const auto harmonics = call.object<Sphere>(0).harmonics;
  Atmosphere air;
  air.levels = call.integer(1, 1, kMostLevels);
  air.tracers = call.integer(2, 0, kMostTracers);
  air.humidity = call.integer(3, -1, air.tracers - 1);
  const Span<int32_t> condensate = call.array<int32_t>(4);
  air.condensate.assign(condensate.data, condensate.data + condensate.size);
  for (const int n : air.condensate) require(n >= 0 && n < air.tracers, "a condensate is not among the tracers");
  air.alpha = copyOf(call, 5, air.levels);
  air.referenceTemperature = copyOf(call, 6, air.levels);
  air.surfaceGeopotential = copyOf(call, 7, harmonics->denseSize);
  air.gasConstant = call.number(8);
  air.kappa = call.number(9);
  air.gasConstantRatio = call.number(10);
  air.heatCapacityRatio = call.number(11);
  const double* thickness = call.array<double>(12, air.levels);
  air.thickness.assign(thickness, thickness + air.levels);
  returnShared<ExplicitTerms>(call, harmonics, std::move(air));
}

void planImplicit(Call& call) {
  const int orders = call.integer(0, 1, kMostOrders), levels = call.integer(1, 1, kMostLevels);
  const size_t matrix = levels * (levels + 1);
  returnShared<ImplicitTerms>(call, orders, levels, call.integer(2, 0, kMostTracers), call.array<float>(3, matrix),
                              call.array<float>(4, matrix));
}

// The terms on their own, each member packed into memory of the call's. A model's step goes through `runScheme`.
template <class Work>
void forEachMember(const Call& call, const Triangle& layout, int channels, Work work) {
  const size_t size = size_t(channels) * layout.denseSize, members = countOf(call, 1, size);
  const float* states = call.array<float>(1).data;
  float* results = call.array<float>(2, members * size);
  for (size_t n = 0; n < members; n++) {
    const Buffer<float> state(size_t(channels) * layout.size);
    layout.pack(channels, states + n * size, state.data());
    work(state.data(), results + n * size);
  }
}

void explicitTerms(Call& call) {
  ExplicitTerms& terms = *call.object<std::shared_ptr<ExplicitTerms>>(0);
  const Triangle& layout = *terms.sphere;
  forEachMember(call, layout, terms.channels, [&](const float* state, float* out) {
    terms.evaluate(state, [&](size_t channel, const float* x) { layout.unpack(x, out + channel * layout.denseSize); });
  });
}

void implicitTerms(Call& call) {
  ImplicitTerms& terms = *call.object<std::shared_ptr<ImplicitTerms>>(0);
  forEachMember(call, terms.layout, terms.channels, [&](const float* state, float* out) {
    const Buffer<float> tendency(size_t(terms.channels) * terms.layout.size);
    terms.addTo(state, {{tendency.data(), 1}});
    terms.layout.unpack(terms.channels, tendency.data(), out);
  });
}

Buffer<float> inversesOf(const Call& call, size_t argument, const ImplicitTerms& terms) {
  return terms.arrange(call.array<float>(argument, size_t(terms.levels) * terms.levels * terms.layout.degrees));
}

void implicitSolve(Call& call) {
  ImplicitTerms& terms = *call.object<std::shared_ptr<ImplicitTerms>>(0);
  const float eta = call.number(3);
  const Buffer<float> inverses = inversesOf(call, 4, terms);
  forEachMember(call, terms.layout, terms.channels, [&](float* state, float* out) {
    terms.solve(state, eta, inverses.data());
    terms.layout.unpack(terms.channels, state, out);
  });
}

void planScheme(Call& call) {
  const auto explicitTerms = call.object<std::shared_ptr<ExplicitTerms>>(0);
  const auto implicitTerms = call.object<std::shared_ptr<ImplicitTerms>>(1);
  require(explicitTerms->sphere->orders == implicitTerms->layout.orders &&
              explicitTerms->air.levels == implicitTerms->levels && explicitTerms->channels == implicitTerms->channels,
          "the explicit and the implicit terms are of different atmospheres");
  call.returnObject(std::make_unique<TimeScheme>(explicitTerms, implicitTerms));
}

void addStage(Call& call) {
  TimeScheme& scheme = call.object<TimeScheme>(0);
  const size_t count = scheme.stages.size() + 1;
  require(count <= kMostStages, "a scheme has too many stages");
  scheme.stages.push_back({copyOf(call, 1, count), copyOf(call, 2, count), float(call.number(3)),
                           inversesOf(call, 4, *scheme.implicitTerms)});
}

void runScheme(Call& call) {
  TimeScheme& scheme = call.object<TimeScheme>(0);
  require(!scheme.stages.empty(), "a scheme needs a stage");
  const Triangle& layout = scheme.implicitTerms->layout;
  const int steps = call.integer(1, 1, kMostSteps);
  const size_t size = size_t(scheme.implicitTerms->channels) * layout.denseSize, members = countOf(call, 3, size);
  const float *filter = call.array<float>(2, layout.degrees), *states = call.array<float>(3).data;
  const float* forcings = call.array<float>(4).size ? call.array<float>(4, members * size) : nullptr;
  float* results = call.array<float>(5, members * size);
  for (size_t at = 0; at < members * size; at += size)
    scheme.run(states + at, forcings ? forcings + at : nullptr, steps, filter, results + at);
}

}  // namespace

NAPI_MODULE_INIT() {
  return exportFunctions(env, exports,
                         {{"planSphere", planSphere},
                          {"toGrid", toGrid},
                          {"toSpectral", toSpectral},
                          {"winds", winds},
                          {"vorticityDivergence", vorticityDivergence},
                          {"clippedCosWinds", clippedCosWinds},
                          {"derivatives", derivatives},
                          {"filterAndResize", filterAndResize},
                          {"planExplicit", planExplicit},
                          {"explicitTerms", explicitTerms},
                          {"planImplicit", planImplicit},
                          {"implicitTerms", implicitTerms},
                          {"implicitSolve", implicitSolve},
                          {"planScheme", planScheme},
                          {"addStage", addStage},
                          {"runScheme", runScheme}});
}
