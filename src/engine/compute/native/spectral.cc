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

  // `field(f)` gives the address of each grid field. It is divided `secants` times by the cosine of latitude.
  template <class Field>
  void toGrid(int count, const float* from, int secants, Field field) {
    Harmonics& h = prepare(count);
    h.sumDegrees(count, from, waves.data());
    for (int band = 0; band < h.bands; band++) h.sumOrders(count, waves.data(), band, &bands[band * h.bandSize(count)]);
    forEachRow(count, [&](int f, size_t at, const float* first) {
      copyRow(first, h.bandSize(count), row.data(), Harmonics::kBand, secants);
      h.unfold(row.data(), field(f) + at);
    });
  }

  template <class Field>
  void toSpectral(int count, Field field, int secants, float* to) {
    Harmonics& h = prepare(count);
    forEachRow(count, [&](int f, size_t at, float* first) {
      h.fold(field(f) + at, row.data());
      copyRow(row.data(), Harmonics::kBand, first, h.bandSize(count), secants);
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

  void copyRow(const float* from, size_t fromStride, float* to, size_t toStride, int secants) const {
    const float* secant = harmonics->secant.data();
    for (int left = harmonics->bands; left > 0; left--, from += fromStride, to += toStride, secant += Harmonics::kBand)
      store(to, secants == 0 ? load(from) : load(from) * (secants == 1 ? load(secant) : load(secant) * load(secant)));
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
    sphere.toGrid(n, coefficients + first * size, 0, [&](int f) { return grid + (first + f) * points; });
  });
}

void toSpectral(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const size_t size = sphere.harmonics->size, points = sphere.points(), count = countOf(call, 1, points);
  const float* grid = call.array<float>(1).data;
  float* coefficients = call.array<float>(2, count * size);
  inGroups(count, kFieldsAtOnce, [&](size_t first, int n) {
    sphere.toSpectral(n, [&](int f) { return grid + (first + f) * points; }, 0, coefficients + first * size);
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
    sphere.toGrid(2 * n, sphere.scratch(), 1, [&](int f) { return components[f % 2] + (first + f / 2) * points; });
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
    sphere.toSpectral(2 * n, component, 1, sphere.scratch());
    for (int f = 0; f < n; f++) {
      const float* x = sphere.scratch() + 2 * f * size;
      harmonics.addCurl(vorticity + (first + f) * size, 1, x, x + size);
      harmonics.addDivergence(divergence + (first + f) * size, 1, x, x + size);
    }
    harmonics.clip(vorticity + first * size, n);
    harmonics.clip(divergence + first * size, n);
  });
}

void clippedCosWinds(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  const size_t size = sphere.harmonics->size, count = countOf(call, 1, size);
  const float *vorticity = call.array<float>(1).data, *divergence = call.array<float>(2, count * size);
  float *u = call.array<float>(3, count * size), *v = call.array<float>(4, count * size);
  for (size_t at = 0; at < count * size; at += size) {
    sphere.harmonics->cosWinds(vorticity + at, divergence + at, sphere.scratch());
    sphere.harmonics->clip(sphere.scratch(), 2);
    std::copy_n(sphere.scratch(), size, u + at);
    std::copy_n(sphere.scratch() + size, size, v + at);
  }
}

void derivatives(Call& call) {
  Sphere& sphere = call.object<Sphere>(0);
  Harmonics& harmonics = *sphere.harmonics;
  const size_t size = harmonics.size, points = sphere.points(), levels = call.integer(2, 1, kMostLevels);
  const size_t members = countOf(call, 1, levels * size), block = levels * points;
  const int secants = call.integer(3, 0, 1);
  const float* x = call.array<float>(1).data;
  float *out = call.array<float>(4, members * 3 * block), *scratch = sphere.scratch();
  for (size_t member = 0; member < members; member++, x += levels * size, out += 3 * block) {
    inGroups(levels, kFieldsAtOnce, [&](size_t first, int n) {
      for (int f = 0; f < n; f++)
        for (size_t i = 0; i < size; i++) scratch[f * size + i] = x[(first + f) * size + i] * harmonics.eigenvalues[i];
      sphere.toGrid(n, scratch, secants, [&](int f) { return out + (first + f) * points; });
    });
    inGroups(levels, kFieldsAtOnce / 2, [&](size_t first, int n) {
      for (int f = 0; f < n; f++) harmonics.cosGradient(x + (first + f) * size, scratch + 2 * f * size);
      harmonics.clip(scratch, 2 * n);
      sphere.toGrid(2 * n, scratch, secants + 1, [&](int f) { return out + (2 - f % 2) * block + (first + f / 2) * points; });
    });
  }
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
                          {"clippedCosWinds", clippedCosWinds},
                          {"derivatives", derivatives},
                          {"filterAndResize", filterAndResize},
                          {"planExplicit", planExplicit},
                          {"explicitTerms", evaluate<ExplicitTerms>},
                          {"planImplicit", planImplicit},
                          {"implicitTerms", evaluate<ImplicitTerms>},
                          {"implicitSolve", implicitSolve},
                          {"weightedSum", weightedSum}});
}
