// Right-censored times, sorted once for all estimators, weights and replicates.
#pragma once

#include <vector>

#include "core/types.h"

namespace equipoise {

// A "step" is one of the distinct times, in order. Times that differ only by rounding, as 0.3 and 0.1 + 0.2 do, are
// one step: otherwise the last bit would decide who was still at risk.
class Timeline {
 public:
  // `status` is 1 for an event and 0 for a censored time. It must outlive the timeline.
  Timeline(const double* times, const int* status, Index rows);

  Index steps() const { return static_cast<Index>(times_.size()); }
  double time(Index step) const { return times_[step]; }
  Index step(Index row) const { return steps_[row]; }
  bool is_event(Index row) const { return status_[row] != 0; }
  // The rows, from the earliest time to the latest.
  const std::vector<int>& order() const { return order_; }

  // The number of steps at or before a time.
  Index steps_through(double time) const;
  // Whether a time is later than a step's.
  bool is_after(double time, Index step) const;

 private:
  const int* status_;
  std::vector<double> times_;
  std::vector<int> steps_;
  std::vector<int> order_;
};

}  // namespace equipoise
