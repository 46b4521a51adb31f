// The kernels of the spectral models, as compute/spectral-kernels.ts declares them.
#include "binding.h"
#include "explicit_terms.h"
#include "implicit_terms.h"

namespace {

constexpr int kMostOrders = 2048, kMostLevels = 256, kMostTracers = 64;
constexpr int kFieldsAtOnce = 12;  // two full tiles of the Legendre products

// The transform between coefficients and grid fields [lon, lat], for a few fields at once.
struct Sphere {
  std::shared_ptr<Harmonics> harmonics;
  Buffer<float> waves, bands, row, coefficients;

  size_t points() const { return size_t(harmonics->longitudes) * harmonics->latitudes; }
  float* scratch() { return coefficients.reserve(size_t(kFieldsAtOnce) * harmonics->size); }

  // `field(f)` gives the address of each grid field. Winds are divided by the cosine of latitude.
  template <class Field>
  void toGrid(int count, const float* from, bool winds, Field field) {
    Harmonics& h = prepare(count);
    h.sumDegrees(count, from, waves.data());
    for (int band = 0; band < h.bands; band++) h.sumOrders(count, waves.data(), band, &bands[band * h.bandSize(count)]);
    forEachRow(count, [&](int f, size_t at, const float* first) {
      copyRow(first, h.bandSize(count), row.data(), Harmonics::kBand, winds);
      h.unfold(row.data(), field(f) + at);
    });
  }

  template <class Field>
  void toSpectral(int count, Field field, bool winds, float* to) {
    Harmonics& h = prepare(count);
    forEachRow(count, [&](int f, size_t at, float* first) {
      h.fold(field(f) + at, row.data());
      copyRow(row.data(), Harmonics::kBand, first, h.bandSize(count), winds);
    });
    for (int band = 0; band < h.bands; band++)
      h.sumLongitudes(count, &bands[band * h.bandSize(count)], band, waves.data());
    h.sumLatitudes(count, waves.data(), to);
  }

 private:
  Harmonics& prepare(int count) {
    waves.reserve(harmonics->wavesSize(count));
    bands.reserve(harmonics->bands * harmonics->bandSize(count));
    row.reserve(2 * harmonics->wide);
    return *harmonics;
  }

  // Visits each field at each point, with the place of its row in a grid field and its vector in the first band.
  template <class Visit>
  void forEachRow(int count, Visit visit) const {
    for (int point = 0; point < harmonics->points; point++) {
      const size_t at = size_t(harmonics->longitudeOf(point)) * harmonics->latitudes;
      for (int f = 0; f < count; f++) visit(f, at, &bands[(size_t(point) * count + f) * Harmonics::kBand]);
    }
  }

