// What can be estimated of a time to an event.
#pragma once

#include <memory>

#include "core/chain/estimator.h"
#include "core/survival/timeline.h"

namespace equipoise {

enum class CurveSummary {
  kSurvival,
  kRestrictedMean,
  kCurvePoint  // Survival, but for any arm at any time: a curve stays level where nothing is seen.
};

// A summary of each arm's weighted Kaplan-Meier curve at a time.
SharedEstimator make_curve_summary(std::shared_ptr<const Timeline> timeline, CurveSummary summary, double time);

enum class Ties { kBreslow, kEfron };

// Each arm's log hazard against the first's, from one weighted Cox model on the arm alone.
SharedEstimator make_log_hazard(std::shared_ptr<const Timeline> timeline, Ties ties);

}  // namespace equipoise
