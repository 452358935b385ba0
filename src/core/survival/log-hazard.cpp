// The Cox model's coefficients. Their derivative in a row's weight is the inverse of the information times the row's
// score residual, which depends only on its arm, its step and its status.
#include <utility>

#include "core/survival/partial-likelihood.h"

namespace equipoise {
namespace {

class LogHazardEstimate : public Estimate {
 public:
  LogHazardEstimate(const Timeline& timeline, const Sample& sample, const PartialLikelihood& likelihood,
                    bool with_slopes, ThreadPool& pool)
      : timeline_(timeline), sample_(sample) {
    const PartialLikelihood::Maximum maximum = likelihood.maximise(pool);
    values_ = maximum.log_hazards;
    if (!with_slopes) return;
    hazards_ = values_.array().exp();
    inverse_.resize(sample.arms, sample.arms);
    for (int arm = 0; arm < sample.arms; ++arm) {
      inverse_.col(arm) = maximum.information.solve(Vector::Unit(sample.arms, arm));
    }
    sum_risk_sets(likelihood);
  }

  const Vector& values() const override { return values_; }
  bool depends_on_arm_scales() const override { return true; }

  void by_weight(Index arm, Span rows, double* out) const override {
    for (Index i = rows.first; i < rows.end(); ++i) {
      const int own = sample_.arm(i);
      const Index step = timeline_.step(i);
      const Matrix& exposure = timeline_.is_event(i) ? exposure_to_event_ : exposure_;
      const double observed = timeline_.is_event(i) ? inverse_(own, arm) - mean_(arm, step) : 0;
      out[i - rows.first] =
          observed - hazards_[own] * (inverse_(own, arm) * exposure(0, step) - centre(exposure, arm, step));
    }
  }

 private:
  // The first arm's log hazard is fixed, which leaves its row of an exposure free for the baseline hazard.
  static double centre(const Matrix& exposure, Index arm, Index step) { return arm == 0 ? 0 : exposure(arm, step); }

  void sum_risk_sets(const PartialLikelihood& likelihood) {
    mean_ = exposure_ = exposure_to_event_ = Matrix::Zero(sample_.arms, timeline_.steps());
    likelihood.each_risk_set(values_, [this](const RiskSet& set) {
      for (int arm = 0; arm < sample_.arms; ++arm) {
        const double mean = inverse_.col(arm).dot(set.shares);
        const double jump = set.weight / set.hazard * (arm == 0 ? 1 : mean);
        mean_(arm, set.step) += mean / set.parts;
        exposure_(arm, set.step) += jump;
        exposure_to_event_(arm, set.step) += (1 - set.gone) * jump;
      }
    });
    for (Index step = 1; step < timeline_.steps(); ++step) {
      exposure_to_event_.col(step) += exposure_.col(step - 1);
      exposure_.col(step) += exposure_.col(step - 1);
    }
  }

  const Timeline& timeline_;
  const Sample& sample_;
  Vector values_;
  Vector hazards_;
  Matrix inverse_;  // Of the information, with zeros for the first arm.
  // These have a column for each step. The risk sets' mean of each column of the inverse:
  Matrix mean_;
  // The cumulative baseline hazard, and below it the integrals of those means over it, for a row censored at the step:
  Matrix exposure_;
  // The same for a row with its event there, which under Efron's rule is only partly in that step's risk sets:
  Matrix exposure_to_event_;
};

class LogHazard : public Estimator {
 public:
  LogHazard(std::shared_ptr<const Timeline> timeline, Ties ties) : timeline_(std::move(timeline)), ties_(ties) {}

  std::unique_ptr<Estimate> estimate(const FittedModels& models, const Weights& weights, Variance variance,
                                     const Context& context) const override {
    const PartialLikelihood likelihood(*timeline_, models.sample(), weights.weight, ties_);
    return std::make_unique<LogHazardEstimate>(*timeline_, models.sample(), likelihood, variance != Variance::kNone,
                                               context.pool);
  }

 private:
  std::shared_ptr<const Timeline> timeline_;
  Ties ties_;
};

}  // namespace

SharedEstimator make_log_hazard(std::shared_ptr<const Timeline> timeline, Ties ties) {
  return std::make_shared<LogHazard>(std::move(timeline), ties);
}

}  // namespace equipoise
