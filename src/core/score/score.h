// Where propensity scores come from.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/model/fit.h"

namespace equipoise {

struct Scores {
  // fitted.means has a column for each arm. Each is accurate by itself, even where another rounds to 1.
  Fitted fitted;
  // Absent if the scores are not a model's of ours. Variances then treat them as known.
  std::optional<Fit> fit;

  const Matrix& values() const { return fitted.means; }
};

// Whether separation rules out some arm for every row. The weights would then show only where the fit stopped.
bool lacks_overlap(const Scores& scores, const Sample& sample);

struct ScoreRequest {
  Sample sample;
  const Scores* start = nullptr;  // Scores of rows that include these, if there are any.
  Precision precision = Precision::kFull;
  int refit_for = -1;  // The weight whose trimming asks for these scores, or -1 for the first fit.
};

using ScoreModel = std::function<Scores(const ScoreRequest&, const Context&)>;

// A "logit" or "probit" model of the arm. With more than two arms it is the multinomial logit.
ScoreModel regression_scores(Design design, const std::string& link, int arms, const int* arm_codes);

}  // namespace equipoise
