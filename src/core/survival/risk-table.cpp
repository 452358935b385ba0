#include "core/survival/risk-table.h"

#include <algorithm>

namespace equipoise {

RiskTable::RiskTable(const Timeline& timeline, const Sample& sample, const Vector& weight)
    : events_(Matrix::Zero(timeline.steps(), sample.arms)),
      survivors_(Matrix::Zero(timeline.steps(), sample.arms)),
      first_event_(sample.arms, timeline.steps()),
      last_step_(sample.arms, 0) {
  for (Index i = 0; i < sample.rows; ++i) {
    if (weight[i] == 0) continue;
    const Index step = timeline.step(i);
    const int arm = sample.arm(i);
    (timeline.is_event(i) ? events_ : survivors_)(step, arm) += weight[i];
    first_event_[arm] = std::min(first_event_[arm], timeline.is_event(i) ? step : timeline.steps());
    last_step_[arm] = std::max(last_step_[arm], step);
  }
  // Adding from the end, and never subtracting, keeps the small risk sets of late times accurate.
  for (int arm = 0; arm < sample.arms; ++arm) {
    for (Index step = last_step_[arm]; step > 0; --step) survivors_(step - 1, arm) += at_risk(step, arm);
  }
}

void RiskTable::require_events() const {
  for (int arm = 0; arm < events_.cols(); ++arm) {
    if (first_event_[arm] == events_.rows()) throw Failure("no_events", arm);
  }
}

Vector RiskTable::survival(int arm) const {
  Vector curve(events_.rows());
  double level = 1;
  for (Index step = 0; step < curve.size(); ++step) {
    if (events(step, arm) > 0) level *= survivors(step, arm) / at_risk(step, arm);
    curve[step] = level;
  }
  return curve;
}

}  // namespace equipoise
