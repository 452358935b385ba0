// From sums over rows, wherever they were taken, to each arm's weighted mean and its derivatives:
//
//   in the weight of one of the arm's rows   (outcome - centre) / divisor
//   in the tilt of any row                   by_tilt
#pragma once

#include "core/algebra.h"
#include "core/chain/estimator.h"

namespace equipoise {

struct MeanSums {
  Vector weights;   // By arm.
  Vector outcomes;  // Weighted, by arm.
  double tilts = 0;
};

struct WeightedMeans {
  Vector values;
  Vector centre;
  Vector divisor;
  Vector by_tilt;
};

// An arm's weights are expected to add up to the sum of the tilts times its element of `arm_scales`.
inline WeightedMeans weighted_means(const MeanSums& sums, const Vector& arm_scales, bool normalize, Variance variance) {
  const Vector expected = sums.tilts * arm_scales;
  const Vector zero = Vector::Zero(expected.size());
  if (!normalize) {
    const Vector values = sums.outcomes.cwiseQuotient(expected);
    return {values, zero, expected, -values / sums.tilts};
  }
  const Vector values = sums.outcomes.cwiseQuotient(sums.weights);
  return {values, values, variance == Variance::kZhou2020 ? expected : sums.weights, zero};
}

}  // namespace equipoise
