// The weights of a continuous treatment.
#pragma once

#include <memory>

#include "core/chain/weight-factor.h"

namespace equipoise {

// The dose's normal density about its least-squares fit, or else the inverse of that. The variance has the divisor
// N - p, and is estimated along with the mean.
std::shared_ptr<const WeightFactor> make_dose_density(ModelMatrix matrix, const double* dose, bool is_numerator);

// Entropy balancing: the weights nearest to 1 that keep the means of the dose and of the columns, and leave the dose
// uncorrelated with every column. The matrix needs an intercept. Where there are none, the fit fails as
// "unbalanced_dose", with the column whose coefficient was running away.
std::shared_ptr<const WeightFactor> make_dose_balance(ModelMatrix matrix, const double* dose);

}  // namespace equipoise
