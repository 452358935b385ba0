// The weights of repeated treatments. A factor is the running product, over a person's periods so far, of a logit
// model's chance of what happened: its inverse for a denominator, and itself for a numerator.
#pragma once

#include <memory>

#include "core/chain/weight-factor.h"

namespace equipoise {

// Rows are in the order of person and time.
struct History {
  const int* persons = nullptr;
  const int* response = nullptr;  // 0 or 1.
  const int* at_risk = nullptr;   // 1 in the rows that the model is for, and 0 in those whose own term is 1.
  // Whether the chance is that of a response of 0, whatever happened, as it is for dropout.
  bool is_staying = false;
  bool is_numerator = false;
};

std::shared_ptr<const WeightFactor> make_history_factor(ModelMatrix matrix, History history);

}  // namespace equipoise
