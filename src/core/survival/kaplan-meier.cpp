// Survival at a time, and the area under the curve up to it. Each step multiplies all of the curve that follows, so
// either one moves with the log of a step's factor in proportion to the part of it that comes from that step onwards.
#include <algorithm>
#include <utility>

#include "core/survival/estimators.h"
#include "core/survival/risk-table.h"

namespace equipoise {
namespace {

class CurveEstimate : public Estimate {
 public:
  CurveEstimate(const Timeline& timeline, const Sample& sample, const RiskTable& table, CurveSummary summary,
                double time, bool with_slopes)
      : timeline_(timeline),
        sample_(sample),
        steps_(timeline.steps_through(time)),
        values_(sample.arms),
        while_at_risk_(Matrix::Zero(with_slopes ? steps_ + 1 : 0, sample.arms)),
        at_event_(while_at_risk_) {
    const bool is_area = summary == CurveSummary::kRestrictedMean;
    for (int arm = 0; arm < sample.arms; ++arm) {
      Vector onwards = table.survival(arm).head(steps_);
      if (steps_ == 0) {
        values_[arm] = is_area ? time : 1;
      } else if (is_area) {
        integrate_back(onwards, time);
        values_[arm] = timeline.time(0) + onwards[0];
      } else {
        values_[arm] = onwards[steps_ - 1];
        onwards.setConstant(values_[arm]);
      }
      if (with_slopes) add_slopes(table, arm, onwards);
    }
  }

  const Vector& values() const override { return values_; }

  void by_weight(Index arm, Span rows, double* out) const override {
    std::fill_n(out, rows.size, 0.0);
    for (Index i = rows.first; i < rows.end(); ++i) {
      if (sample_.arm(i) != arm) continue;
      const Index step = std::min(timeline_.step(i), steps_);
      out[i - rows.first] = while_at_risk_(step, arm) + (timeline_.is_event(i) ? at_event_(step, arm) : 0);
    }
  }

 private:
  // Replaces the curve by the area under it from each step to the end.
  void integrate_back(Vector& curve, double end) const {
    double area = 0;
    for (Index step = steps_ - 1; step >= 0; --step) {
      area += curve[step] * (end - timeline_.time(step));
      curve[step] = area;
      end = timeline_.time(step);
    }
  }

  void add_slopes(const RiskTable& table, int arm, const Vector& onwards) {
    double sum = 0;
    for (Index step = 0; step < steps_; ++step) {
      const StepSlopes slopes(table, step, arm);
      sum += onwards[step] * slopes.at_risk;
      while_at_risk_(step, arm) = sum;
      at_event_(step, arm) = onwards[step] * slopes.event;
    }
    while_at_risk_(steps_, arm) = sum;
  }

  const Timeline& timeline_;
  const Sample& sample_;
  Index steps_;
  Vector values_;
  // The two parts of the derivative in the weight of a row that leaves at each step. The last is for all later rows.
  Matrix while_at_risk_;
  Matrix at_event_;
};

class CurveEstimator : public Estimator {
 public:
  CurveEstimator(std::shared_ptr<const Timeline> timeline, CurveSummary summary, double time)
      : timeline_(std::move(timeline)), summary_(summary), time_(time) {}

  std::unique_ptr<Estimate> estimate(const FittedModels& models, const Weights& weights, Variance variance,
                                     const Context& context) const override {
    context.pool.check();
    const RiskTable table(*timeline_, models.sample(), weights.weight);
    if (summary_ != CurveSummary::kCurvePoint) require_follow_up(table, models.sample().arms);
    return std::make_unique<CurveEstimate>(*timeline_, models.sample(), table, summary_, time_,
                                           variance != Variance::kNone);
  }

 private:
  // A curve that has reached 0 is known ever after. Of the others, this names the one that ends first, so that the
  // message gives a time that will do.
  void require_follow_up(const RiskTable& table, int arms) const {
    int shortest = -1;
    for (int arm = 0; arm < arms; ++arm) {
      const Index last = table.last_step(arm);
      if (table.survivors(last, arm) > 0 && (shortest < 0 || last < table.last_step(shortest))) shortest = arm;
    }
    if (shortest >= 0 && timeline_->is_after(time_, table.last_step(shortest))) {
      throw Failure("follow_up", shortest, timeline_->time(table.last_step(shortest)));
    }
  }

  std::shared_ptr<const Timeline> timeline_;
  CurveSummary summary_;
  double time_;
};

}  // namespace

SharedEstimator make_curve_summary(std::shared_ptr<const Timeline> timeline, CurveSummary summary, double time) {
  return std::make_shared<CurveEstimator>(std::move(timeline), summary, time);
}

}  // namespace equipoise
