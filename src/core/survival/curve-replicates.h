// The variance of curves over replicates of the whole analysis. Only running sums are kept, never all the replicates.
#pragma once

#include <atomic>
#include <vector>

#include "core/resample/replicates.h"
#include "core/survival/curve.h"

namespace equipoise {

struct ReplicatePlan {
  MultiplierSource source;
  std::vector<double> scales;  // One for each replicate.
  bool about_estimate;         // Otherwise deviations are from the mean of the replicates whose scale is not zero.
};

// Sets each point's variance to the sum of the replicates' scales times their squared deviations. A replicate whose
// follow-up ends early stays level from there. Returns how many replicates failed, and were left out, for each curve.
std::vector<int> replicate_curves(const Problem& problem, const Timeline& timeline, const ReplicatePlan& plan,
                                  std::vector<Curve>& curves, std::atomic<Index>& done, const Context& context);

}  // namespace equipoise
