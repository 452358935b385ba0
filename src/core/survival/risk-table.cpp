#include "core/survival/risk-table.h"

#include <algorithm>
#include <cmath>

#include "core/survival/dropout.h"
#include "core/survival/power-series.h"

namespace equipoise {

RiskTable::RiskTable(const Timeline& timeline, const Sample& sample, const Vector& weight, const DropoutFit* dropout)
    : timeline_(timeline),
      sample_(sample),
      weight_(weight),
      dropout_(dropout),
      events_(Matrix::Zero(timeline.steps(), sample.arms)),
      competing_(Matrix::Zero(timeline.has_competing() ? timeline.steps() : 0, sample.arms)),
      survivors_(Matrix::Zero(timeline.steps(), sample.arms)),
      at_risk_slopes_(Matrix::Zero(dropout != nullptr ? timeline.steps() : 0, sample.arms)),
      first_step_(sample.arms, timeline.steps()),
      last_step_(sample.arms, 0) {
  for (Index i = 0; i < sample.rows; ++i) {
    if (weight[i] == 0) continue;
    const int arm = sample.arm(i);
    add_exit(i, dropout != nullptr ? weight[i] / dropout->predictions()(i, 0) : weight[i]);
    first_step_[arm] = std::min(first_step_[arm], timeline.first_step(i));
    last_step_[arm] = std::max(last_step_[arm], timeline.step(i));
  }
  if (dropout == nullptr) sum_survivors();
  for (int arm = 0; arm < sample.arms && dropout != nullptr; ++arm) sum_with_dropout(arm);
}

void RiskTable::add_exit(Index row, double weight) {
  Matrix* const sums[] = {&survivors_, &events_, &competing_};
  (*sums[static_cast<int>(timeline_.exit(row))])(timeline_.step(row), sample_.arm(row)) += weight;
}

// Adding from the end keeps the small risk sets of late times accurate. Only an entry is ever subtracted, and the rows
// are counted so that an empty set is exactly zero.
void RiskTable::sum_survivors() {
  if (!timeline_.has_entries()) {
    for (int arm = 0; arm < arms(); ++arm) {
      for (Index step = last_step_[arm]; step > 0; --step) survivors_(step - 1, arm) += at_risk(step, arm);
    }
    return;
  }
  Matrix entering = Matrix::Zero(steps(), arms()), net_exits = entering;
  for (Index i = 0; i < sample_.rows; ++i) {
    if (weight_[i] == 0) continue;
    entering(timeline_.first_step(i), sample_.arm(i)) += weight_[i];
    net_exits(timeline_.first_step(i), sample_.arm(i)) -= 1;
    net_exits(timeline_.step(i), sample_.arm(i)) += 1;
  }
  for (int arm = 0; arm < arms(); ++arm) {
    double staying = 0;
    for (Index step = last_step_[arm]; step > 0; --step) {
      staying += net_exits(step, arm);
      if (staying > 0) survivors_(step - 1, arm) += at_risk(step, arm) - entering(step, arm);
    }
  }
}

// The same sweep, where the rows that stay past a step are summed as a series in the baseline hazard.
void RiskTable::sum_with_dropout(int arm) {
  const ArmDropout& fit = dropout_->arm(arm);
  PowerSeries series(dropout_->largest_exponent());
  auto leaving = timeline_.order().rbegin(), entering = timeline_.entry_order().rbegin();
  Index staying = 0;
  for (Index step = steps() - 1; step >= 0; --step) {
    const double baseline = fit.baseline(step);
    const auto add = [&](int row, int sign) {
      if (!counts(row, arm)) return;
      const double hazard = dropout_->hazard(row), at_entry = hazard * fit.baseline(timeline_.first_step(row));
      series.add_row(sign * weight_[row] * (at_entry > 0 ? std::exp(-at_entry) : 1), hazard * baseline);
      staying += sign;
    };
    if (staying > 0) survivors_(step, arm) += series.total().sum;
    for (; leaving != timeline_.order().rend() && timeline_.step(*leaving) == step; ++leaving) add(*leaving, 1);
    if (staying > 0 && baseline > 0) at_risk_slopes_(step, arm) = series.total().slope / baseline;
    for (; entering != timeline_.entry_order().rend() && timeline_.first_step(*entering) == step; ++entering) {
      add(*entering, -1);
    }
    if (step > 0 && fit.baseline(step - 1) < baseline) series.rescale(fit.baseline(step - 1) / baseline);
  }
}

std::optional<Index> RiskTable::gap(int arm) const {
  for (Index step = first_step_[arm]; step < last_step_[arm] && timeline_.has_entries(); ++step) {
    if (survivors(step, arm) == 0 || at_risk(step + 1, arm) == 0) return step;
  }
  return {};
}

Vector RiskTable::curve(int arm, CurveKind kind) const {
  Vector levels(steps());
  double survival = 1, risk = 0;
  for (Index step = 0; step < steps(); ++step) {
    if (failures(step, arm) > 0) {
      risk = std::min(1.0, risk + survival * events(step, arm) / at_risk(step, arm));
      survival *= survivors(step, arm) / at_risk(step, arm);
    }
    levels[step] = kind == CurveKind::kSurvival ? survival : risk;
  }
  return levels;
}

}  // namespace equipoise
