// An arm's mean is the target population's mean prediction, plus the arm's weighted mean residual.
// Without outcome models the predictions are zero.
#include <optional>

#include "core/estimate/measure.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

class MeanEstimate : public Estimate {
 public:
  MeanEstimate(const double* outcome, bool normalize, const Stage& stage, const Weights& weights, Variance variance,
               const Context& context)
      : outcome_(outcome),
        normalize_(normalize),
        stage_(stage),
        sample_(stage.sample),
        weights_(weights),
        kernels_(context.kernels) {
    const Index arms = sample_.arms;
    const std::vector<double> sums = sum_chunks(context.team, sample_.rows, 3 * arms + 1,
                                                [this](Span chunk, double* part) { add_chunk(chunk, part); });
    const Eigen::Map<const Matrix> by_arm(sums.data(), arms, 3);
    tilt_total_ = sums.back();
    target_total_ = weights.focal < 0 ? tilt_total_ : by_arm(weights.focal, 0);

    // Stabilized weights are on the scale of their arm's share of the tilts.
    Vector expected = Vector::Constant(arms, tilt_total_);
    for (Index arm = 0; arm < static_cast<Index>(weights.arm_shares.size()); ++arm)
      expected[arm] *= weights.arm_shares[arm];
    divisor_ = normalize ? by_arm.col(0) : expected;
    residual_mean_ = by_arm.col(1).cwiseQuotient(divisor_);
    predicted_mean_ = by_arm.col(2) / target_total_;
    values_ = predicted_mean_ + residual_mean_;
    for (int arm = 0; augmented() && arm < arms; ++arm) values_[arm] = limit_of(arm).value_or(values_[arm]);
    if (variance == Variance::kZhou2020) divisor_ = expected;
  }

  const Vector& values() const override { return values_; }

  void by_weight(int arm, Span rows, double* out) const override {
    const double centre = normalize_ ? residual_mean_[arm] : 0;
    const int* code = sample_.arm_codes + rows.first;
    kernels_.pack_reals(outcome_ + rows.first, rows.size, centre, 1 / divisor_[arm], out);
    kernels_.keep_arm(code, rows.size, arm + 1, out);
    for (Index i = 0; augmented() && i < rows.size; ++i) {
      const double prediction = predictions(arm)[rows.first + i];
      out[i] += indicator(code[i] == weights_.focal + 1) * (prediction - predicted_mean_[arm]) / target_total_ -
                indicator(code[i] == arm + 1) * prediction / divisor_[arm];
    }
  }

  bool by_tilt(int arm, Span rows, double* out) const override {
    const bool predicts_by_tilt = augmented() && weights_.focal < 0;
    if (normalize_ && !predicts_by_tilt) return false;
    for (Index i = 0; i < rows.size; ++i) {
      const double prediction = predicts_by_tilt ? predictions(arm)[rows.first + i] - predicted_mean_[arm] : 0;
      out[i] = (prediction - (normalize_ ? 0 : residual_mean_[arm])) / tilt_total_;
    }
    return true;
  }

  void add_own_influence(Influence influence, const Context& context) const override {
    for (int arm = 0; augmented() && arm < sample_.arms; ++arm) {
      const ArmModel& model = stage_.outcome[arm];
      const auto sensitivity = [&](Index /*parameter*/, Span rows, Panel& out) {
        for (Index i = rows.first; i < rows.end(); ++i) {
          const double own_weight = sample_.arm(i) == arm ? weights_.weight[i] / divisor_[arm] : 0;
          out[0][i - rows.first] =
              (target(i) / target_total_ - own_weight) * model.fit.model->family->variance(predictions(arm)[i]);
        }
      };
      add_model_influence(model.fit, model.fitted, model.multipliers.data(), sensitivity, influence.middleCols(arm, 1),
                          context);
    }
  }

 private:
  bool augmented() const { return !stage_.outcome.empty(); }
  const double* predictions(int arm) const { return stage_.outcome[arm].predictions(); }

  // The model of an arm with no events only nears its limit, and a ratio to what is left would be noise.
  std::optional<double> limit_of(int arm) const {
    const ArmModel& model = stage_.outcome[arm];
    if (model.fit.solution.convergence == Convergence::kConverged) return {};
    std::optional<double> common;
    for (Index i = 0; i < sample_.rows; ++i) {
      if (model.multipliers[i] == 0) continue;
      if (common.value_or(outcome_[i]) != outcome_[i]) return {};
      common = outcome_[i];
    }
    return common;
  }

  // A row's part in the target population. Where that is an arm, its own rows keep the estimator doubly robust.
  double target(Index row) const {
    if (weights_.focal < 0) return weights_.tilt[row];
    return sample_.arm(row) == weights_.focal ? weights_.weight[row] : 0;
  }

  // Each arm's sum of weights, then of weighted residuals, then of predictions in the target; last, the sum of tilts.
  void add_chunk(Span chunk, double* sums) const {
    const Index arms = sample_.arms;
    for (int arm = 0; arm < arms; ++arm) {
      const auto sum_of = [&](const double* values) {
        return kernels_.sum_arm(sample_.arm_codes + chunk.first, chunk.size, arm + 1,
                                weights_.weight.data() + chunk.first, values + chunk.first);
      };
      const ArmSums outcomes = sum_of(outcome_);
      sums[arm] = outcomes.total;
      sums[arms + arm] = outcomes.products;
      if (!augmented()) continue;
      sums[arms + arm] -= sum_of(predictions(arm)).products;
      for (Index i = chunk.first; i < chunk.end(); ++i) sums[2 * arms + arm] += target(i) * predictions(arm)[i];
    }
    sums[3 * arms] = weights_.tilt.segment(chunk.first, chunk.size).sum();
  }

  const double* outcome_;
  bool normalize_;
  const Stage& stage_;
  const Sample& sample_;
  const Weights& weights_;
  const Kernels& kernels_;
  double tilt_total_;
  double target_total_;
  Vector divisor_;
  Vector residual_mean_;
  Vector predicted_mean_;
  Vector values_;
};

class Mean : public Measure {
 public:
  Mean(const double* outcome, bool normalize) : outcome_(outcome), normalize_(normalize) {}

  std::unique_ptr<Estimate> estimate(const Stage& stage, const Weights& weights, Variance variance,
                                     const Context& context) const override {
    return std::make_unique<MeanEstimate>(outcome_, normalize_, stage, weights, variance, context);
  }

 private:
  const double* outcome_;
  bool normalize_;
};

}  // namespace

std::shared_ptr<const Measure> make_mean(const double* outcome, bool normalize) {
  return std::make_shared<Mean>(outcome, normalize);
}

}  // namespace equipoise
