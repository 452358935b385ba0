// Every summary of a curve at a time is the mean of a payoff, which depends on when and how a row leaves by then. Call
// W the mean payoff of those who survive a step. A little more hazard of some exit there moves the summary by that
// exit's payoff less W, times the chance of reaching the step.
#include <algorithm>
#include <utility>

#include "core/survival/estimators.h"

namespace equipoise {
namespace {

struct Payoff {
  CurveKind kind;
  bool is_area;
  double end;

  double of_survivor() const { return kind == CurveKind::kRisk ? 0 : (is_area ? end : 1); }
  double of_competing(double time) const { return kind == CurveKind::kSurvival && is_area ? time : 0; }
  double of_event(double time) const {
    return kind == CurveKind::kRisk ? (is_area ? end - time : 1) : of_competing(time);
  }
};

// Calls visit(step, W) for the steps with events, from the last back, and returns the mean payoff of all.
template <class Visit>
double mean_payoff(const RiskTable& table, int arm, const Payoff& payoff, const Visit& visit) {
  double mean = payoff.of_survivor();
  for (Index step = table.timeline().steps_through(payoff.end) - 1; step >= 0; --step) {
    if (table.failures(step, arm) == 0) continue;
    visit(step, mean);
    const double time = table.timeline().time(step);
    mean = (table.events(step, arm) * payoff.of_event(time) + table.competing(step, arm) * payoff.of_competing(time) +
            table.survivors(step, arm) * mean) /
           table.at_risk(step, arm);
  }
  return mean;
}

void add_payoff_slopes(const RiskTable& table, int arm, const Payoff& payoff, TableSlopes& slopes) {
  const Vector survival = table.curve(arm, CurveKind::kSurvival);
  mean_payoff(table, arm, payoff, [&](Index step, double later) {
    const double time = table.timeline().time(step), at_risk = table.at_risk(step, arm);
    const double reach = (step > 0 ? survival[step - 1] : 1) / at_risk;
    const double event = reach * (payoff.of_event(time) - later),
                 competing = reach * (payoff.of_competing(time) - later);
    slopes.events(step, arm) = event;
    if (slopes.competing.size() > 0) slopes.competing(step, arm) = competing;
    slopes.at_risk(step, arm) =
        -(table.events(step, arm) / at_risk * event + table.competing(step, arm) / at_risk * competing);
  });
}

// Why the data say nothing of an arm at a time. A curve of survival that has reached 0 is known ever after.
std::optional<Failure> unseen(const RiskTable& table, int arm, double time) {
  const Timeline& timeline = table.timeline();
  if (const Index entry = table.first_step(arm) - 1; entry >= 0) {
    if (timeline.time(entry) > 0 && !timeline.is_after(time, entry)) return Failure("entry", arm, timeline.time(entry));
  }
  if (const std::optional<Index> gap = table.gap(arm); gap && timeline.is_after(time, *gap)) {
    return Failure("gap", arm, timeline.time(*gap));
  }
  const Index last = table.last_step(arm);
  if (table.survivors(last, arm) == 0 || !timeline.is_after(time, last)) return {};
  return Failure("follow_up", arm, timeline.time(last));
}

class CurveEstimate : public TableEstimate {
 public:
  CurveEstimate(const RiskTable& table, Payoff payoff, bool needs_follow_up)
      : TableEstimate(table.arms()), payoff_(payoff) {
    for (int arm = 0; arm < table.arms(); ++arm) {
      values_[arm] = mean_payoff(table, arm, payoff, [](Index /*step*/, double /*later*/) {});
      if (!needs_follow_up) continue;
      if (const std::optional<Failure> why = unseen(table, arm, payoff.end)) fail(arm, *why);
    }
  }

 private:
  bool add_slopes(const RiskTable& table, Index arm, TableSlopes& slopes) const override {
    add_payoff_slopes(table, static_cast<int>(arm), payoff_, slopes);
    return true;
  }

  Payoff payoff_;
};

class CurveEstimator : public TableEstimator {
 public:
  CurveEstimator(FollowUp follow_up, Payoff payoff, bool needs_follow_up)
      : TableEstimator(std::move(follow_up)), payoff_(payoff), needs_follow_up_(needs_follow_up) {}

 private:
  std::unique_ptr<TableEstimate> summarise(const RiskTable& table, ThreadPool& /*pool*/) const override {
    return std::make_unique<CurveEstimate>(table, payoff_, needs_follow_up_);
  }

  Payoff payoff_;
  bool needs_follow_up_;
};

// Its slopes are those of the risk at the quantile. The density there is that of Woodruff's interval, as far as the
// curve reaches.
class TimeQuantileEstimate : public TableEstimate {
 public:
  TimeQuantileEstimate(const RiskTable& table, double probability)
      : TableEstimate(table.arms()), timeline_(table.timeline()), probability_(probability) {
    for (int arm = 0; arm < table.arms(); ++arm) {
      const std::optional<Index> gap = table.gap(arm);
      risks_.emplace_back(table.curve(arm, CurveKind::kRisk).head(gap.value_or(table.last_step(arm)) + 1));
      if (highest(arm) >= probability * kAlmost) {
        values_[arm] = quantile(arm, probability);
      } else {
        fail(arm, gap ? Failure("gap", arm, timeline_.time(*gap)) : Failure("not_reached", arm, highest(arm)));
      }
    }
  }

  bool is_inverse() const override { return true; }
  double inverse_slope(Index arm, double standard_error) const override {
    constexpr double kCritical = 1.959963984540054;
    const double low = std::max(probability_ - kCritical * standard_error, 0.0);
    const double high = std::min(probability_ + kCritical * standard_error, highest(arm));
    return high > low ? -(quantile(arm, high) - quantile(arm, low)) / (high - low) : 0;
  }

 private:
  // A risk that equals the probability but for rounding has reached it.
  static constexpr double kAlmost = 1 - 1e-12;

  double highest(Index arm) const { return risks_[arm][risks_[arm].size() - 1]; }

  double quantile(Index arm, double probability) const {
    const double *first = risks_[arm].data(), *last = first + risks_[arm].size() - 1;
    const auto is_short = [probability](double risk) { return risk == 0 || risk < probability * kAlmost; };
    return timeline_.time(std::partition_point(first, last, is_short) - first);
  }

  bool add_slopes(const RiskTable& table, Index arm, TableSlopes& slopes) const override {
    add_payoff_slopes(table, static_cast<int>(arm), {CurveKind::kRisk, false, values_[arm]}, slopes);
    return true;
  }

  const Timeline& timeline_;
  double probability_;
  std::vector<Vector> risks_;
};

class TimeQuantile : public TableEstimator {
 public:
  TimeQuantile(FollowUp follow_up, double probability)
      : TableEstimator(std::move(follow_up)), probability_(probability) {}

 private:
  std::unique_ptr<TableEstimate> summarise(const RiskTable& table, ThreadPool& /*pool*/) const override {
    return std::make_unique<TimeQuantileEstimate>(table, probability_);
  }

  double probability_;
};

}  // namespace

SharedEstimator make_curve_summary(FollowUp follow_up, CurveKind kind, CurveSummary summary, double time) {
  return std::make_shared<CurveEstimator>(std::move(follow_up), Payoff{kind, summary == CurveSummary::kArea, time},
                                          summary != CurveSummary::kPoint);
}

SharedEstimator make_time_quantile(FollowUp follow_up, double probability) {
  return std::make_shared<TimeQuantile>(std::move(follow_up), probability);
}

}  // namespace equipoise
