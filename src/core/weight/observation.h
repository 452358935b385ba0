// Weights for a missing outcome: a row whose outcome was seen stands for those like it whose outcome was not.
#pragma once

#include <optional>

#include "core/weight/weighing.h"

namespace equipoise {

// A factor of 1 / P(seen) where `seen` is 1, and of 0 elsewhere. The chance is a logit, fitted to all rows or, if
// `at_risk` is not null, to those where that is 1.
std::shared_ptr<const WeightFactor> make_observation(ModelMatrix matrix, const int* seen, const int* at_risk = nullptr);

// A model of one arm, which takes its rows from these codes instead. A row whose code is 0 is in no arm.
SharedModel with_arm_codes(SharedModel model, const int* arm_codes);

struct ObservationSummary {
  ModelSummary model;
  double largest_factor;  // Among the rows that were seen.
  double least_chance;    // Among all rows. Near 0, nobody stands for them.
};

// Of a weight's first such factor. Empty if it has none, or if the model was not fitted.
std::optional<ObservationSummary> summarise_observation(const Weighting& weighting, const FittedModels& models);

}  // namespace equipoise
