// An arm's quantile q(p) is the least outcome at which its weighted distribution function reaches p. With psi the
// influence values of that function at q, and c = 1.96 of their standard errors, its own are
//
//     -psi (q(p + c) - q(p - c)) / (2 c)
//
// which takes the density from the width of Woodruff's (1952) interval, and so needs no bandwidth.
#pragma once

#include <memory>
#include <vector>

#include "core/chain/estimator.h"

namespace equipoise {

// The rows of each arm, in the order of their outcomes. One sort serves all quantiles, weights and replicates.
struct SortedArms {
  SortedArms(const double* values, const Sample& sample);

  const double* outcome;
  std::vector<std::vector<int>> rows;
};

SharedEstimator make_quantile(std::shared_ptr<const SortedArms> sorted, double probability);

}  // namespace equipoise
