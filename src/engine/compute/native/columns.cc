// Runs the formulas of compute/columns/ for a block of points at a time, so that all intermediate results stay in
// cache. columns/program.ts describes the instructions.
#include <vector>

#include "activations.h"
#include "binding.h"

namespace {

constexpr int kBlockPoints = 512, kBlockVectors = kBlockPoints / kLanes<float>;
constexpr int kMostRegisters = 1 << 16, kMostLevels = 1 << 12, kMostArrays = 64;

enum Op { kLoad, kStore, kExp, kSqrt, kAdd, kSub, kMul, kDiv, kMinimum, kMaximum, kOps };

struct Instruction {
  int32_t op, target, a, b;
};

struct Program {
  std::vector<Instruction> code;
  std::vector<float> constants;
  Buffer<Floats> registers;
  // For each array, the number of levels that the code reads or writes.
  std::vector<int> inputLevels, outputLevels;

  Floats* at(int index) const { return &registers[size_t(index) * kBlockVectors]; }
  float constant(int operand) const { return constants[-1 - operand]; }

  template <class Function>
  void unary(const Instruction& step, Function function) const {
    const Floats* a = at(step.a);
    Floats* out = at(step.target);
#pragma GCC unroll 8
    for (int i = 0; i < kBlockVectors; i++) out[i] = function(a[i]);
  }

  template <class Function>
  void binary(const Instruction& step, Function function) const {
    if (step.b < 0) return unary(step, [&, b = Floats{} + constant(step.b)](Floats a) { return function(a, b); });
    if (step.a < 0)
      return unary({step.op, step.target, step.b, 0},
                   [&, a = Floats{} + constant(step.a)](Floats b) { return function(a, b); });
    const Floats *a = at(step.a), *b = at(step.b);
    Floats* out = at(step.target);
#pragma GCC unroll 8
    for (int i = 0; i < kBlockVectors; i++) out[i] = function(a[i], b[i]);
  }
};

inline Floats squareRoot(Floats x) {
  for (int lane = 0; lane < kLanes<float>; lane++) x[lane] = std::sqrt(x[lane]);
  return x;
}

void plan(Call& call) {
  const Span<int32_t> code = call.array<int32_t>(0);
  const Span<float> constants = call.array<float>(1);
  const int registers = call.integer(2, 0, kMostRegisters);
  require(code.size % 4 == 0, "an instruction has four numbers");
  auto program = std::make_unique<Program>();
  program->constants.assign(constants.data, constants.data + constants.size);
  program->registers.reserve(size_t(registers) * kBlockVectors);
  const auto isRegister = [&](int operand) { return operand >= 0 && operand < registers; };
  const auto isValue = [&](int operand) { return operand < 0 ? size_t(-1 - operand) < constants.size : operand < registers; };
  for (size_t at = 0; at < code.size; at += 4) {
    const Instruction step{code[at], code[at + 1], code[at + 2], code[at + 3]};
    require(step.op >= 0 && step.op < kOps, "an instruction has an unknown operation");
    require(step.op == kStore ? isValue(step.target) : isRegister(step.target), "an instruction has no such register");
    if (step.op <= kStore) {
      require(step.a >= 0 && step.a < kMostArrays && step.b >= 0 && step.b < kMostLevels, "a level is out of range");
      std::vector<int>& levels = step.op == kLoad ? program->inputLevels : program->outputLevels;
      levels.resize(std::max(levels.size(), size_t(step.a) + 1));
      levels[step.a] = std::max(levels[step.a], step.b + 1);
    } else {
      const bool fits = step.op <= kSqrt ? isRegister(step.a) : isValue(step.a) && isValue(step.b) && std::max(step.a, step.b) >= 0;
      require(fits, "an instruction has no such operand");
    }
    program->code.push_back(step);
  }
  call.returnObject(std::move(program));
}

std::vector<float*> arraysOf(const Call& call, size_t argument, const std::vector<int>& levels, size_t points) {
  require(call.blockCount(argument) >= levels.size(), "an array is missing");
  std::vector<float*> arrays;
  for (size_t n = 0; n < levels.size(); n++) {
    const Span<float> array = call.block<float>(argument, n);
    require(array.size >= levels[n] * points, "an array has too few levels");
    arrays.push_back(array.data);
  }
  return arrays;
}

inline void copy(const float* from, float* to, size_t count) {
  if (count < kBlockPoints) std::copy_n(from, count, to);
  else for (int i = 0; i < kBlockPoints; i += kLanes<float>) store(to + i, load(from + i));
}

// There are too many levels for the processor to foresee the next block of each.
inline void prefetch(const float* block) {
  for (int i = 0; i < kBlockPoints; i += 16) __builtin_prefetch(block + i, 0, 2);
}

void run(Call& call) {
  const Program& program = call.object<Program>(0);
  const size_t points = call.integer(1, 1, 1 << 28);
  const std::vector<float*> inputs = arraysOf(call, 2, program.inputLevels, points);
  const std::vector<float*> outputs = arraysOf(call, 3, program.outputLevels, points);
  for (size_t first = 0; first < points; first += kBlockPoints) {
    const size_t count = std::min<size_t>(kBlockPoints, points - first);
    for (const Instruction& step : program.code) {
      switch (step.op) {
        case kLoad: {
          const float* from = inputs[step.a] + step.b * points + first;
          copy(from, reinterpret_cast<float*>(program.at(step.target)), count);
          prefetch(from + count);
          break;
        }
        case kStore: {
          float* to = outputs[step.a] + step.b * points + first;
          if (step.target < 0) std::fill_n(to, count, program.constant(step.target));
          else copy(reinterpret_cast<float*>(program.at(step.target)), to, count);
          prefetch(to + count);
          break;
        }
        case kExp: program.unary(step, [](Floats a) { return powerOfTwo(a * (1 / kLn2)); }); break;
        case kSqrt: program.unary(step, squareRoot); break;
        case kAdd: program.binary(step, [](Floats a, Floats b) { return a + b; }); break;
        case kSub: program.binary(step, [](Floats a, Floats b) { return a - b; }); break;
        case kMul: program.binary(step, [](Floats a, Floats b) { return a * b; }); break;
        case kDiv: program.binary(step, [](Floats a, Floats b) { return a / b; }); break;
        case kMinimum: program.binary(step, [](Floats a, Floats b) { return b < a ? b : a; }); break;
        case kMaximum: program.binary(step, [](Floats a, Floats b) { return b > a ? b : a; }); break;
      }
    }
  }
}

}  // namespace

NAPI_MODULE_INIT() { return exportFunctions(env, exports, {{"plan", plan}, {"run", run}}); }
