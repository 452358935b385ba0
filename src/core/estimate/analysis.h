// The way through: scores, then each weight, its estimates and their influence values.
// psweight(), the bootstrap and the simulation study all come here.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/estimate/measure.h"
#include "core/estimate/weighing.h"

namespace equipoise {

struct Problem {
  Sample sample;  // Its multipliers, if null, are all 1.
  ScoreModel score;
  std::optional<Model> outcome_model;
  std::vector<TiltFactory> tilts;
  std::vector<std::shared_ptr<const Measure>> measures;  // None at the design stage.
  bool holds_kept_rows = false;                          // Whether replicates trim just the rows that the original did.

  // Estimates are ordered by weight, then measure, then arm.
  Index estimates_per_weight() const { return static_cast<Index>(measures.size()) * sample.arms; }
  Index estimates() const { return static_cast<Index>(tilts.size()) * estimates_per_weight(); }
};

struct WeightResult {
  std::optional<Failure> failure;
  std::vector<double> thresholds;
  WeightSummary summary;  // After a failure it has at most the rows kept.
};

struct Analysis {
  Vector arm_rows;
  std::optional<Stage> stage;  // Of the first fit. Absent if an arm has too few rows to try.
  std::vector<WeightResult> weights;
  Vector estimates;  // NaN where the weight failed.
  Matrix influence;  // Zero where the weight failed, and empty if no variance was asked for.

  Vector unit_multipliers;  // What stage->sample points to, if the problem had none.
};

struct AnalysisOptions {
  Variance variance = Variance::kSandwich;
  // A replicate counts the rows of an earlier analysis anew, and starts from its models.
  const double* multipliers = nullptr;
  const Analysis* original = nullptr;
  // These see what is otherwise discarded after each weight: its own stage, if it refits, and its weights.
  std::function<void(Index weight, const Stage&)> on_refit;
  std::function<void(Index weight, const Stage&, const Weights&)> on_weights;
};

// The problem must outlive the analysis.
Analysis analyse(const Problem& problem, const AnalysisOptions& options, const Context& context);

}  // namespace equipoise
