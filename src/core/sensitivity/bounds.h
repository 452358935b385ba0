#pragma once

#include "core/sensitivity/shifts.h"

namespace equipoise {

// The bounds on each arm's mean: whatever `mean` estimates, augmented or not, plus the shifts of the weighted mean.
SharedEstimator make_bounds(SharedEstimator mean, SensitivityModel model);

}  // namespace equipoise
