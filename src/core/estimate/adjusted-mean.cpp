#include "core/estimate/adjusted-mean.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "core/data/pages.h"
#include "core/estimate/weighted-glm.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

Vector in_arm(Vector values, const Sample& sample, int arm, const Kernels& kernels) {
  kernels.keep_arm(sample.arm_codes, sample.rows, arm + 1, values.data());
  return values;
}

// The model of an arm with no events only nears its limit, and a ratio to what is left would be noise.
std::optional<double> only_outcome(const Column& outcome, const Vector& weights) {
  std::optional<double> common;
  for (Index i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0) continue;
    if (common.value_or(outcome[i]) != outcome[i]) return {};
    common = outcome[i];
  }
  return common;
}

class AdjustedMeans : public Estimate {
 public:
  AdjustedMeans(const Glm& glm, const Sample& sample, const Weights& weights, Variance variance, const Context& context)
      : sample_(sample),
        context_(context),
        focal_(weights.focal),
        target_(focal_ >= 0 ? in_arm(weights.weight, sample, focal_, context.kernels) : weights.tilt),
        total_(target_.sum()),
        values_(sample.arms) {
    allocate_rows(predictions_, sample.rows, sample.arms);
    if (variance != Variance::kNone) allocate_rows(through_fit_, sample.rows, sample.arms);
    for (int arm = 0; arm < sample.arms; ++arm) {
      const ScaledWeights own(in_arm(weights.weight, sample, arm, context.kernels));
      const GlmFit fit = fit_glm(glm, own.values.data(), nullptr, Precision::kFull, context);
      if (fit.solution.convergence == Convergence::kFailed) throw Failure("weighted_fit", arm);
      summaries_.push_back(summarise_fit(fit));
      const Vector gradient = average_predictions(fit, arm);
      if (fit.solution.convergence == Convergence::kSeparated) {
        values_[arm] = only_outcome(glm.response, own.values).value_or(values_[arm]);
      }
      if (variance != Variance::kNone) differentiate(fit, own, fit.solution.information.solve(gradient), arm);
    }
  }

  const Vector& values() const override { return values_; }
  std::vector<ModelSummary> summaries() const override { return summaries_; }

  void by_weight(Index arm, Span rows, double* out) const override {
    write_deviations(arm, rows, out);
    context_.kernels.keep_arm(sample_.arm_codes + rows.first, rows.size, focal_ + 1, out);
    Eigen::Map<Vector>(out, rows.size) += through_fit_.col(arm).segment(rows.first, rows.size);
  }

  bool by_tilt(Index arm, Span rows, double* out) const override {
    if (focal_ < 0) write_deviations(arm, rows, out);
    return focal_ < 0;
  }

 private:
  void write_deviations(Index arm, Span rows, double* out) const {
    context_.kernels.pack_reals(&predictions_(rows.first, arm), rows.size, values_[arm], 1 / total_, out);
  }

  // Sets the arm's predictions and value, and returns g.
  Vector average_predictions(const GlmFit& fit, int arm) {
    const Family& family = *fit.model->family;
    const Index width = fit.columns().width(), padded = padded_width(width);
    const std::vector<double> sums = sum_chunks(context_.pool, sample_.rows, padded + 1, [&](Span chunk, double* part) {
      Block block = fit.columns().lean_block(context_.kernels);
      Panel predictor(1), fitted(family.means()), slope(1);
      each_block(context_.pool, chunk, [&](Span rows) {
        block.load({rows});
        block.predict(fit.solution.coefficients.data(), predictor[0]);
        family.predict(context_.kernels, predictor, rows.size, fitted);
        const double *means = fitted[family.means() - 1], *target = &target_[rows.first];
        std::copy_n(means, rows.size, &predictions_(rows.first, arm));
        for (Index i = 0; i < rows.size; ++i) slope[0][i] = target[i] * family.variance(means[i]);
        zero_padding(slope[0], rows.size);
        block.project(slope[0], part);
        part[padded] += context_.kernels.dot(target, means, rows.size);
      });
    });
    values_[arm] = sums.back() / total_;
    return Eigen::Map<const Vector>(sums.data(), width) / total_;
  }

  void differentiate(const GlmFit& fit, const ScaledWeights& own, const Vector& solved, int arm) {
    const Vector direction = solved / own.divisor;
    each_chunk(context_.pool, sample_.rows, [&](Span chunk) {
      Block block = fit.columns().lean_block(context_.kernels);
      Panel residual(1), movement(1);
      each_block(context_.pool, chunk, [&](Span rows) {
        block.load({rows});
        unit_residuals(fit, block, rows, own.values.data(), context_.kernels, residual[0]);
        block.combine(direction.data(), movement[0]);
        context_.kernels.multiply(residual[0], movement[0], nullptr, rows.size, &through_fit_(rows.first, arm));
      });
    });
  }

  const Sample& sample_;
  const Context& context_;
  int focal_;
  Vector target_;
  double total_;
  Vector values_;
  Matrix predictions_;
  Matrix through_fit_;
  std::vector<ModelSummary> summaries_;
};

class AdjustedMean : public Estimator {
 public:
  explicit AdjustedMean(Glm glm) : glm_(std::move(glm)) {}

  std::unique_ptr<Estimate> estimate(const FittedModels& models, const Weights& weights, Variance variance,
                                     const Context& context) const override {
    return std::make_unique<AdjustedMeans>(glm_, models.sample(), weights, variance, context);
  }

 private:
  Glm glm_;
};

}  // namespace

SharedEstimator make_adjusted_mean(Glm glm) { return std::make_shared<AdjustedMean>(std::move(glm)); }

}  // namespace equipoise
