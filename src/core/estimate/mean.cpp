// An arm's mean is the sum of two weighted means: of the arm's residuals, and of the target population's predictions.
// Without outcome models there is only the first, of the outcomes themselves.
#include "core/estimate/mean.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/estimate/weighted-means.h"
#include "core/model/regression.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

using Values = Eigen::Map<Eigen::ArrayXd>;

// What both means are taken of.
struct Inputs {
  const double* outcome;
  const OutcomeModels& outcome_models;
  const FittedModels& models;
  const Weights& weights;
  const Kernels& kernels;

  const Sample& sample() const { return models.sample(); }
  bool is_augmented() const { return !outcome_models.by_arm.empty(); }

  const double* predictions(Index arm) const {
    const Matrix& all = models.of(*outcome_models.by_arm[arm]).predictions();
    return &all(0, all.cols() - 1);
  }
};

class ArmMeans : public Estimate {
 public:
  explicit ArmMeans(const Inputs& inputs) : in_(inputs), values_(inputs.sample().arms) {}

  const Vector& values() const override { return values_; }

  std::vector<Use> uses() const override {
    std::vector<Use> used;
    for (const SharedModel& model : in_.outcome_models.by_arm) {
      used.push_back({model.get(), {static_cast<Index>(used.size()), 1}});
    }
    return used;
  }

  void by_prediction(const NuisanceModel& /*model*/, Index arm, Span rows, Panel& out) const override {
    const double* predictions = in_.predictions(arm) + rows.first;
    by_predicted_mean(arm, rows, out[0]);
    for (Index i = 0; i < rows.size; ++i) out[0][i] *= in_.outcome_models.family->variance(predictions[i]);
  }

  virtual void by_predicted_mean(Index arm, Span rows, double* out) const = 0;

 protected:
  // Writes scale * values in an arm's rows, and zero in the others.
  void pack_arm(const double* values, Index arm, Span rows, double centre, double scale, double* out) const {
    in_.kernels.pack_reals(values + rows.first, rows.size, centre, scale, out);
    in_.kernels.keep_arm(in_.sample().arm_codes + rows.first, rows.size, static_cast<int>(arm) + 1, out);
  }

  Inputs in_;
  Vector values_;
};

class ResidualMeans : public ArmMeans {
 public:
  ResidualMeans(const Inputs& inputs, bool normalize, Variance variance, ThreadPool& pool)
      : ArmMeans(inputs), normalize_(normalize) {
    const Index arms = values_.size();
    const std::vector<double> sums =
        sum_chunks(pool, in_.sample().rows, 2 * arms + 1, [this](Span chunk, double* part) { add_chunk(chunk, part); });
    const Eigen::Map<const Matrix> by_arm(sums.data(), arms, 2);
    tilt_total_ = sums.back();
    means_ = weighted_means({by_arm.col(0), by_arm.col(1), tilt_total_}, in_.weights.arm_scales, normalize, variance);
    values_ = means_.values;
  }

  void by_weight(Index arm, Span rows, double* out) const override {
    const double centre = means_.centre[arm];
    if (!in_.is_augmented()) return pack_arm(in_.outcome, arm, rows, centre, 1 / means_.divisor[arm], out);
    double predicted[kBlockRows];
    pack_arm(in_.outcome, arm, rows, centre, 1 / means_.divisor[arm], out);
    pack_arm(in_.predictions(arm), arm, rows, 0, 1 / means_.divisor[arm], predicted);
    Values(out, rows.size) -= Values(predicted, rows.size);
  }

  bool by_tilt(Index arm, Span rows, double* out) const override {
    if (!normalize_) std::fill_n(out, rows.size, means_.by_tilt[arm]);
    return !normalize_;
  }

  void by_predicted_mean(Index arm, Span rows, double* out) const override {
    pack_arm(in_.weights.weight.data(), arm, rows, 0, -1 / means_.divisor[arm], out);
  }

  bool leverage(Index arm, Span rows, double* out) const override {
    if (normalize_) {
      pack_arm(in_.weights.weight.data(), arm, rows, 0, 1 / means_.divisor[arm], out);
    } else {
      in_.kernels.pack_reals(&in_.weights.tilt[rows.first], rows.size, 0, 1 / tilt_total_, out);
    }
    return true;
  }

 private:
  // Each arm's sum of weights, then of weighted residuals; last, the sum of the tilts.
  void add_chunk(Span chunk, double* sums) const {
    const Index arms = values_.size();
    for (int arm = 0; arm < arms; ++arm) {
      const auto sum_of = [&](const double* values) {
        return in_.kernels.sum_arm(in_.sample().arm_codes + chunk.first, chunk.size, arm + 1,
                                   &in_.weights.weight[chunk.first], values + chunk.first);
      };
      const ArmSums outcomes = sum_of(in_.outcome);
      sums[arm] = outcomes.total;
      sums[arms + arm] = outcomes.products - (in_.is_augmented() ? sum_of(in_.predictions(arm)).products : 0);
    }
    sums[2 * arms] = in_.weights.tilt.segment(chunk.first, chunk.size).sum();
  }

  bool normalize_;
  double tilt_total_;
  WeightedMeans means_;
};

