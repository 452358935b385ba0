// What the weighted regressions share. Coefficients b solve U = 0, so a row's weight moves them by A^-1 dU/dw.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "core/chain/estimator.h"
#include "core/model/fit.h"

namespace equipoise {

// A regression may use only some of the design's rows, such as each person's last.
struct RegressionRows {
  Index count = 0;
  const int* places = nullptr;  // Each design row's place among those, from one, or 0. Null if all are used.
};

// The weights of a regression's rows, scaled so that a row that counts weighs about 1, as the solver expects.
struct ScaledWeights {
  ScaledWeights(const Vector& weights, RegressionRows rows);
  explicit ScaledWeights(Vector weights);

  Vector values;
  double divisor;
};

ModelSummary summarise_fit(const GlmFit& fit);

class Coefficients : public Estimate {
 public:
  Coefficients(ModelSummary summary, Index first, RegressionRows rows);

  // Each column of `derivatives` is a coefficient's, with a row for each of the regression's.
  void set_derivatives(Matrix derivatives) { derivatives_ = std::move(derivatives); }

  const Vector& values() const override { return values_; }
  std::optional<Failure> failure(Index parameter) const override;
  std::vector<ModelSummary> summaries() const override { return {summary_}; }
  bool depends_on_arm_scales() const override { return true; }
  void by_weight(Index parameter, Span rows, double* out) const override;

 private:
  ModelSummary summary_;
  Index first_;  // The first column that has a parameter: a Cox model's intercept has none.
  RegressionRows rows_;
  Vector values_;
  Matrix derivatives_;
};

// Row j of the result turns equations in the working columns into the step of coefficient j, in the data's own units.
Matrix steps_of_coefficients(const GlmFit& fit, double divisor, ThreadPool& pool);

}  // namespace equipoise
