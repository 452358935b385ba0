// The kernels on vectors of two doubles, which every 64-bit processor has (SSE2, NEON).
#define EQUIPOISE_LANES 2
#define EQUIPOISE_TARGET
#include "core/kernels/loops.h"

namespace equipoise {

const Kernels& portable_kernels() {
  static constexpr Kernels kernels = kernels_named("portable");
  return kernels;
}

}  // namespace equipoise
