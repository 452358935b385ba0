#pragma once

#include "core/estimate/measure.h"

namespace equipoise {

// Writes an estimate's influence values, a column for each arm: its derivatives in the log of each row's multiplier,
// through the weights and through every fitted model. Kept rows and thresholds are held fixed.
void write_influence(const Estimate& estimate, const Stage& stage, const Weights& weights, Variance variance,
                     Influence influence, const Context& context);

// The covariance of estimates from independent rows.
Matrix cross_product(const Matrix& influence, const Context& context);

}  // namespace equipoise
