// What can be estimated of a time to an event.
#pragma once

#include <limits>

#include "core/survival/table-estimate.h"

namespace equipoise {

enum class CurveSummary {
  kLevel,
  kArea,  // Under the curve: the restricted mean of survival, or the time lost to the event.
  kPoint  // The level, but for any arm at any time: a curve stays level where nothing is seen.
};

// A summary of each arm's weighted curve at a time.
SharedEstimator make_curve_summary(FollowUp follow_up, CurveKind kind, CurveSummary summary, double time);

// The first time at which each arm's risk reaches a probability.
SharedEstimator make_time_quantile(FollowUp follow_up, double probability);

enum class Ties { kBreslow, kEfron };

struct CoxOptions {
  Ties ties = Ties::kBreslow;
  // Fine and Gray's risk sets keep the rows with a competing event. Otherwise those are censored.
  bool is_subdistribution = false;
  // Only events after the first time, and up to the second, count.
  double from = -std::numeric_limits<double>::infinity();
  double to = std::numeric_limits<double>::infinity();
};

// Each arm's log hazard, against that of the first arm with events, from one weighted Cox model on the arm alone.
SharedEstimator make_log_hazard(FollowUp follow_up, CoxOptions options);

// That model's score where all hazards are equal: each arm's events, less those expected.
SharedEstimator make_log_rank(FollowUp follow_up, CoxOptions options);

}  // namespace equipoise