  void copyRow(const float* from, size_t fromStride, float* to, size_t toStride, bool overCosine) const {
    const float* secant = harmonics->secant.data();
    for (int left = harmonics->bands; left > 0; left--, from += fromStride, to += toStride, secant += Harmonics::kBand)
      store(to, overCosine ? load(from) * load(secant) : load(from));
  }
};

size_t countOf(const Call& call, size_t argument, size_t each) {
  const size_t size = call.array<float>(argument).size;
  require(size % each == 0, "an array does not hold a whole number of fields");
  return size / each;
}

template <class Work>
void inGroups(size_t count, int most, Work work) {
  for (size_t first = 0; first < count; first += most) work(first, int(std::min<size_t>(most, count - first)));
}

void planSphere(Call& call) {
  const int orders = call.integer(0, 1, kMostOrders);
  const int longitudes = call.integer(1, 2, 4 * kMostOrders), latitudes = call.integer(2, 1, 2 * kMostOrders);
  auto sphere = std::make_unique<Sphere>();
  sphere->harmonics = std::make_shared<Harmonics>(
      orders, longitudes, latitudes, call.array<float>(3, size_t(orders) * (orders + 1) * latitudes),
      call.array<double>(4, latitudes), call.array<double>(5, latitudes));
  call.returnObject(std::move(sphere));
}

void toGrid(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const size_t size = sphere.harmonics->size, count = countOf(call, 1, size), points = sphere.points();
  const float* coefficients = call.array<float>(1).data;
  float* grid = call.array<float>(2, count * points);
  inGroups(count, kFieldsAtOnce, [&](size_t first, int n) {
    sphere.toGrid(n, coefficients + first * size, false, [&](int f) { return grid + (first + f) * points; });
  });
}

void toSpectral(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const size_t size = sphere.harmonics->size, points = sphere.points(), count = countOf(call, 1, points);
  const float* grid = call.array<float>(1).data;
  float* coefficients = call.array<float>(2, count * size);
  inGroups(count, kFieldsAtOnce, [&](size_t first, int n) {
    sphere.toSpectral(n, [&](int f) { return grid + (first + f) * points; }, false, coefficients + first * size);
  });
}

void winds(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  Harmonics& harmonics = *sphere.harmonics;
  const size_t size = harmonics.size, count = countOf(call, 1, size), points = sphere.points();
  const float *vorticity = call.array<float>(1).data, *divergence = call.array<float>(2, count * size);
  float* components[] = {call.array<float>(3, count * points), call.array<float>(4, count * points)};
  inGroups(count, kFieldsAtOnce / 2, [&](size_t first, int n) {
    for (int f = 0; f < n; f++)
      harmonics.cosWinds(vorticity + (first + f) * size, divergence + (first + f) * size, sphere.scratch() + 2 * f * size);
    harmonics.clip(sphere.scratch(), 2 * n);
    sphere.toGrid(2 * n, sphere.scratch(), true, [&](int f) { return components[f % 2] + (first + f / 2) * points; });
  });
}

void vorticityDivergence(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  Harmonics& harmonics = *sphere.harmonics;
  const size_t size = harmonics.size, points = sphere.points(), count = countOf(call, 1, points);
  const float* components[] = {call.array<float>(1).data, call.array<float>(2, count * points)};
  float *vorticity = call.array<float>(3, count * size), *divergence = call.array<float>(4, count * size);
  std::fill_n(vorticity, count * size, 0.0f);
  std::fill_n(divergence, count * size, 0.0f);
  inGroups(count, kFieldsAtOnce / 2, [&](size_t first, int n) {
    const auto component = [&](int f) { return components[f % 2] + (first + f / 2) * points; };
    sphere.toSpectral(2 * n, component, true, sphere.scratch());
    for (int f = 0; f < n; f++) {
      const float* x = sphere.scratch() + 2 * f * size;
      harmonics.addCurl(vorticity + (first + f) * size, 1, x, x + size);
      harmonics.addDivergence(divergence + (first + f) * size, 1, x, x + size);
    }
    harmonics.clip(vorticity + first * size, n);
    harmonics.clip(divergence + first * size, n);
  });
}

std::vector<float> copyOf(const Call& call, size_t argument, size_t size) {
  const float* data = call.array<float>(argument, size);
  return {data, data + size};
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
  air.surfaceGeopotential = copyOf(call, 7, harmonics->size);
  air.gasConstant = call.number(8);
  air.kappa = call.number(9);
  air.gasConstantRatio = call.number(10);
  air.heatCapacityRatio = call.number(11);
  call.returnObject(std::make_unique<ExplicitTerms>(harmonics, std::move(air)));
}

void planImplicit(Call& call) {
  const int orders = call.integer(0, 1, kMostOrders), levels = call.integer(1, 1, kMostLevels);
  const size_t matrix = levels * (levels + 1);
  call.returnObject(std::make_unique<ImplicitTerms>(orders, levels, call.integer(2, 0, kMostTracers),
                                                    call.array<float>(3, matrix), call.array<float>(4, matrix)));
}

template <class Work>
void forEachMember(const Call& call, size_t stateSize, Work work) {
  const size_t members = countOf(call, 1, stateSize);
  const float* states = call.array<float>(1).data;
  float* results = call.array<float>(2, members * stateSize);
  for (size_t n = 0; n < members; n++) work(states + n * stateSize, results + n * stateSize);
}

template <class Terms>
void evaluate(Call& call) {
  Terms& terms = call.object<Terms>(0);
  forEachMember(call, terms.stateSize, [&](const float* state, float* tendency) { terms.evaluate(state, tendency); });
}

void implicitSolve(Call& call) {
  ImplicitTerms& terms = call.object<ImplicitTerms>(0);
  const float eta = call.number(3);
  const float* inverses = call.array<float>(4, terms.levels * terms.levels * terms.degrees + ImplicitTerms::kSlack);
  forEachMember(call, terms.stateSize, [&](const float* state, float* out) { terms.solve(state, eta, inverses, out); });
}

void weightedSum(Call& call) {
  const Span<float> sum = call.array<float>(0), weights = call.array<float>(1);
  require(weights.size > 0, "a sum needs a term");
  std::vector<const float*> terms;
  for (size_t n = 0; n < weights.size; n++) terms.push_back(call.array<float>(2 + n, sum.size));
  // A block of the sum stays in cache while the terms are added to it.
  inGroups(sum.size, 2048, [&](size_t first, int count) {
    float* __restrict out = sum.data + first;
    for (size_t n = 0; n < terms.size(); n++) {
      const float weight = weights[n], *term = terms[n] + first;
      if (n == 0) for (int i = 0; i < count; i++) out[i] = weight * term[i];
      else for (int i = 0; i < count; i++) out[i] += weight * term[i];
    }
  });
}

}  // namespace

NAPI_MODULE_INIT() {
  return exportFunctions(env, exports,
                         {{"planSphere", planSphere},
                          {"toGrid", toGrid},
                          {"toSpectral", toSpectral},
                          {"winds", winds},
                          {"vorticityDivergence", vorticityDivergence},
                          {"planExplicit", planExplicit},
                          {"explicitTerms", evaluate<ExplicitTerms>},
                          {"planImplicit", planImplicit},
                          {"implicitTerms", evaluate<ImplicitTerms>},
                          {"implicitSolve", implicitSolve},
                          {"weightedSum", weightedSum}});
}
