#pragma once

#include "core/kernels/kernels.h"
#include "core/threads/team.h"

namespace equipoise {

// What a computation runs on. The team never changes a result, and the kernels change only its rounding.
struct Context {
  Team& team;
  const Kernels& kernels;
};

}  // namespace equipoise
