// A weighted Cox model, on rows at risk in (start, stop], in strata.
//
// At a time with d events of total weight W, let S be the sum of w exp(x'b) over the rows at risk, less the share f of
// that over the events, and m their mean of x. Breslow's rule has f = 0, and Efron's a term for each f = k / d. Each
// term has the hazard W / (d S). The weights enter the risk sets too, so the equations' derivative in a row's weight is
//
//     status (x - mean of m) - exp(x'b) times the sum, over its times at risk, of (1 - f status) hazard (x - m).
#pragma once

#include "core/estimate/coefficients.h"
#include "core/estimate/range-sums.h"

namespace equipoise {

// The matrix has an intercept, which has no parameter.
SharedEstimator make_cox(ModelMatrix matrix, RiskRanges ranges, bool is_efron, RegressionRows rows);

}  // namespace equipoise
