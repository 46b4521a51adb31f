// The float64 kernels of the filters. linear-algebra/kernels.ts says what each does; this file checks the arguments.
#include <vector>

#include "binding.h"
#include "filter_ensemble.h"
#include "filter_factors.h"
#include "filter_kalman.h"
#include "filter_products.h"
#include "filter_search.h"

// Leaves room to round a size up, or to step past it, within an int.
constexpr int kLargestSize = 1 << 30, kMostMembers = 1 << 15;

static int sizeAt(const Call& call, size_t index) { return call.integer(index, 0, kLargestSize); }

// The rows × columns numbers at the start of an array.
static Span<double> matrixAt(const Call& call, size_t index, size_t rows, size_t columns) {
  const Span<double> array = call.array<double>(index);
  require(array.size >= rows * columns, "an array is too short for its matrix");
  return {array.data, rows * columns};
}

template <class A, class B>
static void requireApart(Span<A> a, Span<B> b) {
  const auto address = [](const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); };
  const bool apart = address(a.data + a.size) <= address(b.data) || address(b.data + b.size) <= address(a.data);
  require(apart || a.size == 0 || b.size == 0, "an output must not overlap an input");
}

static void callFirstNotFinite(Call& call) {
  const auto search = [](auto values) { return firstNotFinite(values.data, values.size); };
  call.returnNumber(call.isArray<float>(0) ? search(call.array<float>(0)) : search(call.array<double>(0)));
}

static void callMultiply(Call& call) {
  const int rows = sizeAt(call, 0), columns = sizeAt(call, 1), depth = sizeAt(call, 2);
  const auto a = matrixAt(call, 3, rows, depth), b = matrixAt(call, 4, depth, columns);
  const auto out = matrixAt(call, 5, rows, columns);
  requireApart(out, a);
  requireApart(out, b);
  multiplyDense(rows, columns, depth, a.data, b.data, out.data);
}

static void callGramOfColumns(Call& call) {
  const int rows = sizeAt(call, 0), columns = sizeAt(call, 1);
  gramOfColumns(rows, columns, matrixAt(call, 2, rows, columns).data, matrixAt(call, 3, columns, columns).data);
}

static void callGramOfRows(Call& call) {
  const int rows = sizeAt(call, 0), columns = sizeAt(call, 1);
  gramOfRows(rows, columns, matrixAt(call, 2, rows, columns).data, matrixAt(call, 3, rows, rows).data);
}

static Span<int32_t> indicesAt(const Call& call, size_t index, size_t rows) {
  const Span<int32_t> indices = call.array<int32_t>(index);
  require(indices.size >= rows, "there are fewer indices than rows");
  return indices;
}

static double* rowOf(Span<double> source, int32_t row, size_t columns) {
  require(row >= 0 && (size_t(row) + 1) * columns <= source.size, "an index lies outside the source");
  return source.data + row * columns;
}

static inline void addScaled(size_t count, double factor, const double* from, double* to) {
  size_t j = 0;
  for (; j + kWidth <= count; j += kWidth) store(to + j, load(to + j) + factor * load(from + j));
  for (; j < count; j++) to[j] += factor * from[j];
}

static void callCombineRows(Call& call) {
  const size_t rows = sizeAt(call, 0), columns = sizeAt(call, 1);
  const Span<double> source = call.array<double>(2);
  const auto index = indicesAt(call, 3, rows);
  const auto scale = matrixAt(call, 4, rows, 1), out = matrixAt(call, 5, 1, columns);
  requireApart(out, source);
  std::fill_n(out.data, columns, 0.0);
  for (size_t i = 0; i < rows; i++) addScaled(columns, scale[i], rowOf(source, index[i], columns), out.data);
}

static void callRegressRows(Call& call) {
  const size_t rows = sizeAt(call, 0), columns = sizeAt(call, 1), steps = sizeAt(call, 2);
  const Span<double> predictors = call.array<double>(3), responses = call.array<double>(4);
  const auto index = indicesAt(call, 5, steps);
  const auto gain = matrixAt(call, 6, steps, 1), x = matrixAt(call, 7, rows, columns);
  requireApart(x, predictors);
  requireApart(x, responses);
  const auto stepAt = [&](int k) {
    return Step{rowOf(predictors, index[k], columns), rowOf(responses, index[k], columns), gain[k], int(columns)};
  };
  static thread_local Buffer<double> space;
  const int width = padded<double>(rows);
  double* work = space.reserve(columns * width + rows);
  // With the rows across the lanes nothing is summed across them. That pays once they fill half a vector.
  if (2 * rows >= kWidth) {
    std::fill_n(work, columns * width, 0.0);
    transpose(rows, columns, {x.data, ptrdiff_t(columns)}, {work, width});
    takeSteps(steps, stepAt, width, work);
    return transpose(columns, rows, {work, width}, {x.data, ptrdiff_t(columns)});
  }
  for (size_t k = 0; k < steps; k++) {
    const Step step = stepAt(k);
    // All the sums first, so that no row's update waits for its own.
    for (size_t i = 0; i < rows; i++) work[i] = step.gain * dot(columns, x.data + i * columns, step.h);
    for (size_t i = 0; i < rows; i++) addScaled(columns, work[i], step.v, x.data + i * columns);
  }
}

