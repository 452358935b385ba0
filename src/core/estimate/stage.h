// The fitted models that weights share. A weight that trims and refits has a stage of its own.
#pragma once

#include <vector>

#include "core/score/score.h"

namespace equipoise {

// The outcome model of one arm, with its predictions for the rows of all arms.
struct ArmModel {
  Fit fit;
  Fitted fitted;
  Vector multipliers;  // Zero outside the arm.

  const double* predictions() const { return fitted.means.col(fitted.means.cols() - 1).data(); }
};

struct Stage {
  Sample sample;
  Scores scores;
  std::vector<ArmModel> outcome;  // Empty unless the estimator is augmented.
};

}  // namespace equipoise
