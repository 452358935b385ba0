// When each row is at risk and how it leaves, sorted once for all estimators, weights and replicates.
#pragma once

#include <vector>

#include "core/types.h"

namespace equipoise {

enum class Exit { kCensored = 0, kEvent = 1, kCompeting = 2 };

// A "step" is one of the distinct times of exit or entry, in order. Times that differ only by rounding, as 0.3 and
// 0.1 + 0.2 do, are one step: otherwise the last bit would decide who was still at risk.
class Timeline {
 public:
  // `status` holds values of Exit, and must outlive the timeline. `entries` are earlier than the times, or null if all
  // rows are at risk from the start.
  Timeline(const double* times, const int* status, const double* entries, Index rows);

  Index steps() const { return static_cast<Index>(times_.size()); }
  double time(Index step) const { return times_[step]; }
  bool has_entries() const { return !first_steps_.empty(); }
  bool has_competing() const { return has_competing_; }

  // A row is at risk from its first step, which follows that of its entry, to the step at which it leaves.
  Index first_step(Index row) const { return has_entries() ? first_steps_[row] : 0; }
  Index step(Index row) const { return steps_[row]; }
  Exit exit(Index row) const { return static_cast<Exit>(status_[row]); }
  bool is_event(Index row) const { return exit(row) == Exit::kEvent; }

  // The rows, from the earliest exit to the latest, and likewise by entry if there are entries.
  const std::vector<int>& order() const { return order_; }
  const std::vector<int>& entry_order() const { return entry_order_; }

  // The number of steps at or before a time.
  Index steps_through(double time) const;
  // Whether a time is later than a step's.
  bool is_after(double time, Index step) const;

 private:
  const int* status_;
  bool has_competing_;
  std::vector<double> times_;
  std::vector<int> steps_, first_steps_;
  std::vector<int> order_, entry_order_;
};

}  // namespace equipoise
