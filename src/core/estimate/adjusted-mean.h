// Weighted regression adjustment. Each arm's outcome model is fitted under the weights, and its predictions m are
// averaged over the target population, whose rows count t. A row's weight moves that mean by
//
//     r x'A^-1 g,   where g is the sum of t m' x over the sum of t,
//
// and its t moves it by (m - mean) over the sum of t.
#pragma once

#include "core/chain/estimator.h"
#include "core/model/glm.h"

namespace equipoise {

// The family's link must be canonical. The target is the focal arm's own rows, or else all rows by their tilts.
SharedEstimator make_adjusted_mean(Glm glm);

}  // namespace equipoise
