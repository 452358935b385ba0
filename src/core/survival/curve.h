// Whole Kaplan-Meier curves, with a variance at every point.
#pragma once

#include <vector>

#include "core/resample/replicates.h"
#include "core/survival/timeline.h"

namespace equipoise {

// One arm's curve under one weight. It has a point for each step at which a row of positive weight leaves the arm,
// and none if the weight failed.
struct Curve {
  std::vector<Index> steps;
  Vector rows_at_risk;
  Vector rows_with_event;
  Vector weight_at_risk;
  Vector survival;
  Vector variance;
  int failed = 0;  // Replicates that were left out of it.
};

// The curves, by weight and then by arm. The problem has no estimators. A variance is the sum of the squares of the
// units' influence values.
std::vector<Curve> trace_curves(const Problem& problem, const Timeline& timeline, Variance variance,
                                const Context& context);

// The same, where a variance is the sum of each replicate's scale times its squared deviation: from the estimate, or
// else from the replicates' mean. A replicate whose follow-up ends early stays level from there.
std::vector<Curve> replicate_curves(Problem problem, const Timeline& timeline, const Replication& replication,
                                    const std::vector<double>& scales, bool about_estimate, std::atomic<Index>& done,
                                    const Context& context);

}  // namespace equipoise
