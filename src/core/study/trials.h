// The loop of a simulation: draw a data set, and analyse it under each score model with every weight.
#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/chain/analysis.h"
#include "core/study/draw.h"

namespace equipoise {

// How every draw is analysed.
struct Protocol {
  Index score_models = 1;  // How many each draw has.
  std::string link;
  std::vector<WeightRecipe> weights;
  std::optional<Selection> outcome_model;
  std::string family;
  bool normalize = true;
  Variance variance = Variance::kSandwich;
};

// Both have an entry for each weight, within score model, within replicate.
struct Trials {
  enum Figure : Index { kUntreatedMean, kTreatedMean, kUntreatedVariance, kCovariance, kTreatedVariance, kFigures };
  Matrix figures;                     // A column for each entry: NaN if it failed.
  std::vector<std::string> failures;  // The cause, or nothing.
};

// Runs on several threads at once.
using Generator = std::function<Draw(Index replicate)>;

// `done` counts the replicates.
Trials run_trials(const Protocol& protocol, const Generator& generator, Index replicates, std::atomic<Index>& done,
                  const Context& context);

}  // namespace equipoise
