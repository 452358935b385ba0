#include "core/survival/table-estimate.h"

#include <algorithm>
#include <cmath>

#include "core/survival/dropout.h"
#include "core/survival/power-series.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

// A row's derivative is the sum of the slopes over the steps where it is at risk, and that of its exit.
void sum_over_steps(const RiskTable& table, TableSlopes& slopes, Vector& by_weight, ThreadPool& pool) {
  const Timeline& timeline = table.timeline();
  Matrix& so_far = slopes.at_risk;
  for (int arm = 0; arm < table.arms(); ++arm) {
    for (Index step = 1; step < table.steps(); ++step) so_far(step, arm) += so_far(step - 1, arm);
  }
  each_chunk(pool, by_weight.size(), [&](Span chunk) {
    for (Index i = chunk.first; i < chunk.end(); ++i) {
      const int arm = table.sample().arm(i);
      const Index step = timeline.step(i), first = timeline.first_step(i);
      by_weight[i] = so_far(step, arm) + slopes.at_exit(timeline.exit(i), step, arm);
      if (first > 0) by_weight[i] -= so_far(first - 1, arm);
    }
  });
}

// The same for one arm, where each step's slope counts with the row's factor there, exp(r (H - H at its entry)).
class DropoutSweep {
 public:
  DropoutSweep(const RiskTable& table, const TableSlopes& slopes, int arm, Vector& by_weight)
      : table_(table),
        timeline_(table.timeline()),
        slopes_(slopes),
        arm_(arm),
        fit_(table.dropout()->arm(arm)),
        series_(table.dropout()->largest_exponent()),
        by_weight_(by_weight),
        by_log_hazard_(Vector::Zero(by_weight.size())),
        by_baseline_(Vector::Zero(table.steps())) {
    auto leaving = timeline_.order().begin(), entering = timeline_.entry_order().begin();
    for (Index step = 0; step < table.steps(); ++step) {
      if (step > 0 && fit_.baseline(step - 1) < fit_.baseline(step)) {
        series_.rescale(fit_.baseline(step - 1) / fit_.baseline(step));
      }
      for (; entering != timeline_.entry_order().end() && timeline_.first_step(*entering) == step; ++entering) {
        if (table.counts(*entering, arm)) enter(*entering, step);
      }
      if (slopes.at_risk(step, arm) != 0) series_.add_step(slopes.at_risk(step, arm));
      by_baseline_[step] += slopes.at_risk(step, arm) * table.at_risk_slope(step, arm);
      for (; leaving != timeline_.order().end() && timeline_.step(*leaving) == step; ++leaving) {
        if (table.counts(*leaving, arm)) leave(*leaving, step);
      }
    }
  }

  void add_correction(Vector& influence) const { fit_.add_correction(by_log_hazard_, by_baseline_, influence.data()); }

 private:
  // Until the row leaves, its two derivatives hold the sums over the steps that it missed.
  void enter(int row, Index step) {
    const PowerSeries::Value missed = series_.for_row(table_.dropout()->hazard(row) * fit_.baseline(step));
    by_weight_[row] = missed.sum;
    by_log_hazard_[row] = missed.slope;
  }

  void leave(int row, Index step) {
    const double weight = table_.weight()[row], hazard = table_.dropout()->hazard(row);
    const Index first = timeline_.first_step(row);
    const double exponent = hazard * fit_.baseline(step), at_entry = hazard * fit_.baseline(first);
    const double discount = at_entry > 0 ? std::exp(-at_entry) : 1;
    const PowerSeries::Value at_risk = series_.for_row(exponent);
    const double exit = slopes_.at_exit(timeline_.exit(row), step, arm_) / table_.dropout()->predictions()(row, 0);
    const double total = by_weight_[row] = discount * (at_risk.sum - by_weight_[row]) + exit;
    by_log_hazard_[row] =
        weight * (discount * (at_risk.slope - by_log_hazard_[row]) + exit * exponent - total * at_entry);
    by_baseline_[step] += weight * hazard * exit;
    by_baseline_[first] -= weight * hazard * total;
  }

  const RiskTable& table_;
  const Timeline& timeline_;
  const TableSlopes& slopes_;
  int arm_;
  const ArmDropout& fit_;
  PowerSeries series_;
  Vector& by_weight_;
  Vector by_log_hazard_, by_baseline_;
};

}  // namespace

std::vector<const NuisanceModel*> FollowUp::models() const {
  if (dropout == nullptr) return {};
  return {dropout.get()};
}

RiskTable FollowUp::table(const FittedModels& models, const Weights& weights) const {
  const auto* fit = dropout != nullptr ? &static_cast<const DropoutFit&>(models.of(*dropout)) : nullptr;
  return {*timeline, models.sample(), weights.weight, fit};
}

std::optional<Failure> TableEstimate::failure(Index parameter) const {
  for (const auto& [which, why] : failures_) {
    if (which == parameter) return why;
  }
  return {};
}

void TableEstimate::by_weight(Index parameter, Span rows, double* out) const {
  if (by_weight_[parameter].size() == 0) {
    std::fill_n(out, rows.size, 0.0);
  } else {
    std::copy_n(&by_weight_[parameter][rows.first], rows.size, out);
  }
}

void TableEstimate::add_own_correction(Index parameter, Span rows, double* influence) const {
  if (corrections_[parameter].size() == 0) return;
  Eigen::Map<Vector>(influence, rows.size) += corrections_[parameter].segment(rows.first, rows.size);
}

void TableEstimate::differentiate(const RiskTable& table, bool with_correction, ThreadPool& pool) {
  by_weight_.resize(values_.size());
  corrections_.resize(values_.size());
  TableSlopes slopes;
  bool are_zero = false;
  for (Index parameter = 0; parameter < values_.size(); ++parameter) {
    pool.check();
    if (!are_zero) {
      slopes.at_risk.setZero(table.steps(), table.arms());
      slopes.events.setZero(table.steps(), table.arms());
      slopes.competing.setZero(table.timeline().has_competing() ? table.steps() : 0, table.arms());
    }
    are_zero = failure(parameter) || !add_slopes(table, parameter, slopes);
    if (are_zero) continue;
    if (table.dropout() == nullptr) {
      by_weight_[parameter].resize(table.sample().rows);
      sum_over_steps(table, slopes, by_weight_[parameter], pool);
      continue;
    }
    by_weight_[parameter].setZero(table.sample().rows);
    if (with_correction) corrections_[parameter].setZero(table.sample().rows);
    for (int arm = 0; arm < table.arms(); ++arm) {
      if (slopes.at_risk.col(arm).isZero(0) && slopes.events.col(arm).isZero(0)) continue;
      const DropoutSweep sweep(table, slopes, arm, by_weight_[parameter]);
      if (with_correction) sweep.add_correction(corrections_[parameter]);
    }
  }
}

std::unique_ptr<Estimate> TableEstimator::estimate(const FittedModels& models, const Weights& weights,
                                                   Variance variance, const Context& context) const {
  context.pool.check();
  const RiskTable table = follow_up_.table(models, weights);
  std::unique_ptr<TableEstimate> result = summarise(table, context.pool);
  if (variance != Variance::kNone) result->differentiate(table, variance != Variance::kFixed, context.pool);
  return result;
}

}  // namespace equipoise
