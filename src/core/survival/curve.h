// Whole curves of survival or of risk, with a variance at every point.
#pragma once

#include <optional>
#include <vector>

#include "core/resample/replicates.h"
#include "core/survival/table-estimate.h"

namespace equipoise {

// One arm's curve under one weight. It has a point for each step at which a row of positive weight enters or leaves
// the arm, up to any gap, and none if the weight failed.
struct Curve {
  std::vector<Index> steps;
  Vector rows_at_risk;
  Vector rows_with_event;  // Of any cause that moves the curve.
  Vector weight_at_risk;   // Without the factors for dropout.
  Vector estimate;
  Vector variance;
  bool ends_at_gap = false;
  int failed = 0;  // Replicates that were left out of it.
};

// The curves, by weight and then by arm. The problem has no estimators. A variance is the sum of the squares of the
// units' influence values. With a model of dropout it is that of the curve without one, for the caller to rescale.
std::vector<Curve> trace_curves(Problem problem, const FollowUp& follow_up, CurveKind kind, Variance variance,
                                const Context& context);

// The same, where a variance is the sum of each replicate's scale times its squared deviation: from the estimate, or
// else from the replicates' mean. A replicate whose follow-up ends early stays level from there.
std::vector<Curve> replicate_curves(Problem problem, const FollowUp& follow_up, CurveKind kind,
                                    const Replication& replication, const std::vector<double>& scales,
                                    bool about_estimate, std::atomic<Index>& done, const Context& context);

// For each weight, the largest factor for dropout that each row has by a time. Empty if the weight failed.
std::vector<Vector> dropout_factors(Problem problem, const FollowUp& follow_up, double time, const Context& context);

}  // namespace equipoise
