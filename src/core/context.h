#pragma once

#include "core/kernels/kernels.h"
#include "core/threads/thread-pool.h"

namespace equipoise {

// What a computation runs on. The pool never changes a result, and the kernels change only its rounding.
struct Context {
  ThreadPool& pool;
  const Kernels& kernels;
};

}  // namespace equipoise
