#include "core/estimate/weighted-glm.h"

#include <algorithm>
#include <utility>

#include "core/data/pages.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

Matrix glm_derivatives(const GlmFit& fit, const ScaledWeights& weights, const Context& context) {
  const Matrix steps = steps_of_coefficients(fit, weights.divisor, context.pool).transpose();
  Matrix derivatives;
  allocate_rows(derivatives, weights.values.size(), steps.cols());
  each_chunk(context.pool, derivatives.rows(), [&](Span chunk) {
    Block block = fit.columns().lean_block(context.kernels);
    Panel residual(1), movement(1);
    each_block(context.pool, chunk, [&](Span rows) {
      block.load({rows});
      unit_residuals(fit, block, rows, weights.values.data(), context.kernels, residual[0]);
      for (Index j = 0; j < steps.cols(); ++j) {
        block.combine(&steps(0, j), movement[0]);
        context.kernels.multiply(residual[0], movement[0], nullptr, rows.size, &derivatives(rows.first, j));
      }
    });
  });
  return derivatives;
}

class WeightedGlm : public Estimator {
 public:
  WeightedGlm(Glm glm, std::shared_ptr<const Family> scoring, RegressionRows rows)
      : glm_(std::move(glm)), scoring_{glm_.matrix, std::move(scoring), glm_.response}, rows_(rows) {}

  Index parameters(int /*arms*/) const override { return glm_.matrix.width(); }

  std::unique_ptr<Estimate> estimate(const FittedModels& /*models*/, const Weights& weights, Variance variance,
                                     const Context& context) const override {
    const ScaledWeights scaled(weights.weight, rows_);
    const GlmFit fit = solve(scaled.values.data(), context);
    auto result = std::make_unique<Coefficients>(summarise_fit(fit), 0, rows_);
    if (variance != Variance::kNone) result->set_derivatives(glm_derivatives(fit, scaled, context));
    return result;
  }

 private:
  GlmFit solve(const double* weights, const Context& context) const {
    if (!scoring_.family) return fit_glm(glm_, weights, nullptr, Precision::kFull, context);
    const GlmFit start = fit_glm(scoring_, weights, nullptr, Precision::kEstimatesOnly, context);
    return fit_glm(glm_, weights, &start, Precision::kFull, context);
  }

  Glm glm_;
  Glm scoring_;
  RegressionRows rows_;
};

}  // namespace

void unit_residuals(const GlmFit& fit, const Block& block, Span rows, const double* weights, const Kernels& kernels,
                    double* out) {
  LikelihoodTerms terms(1);
  pack_column(kernels, fit.model->response, {rows}, terms.response());
  std::fill_n(terms.multiplier(), rows.size, 1.0);
  zero_padding(terms.multiplier(), rows.size);
  block.predict(fit.solution.coefficients.data(), terms.predictor[0]);
  fit.model->family->evaluate(kernels, terms, rows.size);
  // A row that does not count may have no outcome, or a mean beyond the family's range.
  for (Index i = 0; i < rows.size; ++i) out[i] = weights[rows.first + i] > 0 ? terms.residual[0][i] : 0;
  zero_padding(out, rows.size);
}

SharedEstimator make_weighted_glm(Glm glm, std::shared_ptr<const Family> scoring, RegressionRows rows) {
  return std::make_shared<WeightedGlm>(std::move(glm), std::move(scoring), rows);
}

}  // namespace equipoise
