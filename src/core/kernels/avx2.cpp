// The kernels for AVX2 with FMA. Only these functions use the instructions, and only after the processor is checked.
#include "core/kernels/kernels.h"

// GCC on Windows does not align the stack for AVX.
#if defined(__x86_64__) && !defined(_WIN32)
#include <immintrin.h>
#define EQUIPOISE_LANES 4
#define EQUIPOISE_TARGET __attribute__((target("avx2,fma")))
#include "core/kernels/loops.h"
#endif

namespace equipoise {

const Kernels* avx2_kernels() {
#ifdef EQUIPOISE_LANES
  static constexpr Kernels kernels = kernels_named("avx2");
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return &kernels;
#endif
  return nullptr;
}

}  // namespace equipoise
