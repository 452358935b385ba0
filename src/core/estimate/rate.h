#pragma once

#include "core/chain/estimator.h"

namespace equipoise {

// Each arm's weighted events over its weighted person-time, times `per`.
SharedEstimator make_rate(const double* events, const double* person_time, double per);

}  // namespace equipoise