// Where the target population is an arm, its own rows stand for it, which keeps the estimator doubly robust.
// Otherwise all rows do, by their tilts.
class PredictedMeans : public ArmMeans {
 public:
  PredictedMeans(const Inputs& inputs, ThreadPool& pool) : ArmMeans(inputs), focal_(inputs.weights.focal) {
    const Index arms = values_.size();
    const std::vector<double> sums = sum_chunks(pool, in_.sample().rows, arms + 1, [&](Span chunk, double* part) {
      double target[kBlockRows];
      each_block(pool, chunk, [&](Span rows) {
        pack_target(rows, 1, target);
        for (Index arm = 0; arm < arms; ++arm)
          part[arm] += in_.kernels.dot(target, in_.predictions(arm) + rows.first, rows.size);
        part[arms] += Values(target, rows.size).sum();
      });
    });
    total_ = sums.back();
    values_ = Eigen::Map<const Vector>(sums.data(), arms) / total_;
  }

  void by_weight(Index arm, Span rows, double* out) const override {
    pack_arm(in_.predictions(arm), focal_, rows, values_[arm], 1 / total_, out);
  }

  bool by_tilt(Index arm, Span rows, double* out) const override {
    if (focal_ < 0) in_.kernels.pack_reals(in_.predictions(arm) + rows.first, rows.size, values_[arm], 1 / total_, out);
    return focal_ < 0;
  }

  void by_predicted_mean(Index /*arm*/, Span rows, double* out) const override { pack_target(rows, 1 / total_, out); }

  bool leverage(Index arm, Span rows, double* out) const override {
    by_predicted_mean(arm, rows, out);
    return true;
  }

 private:
  void pack_target(Span rows, double scale, double* out) const {
    if (focal_ >= 0) return pack_arm(in_.weights.weight.data(), focal_, rows, 0, scale, out);
    in_.kernels.pack_reals(&in_.weights.tilt[rows.first], rows.size, 0, scale, out);
  }

  int focal_;
  double total_;
};

class AugmentedMeans : public ArmMeans {
 public:
  AugmentedMeans(const Inputs& inputs, bool normalize, Variance variance, ThreadPool& pool)
      : ArmMeans(inputs), residuals_(inputs, normalize, variance, pool), predicted_(inputs, pool) {
    values_ = predicted_.values() + residuals_.values();
    for (int arm = 0; arm < values_.size(); ++arm) values_[arm] = limit_of(arm).value_or(values_[arm]);
  }

  std::vector<const Estimate*> addends() const override { return {&residuals_, &predicted_}; }

  void by_weight(Index arm, Span rows, double* out) const override { add(&ArmMeans::by_weight, arm, rows, out); }

  void by_predicted_mean(Index arm, Span rows, double* out) const override {
    add(&ArmMeans::by_predicted_mean, arm, rows, out);
  }

  bool by_tilt(Index arm, Span rows, double* out) const override {
    if (!predicted_.by_tilt(arm, rows, out)) return residuals_.by_tilt(arm, rows, out);
    double other[kBlockRows];
    if (residuals_.by_tilt(arm, rows, other)) Values(out, rows.size) += Values(other, rows.size);
    return true;
  }

 private:
  void add(void (ArmMeans::*derivative)(Index, Span, double*) const, Index arm, Span rows, double* out) const {
    double other[kBlockRows];
    (residuals_.*derivative)(arm, rows, out);
    (predicted_.*derivative)(arm, rows, other);
    Values(out, rows.size) += Values(other, rows.size);
  }

  // The model of an arm with no events only nears its limit, and a ratio to what is left would be noise.
  std::optional<double> limit_of(int arm) const {
    if (in_.models.of(*in_.outcome_models.by_arm[arm]).convergence() == Convergence::kConverged) return {};
    Sample sample = in_.sample();
    if (in_.outcome_models.arm_codes != nullptr) sample.arm_codes = in_.outcome_models.arm_codes;
    std::optional<double> common;
    for (Index i = 0; i < sample.rows; ++i) {
      if (sample.arm(i) != arm || sample.multipliers[i] == 0) continue;
      if (common.value_or(in_.outcome[i]) != in_.outcome[i]) return {};
      common = in_.outcome[i];
    }
    return common;
  }

  ResidualMeans residuals_;
  PredictedMeans predicted_;
};

class Mean : public Estimator {
 public:
  Mean(const double* outcome, bool normalize, OutcomeModels models)
      : outcome_(outcome), normalize_(normalize), outcome_models_(std::move(models)) {}

  std::vector<const NuisanceModel*> models() const override {
    std::vector<const NuisanceModel*> named;
    for (const SharedModel& model : outcome_models_.by_arm) named.push_back(model.get());
    return named;
  }

  std::unique_ptr<Estimate> estimate(const FittedModels& models, const Weights& weights, Variance variance,
                                     const Context& context) const override {
    const Inputs inputs{outcome_, outcome_models_, models, weights, context.kernels};
    if (inputs.is_augmented()) return std::make_unique<AugmentedMeans>(inputs, normalize_, variance, context.pool);
    return std::make_unique<ResidualMeans>(inputs, normalize_, variance, context.pool);
  }

 private:
  const double* outcome_;
  bool normalize_;
  OutcomeModels outcome_models_;
};

}  // namespace

OutcomeModels regress_in_each_arm(const Glm& glm, int arms) {
  OutcomeModels models{{}, glm.family};
  for (int arm = 0; arm < arms; ++arm) models.by_arm.push_back(make_regression(glm, arm));
  return models;
}

SharedEstimator make_mean(const double* outcome, bool normalize, OutcomeModels models) {
  return std::make_shared<Mean>(outcome, normalize, std::move(models));
}

}  // namespace equipoise
