// The way through the chain: the models, then each weight, its estimates and their influence values.
// psweight(), curves, every kind of replicate and the simulation study all come here.
#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "core/chain/estimator.h"
#include "core/data/units.h"
#include "core/weight/weighing.h"

namespace equipoise {

struct Problem {
  Sample sample;  // Its multipliers, if null, are all 1.
  Units units;
  std::vector<Weighting> weightings;
  std::vector<SharedEstimator> estimators;  // None at the design stage.

  // Parameters are ordered by weight, and then by estimator.
  Index parameters_per_weight() const;
  Index parameters() const { return static_cast<Index>(weightings.size()) * parameters_per_weight(); }
};

struct WeightResult {
  std::optional<Failure> failure;  // Of the weight itself, or of all its parameters alike.
  // Otherwise, the parameters that failed, counted within the weight.
  std::vector<std::pair<Index, Failure>> parameter_failures;
  std::vector<double> thresholds;
  WeightSummary summary;  // After a failure it has at most the rows kept.
  // The models that its estimators fitted under it. A replicate has none.
  std::vector<ModelSummary> weighted_fits;
};

struct Analysis {
  Vector arm_rows;
  std::optional<FittedModels> models;  // The first fits. Absent if an arm has too few rows to try.
  std::vector<WeightResult> weights;
  Vector estimates;  // NaN where there was a failure.
  Matrix influence;  // Zero there, and empty if no variance was asked for.

  Vector unit_multipliers;  // What the models' sample points to, if the problem had none.
};

// What a replicate takes from the original, instead of learning it again. Influence values hold everything.
enum class Held { kNothing, kKeptRows, kEverything };

struct AnalysisOptions {
  Variance variance = Variance::kSandwich;
  // Whether a fit that did not converge is a failure, as it must be where nobody reads the warnings.
  bool must_converge = false;

  // A replicate counts the rows of an earlier analysis anew, and starts from its models.
  const double* multipliers = nullptr;
  const Analysis* original = nullptr;
  Held held = Held::kNothing;

  // These see what is otherwise discarded after each weight: its own models, if it refits, and its weights.
  std::function<void(Index weight, const FittedModels&)> on_refit;
  std::function<void(Index weight, const FittedModels&, const Weights&)> on_weights;
};

// The problem must outlive the analysis.
Analysis analyse(const Problem& problem, const AnalysisOptions& options, const Context& context);

}  // namespace equipoise
