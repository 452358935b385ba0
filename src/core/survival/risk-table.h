// All that Kaplan-Meier curves and a Cox model of the arm need to know of the rows.
#pragma once

#include <vector>

#include "core/algebra.h"
#include "core/data/model-matrix.h"
#include "core/survival/timeline.h"

namespace equipoise {

// Sums of weights, with a row for each step and a column for each arm. A row of weight zero is as good as absent.
class RiskTable {
 public:
  RiskTable(const Timeline& timeline, const Sample& sample, const Vector& weight);

  double events(Index step, Index arm) const { return events_(step, arm); }
  // Those at risk at the step who have no event there. It is exactly zero if there are none.
  double survivors(Index step, Index arm) const { return survivors_(step, arm); }
  double at_risk(Index step, Index arm) const { return events(step, arm) + survivors(step, arm); }

  // The steps of an arm's first event (or the number of steps, if it has none), and of its last time.
  Index first_event(int arm) const { return first_event_[arm]; }
  Index last_step(int arm) const { return last_step_[arm]; }

  // Throws a Failure if an arm has none.
  void require_events() const;

  // An arm's Kaplan-Meier curve, just after each step. It stays level past the arm's last time.
  Vector survival(int arm) const;

 private:
  Matrix events_;
  Matrix survivors_;
  std::vector<Index> first_event_;
  std::vector<Index> last_step_;
};

// The derivative of the log of an arm's survival in a row's weight is a sum over the steps where the row is at risk:
// `at_risk` for each of them, and `event` besides where it has its event.
struct StepSlopes {
  StepSlopes(const RiskTable& table, Index step, int arm) {
    const double survivors = table.survivors(step, arm);
    // Where the curve falls to zero it stays there, whatever the weights.
    if (survivors == 0 || table.events(step, arm) == 0) return;
    event = -1 / survivors;
    at_risk = table.events(step, arm) / table.at_risk(step, arm) / survivors;
  }

  double at_risk = 0;
  double event = 0;
};

}  // namespace equipoise
