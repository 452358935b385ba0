#pragma once

#include "core/context.h"
#include "core/tilt/tilt.h"

namespace equipoise {

// The weights of each arm, in brief.
struct WeightSummary {
  Vector kept;  // Rows of positive weight.
  Vector total;
  Vector effective_size;
  Vector largest;
};

// Fills `weights`, whose storage is reused from one weight to the next.
WeightSummary weigh(const Tilt& tilt, const Sample& sample, const Matrix& scores, bool with_slopes, Weights& weights,
                    const Context& context);

// The number of rows in each arm whose multiplier is not zero.
Vector count_rows(const Sample& sample, const Kernels& kernels);

}  // namespace equipoise