static void callRegressSelected(Call& call) {
  const size_t rows = sizeAt(call, 0), columns = sizeAt(call, 1);
  const auto h = matrixAt(call, 2, 1, columns);
  const double reduction = call.number(3);
  const Span<double> x = call.array<double>(4);
  const auto index = indicesAt(call, 5, rows);
  const auto slope = matrixAt(call, 6, rows, 1), squares = matrixAt(call, 7, rows, 1);
  requireApart(x, h);
  for (size_t i = 0; i < rows; i++) slope[i] *= dot(columns, rowOf(x, index[i], columns), h.data);
  for (size_t i = 0; i < rows; i++) {
    double* row = rowOf(x, index[i], columns);
    addScaled(columns, -reduction * slope[i], h.data, row);
    squares[i] = dot(columns, row, row);
  }
}

static void callGatherRows(Call& call) {
  const size_t rows = sizeAt(call, 0), columns = sizeAt(call, 1);
  const Span<double> source = call.array<double>(2);
  const auto index = indicesAt(call, 3, rows);
  const auto scale = matrixAt(call, 4, rows, 1), out = matrixAt(call, 5, rows, columns);
  requireApart(out, source);
  for (size_t i = 0; i < rows; i++) {
    const double factor = scale[i], *__restrict from = rowOf(source, index[i], columns);
    double* __restrict to = out.data + i * columns;
    for (size_t j = 0; j < columns; j++) to[j] = factor * from[j];
  }
}

static void callInverseSqrt(Call& call) {
  const int size = sizeAt(call, 0);
  const double shift = call.number(2);
  require(shift > 0, "the shift must be above zero");
  call.returnBoolean(inverseSqrt(size, matrixAt(call, 1, size, size).data, shift, matrixAt(call, 3, size, size).data));
}

static void callCholesky(Call& call) {
  const int size = sizeAt(call, 0);
  call.returnBoolean(cholesky(size, matrixAt(call, 1, size, size).data));
}

static void callSolveLower(Call& call) {
  const int size = sizeAt(call, 0), columns = sizeAt(call, 1);
  solveLower(size, columns, matrixAt(call, 2, size, size).data, matrixAt(call, 3, size, columns).data);
}

// Where each member begins, in blocks that hold whole members of `elements` numbers. The next call reuses the list.
template <class T>
static T* const* startsOf(const std::vector<Span<T>>& blocks, int members, size_t elements) {
  static thread_local std::vector<T*> starts;
  starts.assign(members, nullptr);
  size_t member = 0;
  for (const Span<T>& block : blocks) {
    require(block.size == 0 || block.size % elements == 0, "a block of the ensemble does not hold whole members");
    for (size_t at = 0; at < block.size; at += elements) starts[member++] = block.data + at;
  }
  return starts.data();
}

// Calls `use(members, count)` for the arguments `ensemble, first, count` from `index` on, in either precision. The
// ensemble must not overlap `input`.
template <class Use>
static void withElements(const Call& call, size_t index, int members, Span<double> input, const Use& use) {
  const auto check = [&](auto stored) {
    using Stored = decltype(stored);
    std::vector<Span<Stored>> blocks;
    size_t size = 0;
    for (uint32_t number = 0, all = call.blockCount(index); number < all; number++) {
      blocks.push_back(call.block<Stored>(index, number));
      requireApart(blocks.back(), input);
      size += blocks.back().size;
    }
    const size_t elements = size / members, first = call.integer(index + 1, 0, INT32_MAX);
    const int count = sizeAt(call, index + 2);
    require(elements * members == size, "the ensemble does not divide among its members");
    require(first + count <= elements, "the elements lie outside the ensemble");
    use(Members<Stored>{startsOf(blocks, members, elements), first}, count);
  };
  if (call.hasBlocksOf<float>(index)) check(float{});
  else check(double{});
}

static void callTransformEnsemble(Call& call) {
  const int members = call.integer(0, 1, kMostMembers);
  const auto weights = matrixAt(call, 4, members, members);
  withElements(call, 1, members, weights, [&](auto ensemble, int count) {
    transformEnsemble(members, ensemble, count, {weights.data, 1, members}, call.number(5));
  });
}

// The first seven arguments.
static Observed observedOf(const Call& call) {
  const int members = call.integer(0, 1, kMostMembers), count = sizeAt(call, 1);
  const Span<double> innovation = call.array<double>(3);
  const int32_t* selected = indicesAt(call, 4, count).data;
  uint32_t last = 0;
  for (int i = 0; i < count; i++) last = std::max<uint32_t>(last, selected[i]);
  require(count == 0 || (last <= INT32_MAX && last < innovation.size), "an index lies outside the observations");
  const double* perturbations = matrixAt(call, 2, count ? last + 1 : 0, members).data;
  const double* summed = call.array<double>(6).size ? matrixAt(call, 6, members + 1, members).data : nullptr;
  return {members, count, perturbations, innovation.data, selected, matrixAt(call, 5, count, 1).data, summed};
}

