// The float64 kernels of the filters. linear-algebra/kernels.ts says what each does; this file checks the arguments.
#include "binding.h"
#include "filter_ensemble.h"
#include "filter_factors.h"
#include "filter_products.h"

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

static const double* rowOf(Span<double> source, int32_t row, size_t columns) {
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
  static thread_local Buffer<double> space;
  double* slopes = space.reserve(rows);
  for (size_t k = 0; k < steps; k++) {
    const double *h = rowOf(predictors, index[k], columns), *v = rowOf(responses, index[k], columns);
    // All the sums first, so that no row's update waits for its own.
    for (size_t i = 0; i < rows; i++) slopes[i] = gain[k] * dot(columns, x.data + i * columns, h);
    for (size_t i = 0; i < rows; i++) addScaled(columns, slopes[i], v, x.data + i * columns);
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

template <class T>
static void transformStored(Call& call) {
  const int members = call.integer(0, 1, kMostMembers);
  const Span<T> ensemble = call.array<T>(1);
  const size_t elements = ensemble.size / members, first = call.integer(2, 0, INT32_MAX), count = sizeAt(call, 3);
  require(elements * members == ensemble.size, "the ensemble does not divide among its members");
  require(first + count <= elements, "the elements lie outside the ensemble");
  const auto weights = matrixAt(call, 4, members, members);
  requireApart(ensemble, weights);
  transformEnsemble<T>(members, {ensemble.data + first, ptrdiff_t(elements)}, count, weights.data, call.number(5));
}

static void callTransformEnsemble(Call& call) {
  if (call.isArray<float>(1)) transformStored<float>(call);
  else transformStored<double>(call);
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
                          {"inverseSqrt", callInverseSqrt},
                          {"cholesky", callCholesky},
                          {"solveLower", callSolveLower},
                          {"transformEnsemble", callTransformEnsemble}});
}
