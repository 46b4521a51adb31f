// Tells which instruction sets the processor and the operating system support. Only its baseline build is loaded.
#include "binding.h"

static void supports(Call& call) {
  const std::string set = call.text(0);
  bool supported = set == "baseline";
#if defined(__x86_64__)
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (set == "avx2") supported = avx2;
  if (set == "avx512")
    supported = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                __builtin_cpu_supports("avx512vl");
#endif
  call.returnBoolean(supported);
}

NAPI_MODULE_INIT() { return exportFunctions(env, exports, {{"supports", supports}}); }
