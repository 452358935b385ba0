#pragma once

#include <vector>

#include "core/chain/estimator.h"
#include "core/model/glm.h"

namespace equipoise {

// A model of the outcome in each arm. The last column of its predictions is the mean.
struct OutcomeModels {
  std::vector<SharedModel> by_arm;
  std::shared_ptr<const Family> family;  // Null if the predictions are known.
  const int* arm_codes = nullptr;        // If some outcomes are missing, the rows' arms with 0 for those.
};

OutcomeModels regress_in_each_arm(const Glm& glm, int arms);

// Each arm's mean outcome, augmented if there are models. Unless normalised, it is Horvitz and Thompson's.
SharedEstimator make_mean(const double* outcome, bool normalize, OutcomeModels models = {});

}  // namespace equipoise