static void callSumObservations(Call& call) {
  const Observed observed = observedOf(call);
  const int members = observed.members, stride = padded<double>(members);
  const auto out = matrixAt(call, 7, members + 1, members);
  static thread_local Buffer<double> space;
  const size_t area = size_t(members + 1) * stride;
  std::fill_n(space.reserve(area), area, 0.0);
  sumObservations(observed, 1, {space.data(), stride});
  copyRows(members + 1, members, {space.data(), stride}, {out.data, members});
}

static void callMisfits(Call& call) {
  const Observed observed = observedOf(call);
  misfits(observed, matrixAt(call, 7, 1, observed.members).data);
}

// Null if the observations are too accurate.
static KalmanTransform* kalmanTransformOf(Call& call, const Observed& observed) {
  static thread_local KalmanTransform transform;
  const double prior = call.number(7);
  require(prior > 0, "the prior's weight must be above zero");
  const bool solved = transform.prepare(observed, prior, call.number(8));
  call.returnBoolean(solved);
  return solved ? &transform : nullptr;
}

static void callKalmanUpdate(Call& call) {
  const Observed observed = observedOf(call);
  withElements(call, 9, observed.members, {}, [&](auto ensemble, int count) {
    if (auto* transform = kalmanTransformOf(call, observed)) transform->update(ensemble, count, call.number(12));
  });
}

static void callKalmanRows(Call& call) {
  const Observed observed = observedOf(call);
  const int members = observed.members;
  double* rows = matrixAt(call, 9, members, members).data;
  auto* transform = kalmanTransformOf(call, observed);
  if (!transform) return;
  static thread_local Buffer<double> space;
  const Rows<double> ensemble{space.reserve(size_t(members) * members), members};
  transpose(members, members, {rows, members}, ensemble);
  const auto starts = startsOf<double>({{ensemble.data, size_t(members) * members}}, members, members);
  transform->update(Members<double>{starts, 0}, members, 0);
  transpose(members, members, {ensemble.data, members}, {rows, members});
}

static void callMatchMoments(Call& call) {
  const int members = call.integer(0, 1, kMostMembers);
  const Span<double> nodes = call.array<double>(2);
  require(nodes.size <= kMostMembers, "there are too many nodes");
  const auto weights = matrixAt(call, 1, 1, members), out = matrixAt(call, 3, members, members);
  requireApart(out, weights);
  matchMoments(members, weights.data, nodes.size / 2, nodes.data, out.data);
}

static void callSearchSphere(Call& call) {
  const int leafPoints = call.integer(0, 1, kLargestSize);
  const Span<int32_t> order = call.array<int32_t>(1);
  require(order.size <= kLargestSize, "there are too many points");
  size_t leaves = 1;
  while (leaves * leafPoints < order.size) leaves *= 2;
  const double *points = matrixAt(call, 2, order.size, 3).data, *boxes = matrixAt(call, 3, 2 * leaves - 1, 6).data;
  const double *centre = matrixAt(call, 4, 1, 3).data, chord = call.number(5);
  const double radius = call.number(6), cutoff = call.number(7), support = call.number(8);
  int32_t* found = indicesAt(call, 9, order.size).data;
  const auto distance = matrixAt(call, 10, order.size, 1), weight = matrixAt(call, 11, order.size, 1);
  requireApart(distance, weight);
  const SphereSearch search{leafPoints,    points, boxes,        order.data, {centre[0], centre[1], centre[2]},
                            chord * chord, found,  distance.data};
  int count = search.visit(0, 0, order.size, 0), beyond = 0;
  arcsOfChords(count, search.limit, radius, distance.data);
  for (int i = 0; i < count; i++) beyond += distance[i] > cutoff;
  if (beyond) {
    const int candidates = std::exchange(count, 0);
    for (int i = 0; i < candidates; i++)
      if (distance[i] <= cutoff) found[count] = found[i], distance[count++] = distance[i];
  }
  gaspariCohn(count, support, distance.data, weight.data);
  call.returnNumber(count);
}

NAPI_MODULE_INIT() {
  return exportFunctions(env, exports,
                         {{"firstNotFinite", callFirstNotFinite},
                          {"multiply", callMultiply},
                          {"gramOfColumns", callGramOfColumns},
                          {"gramOfRows", callGramOfRows},
                          {"gatherRows", callGatherRows},
                          {"combineRows", callCombineRows},
                          {"regressRows", callRegressRows},
                          {"regressSelected", callRegressSelected},
                          {"sumObservations", callSumObservations},
                          {"misfits", callMisfits},
                          {"kalmanUpdate", callKalmanUpdate},
                          {"kalmanRows", callKalmanRows},
                          {"matchMoments", callMatchMoments},
                          {"searchSphere", callSearchSphere},
                          {"inverseSqrt", callInverseSqrt},
                          {"cholesky", callCholesky},
                          {"solveLower", callSolveLower},
                          {"transformEnsemble", callTransformEnsemble}});
}
