#include "core/model/correction.h"

#include "core/threads/passes.h"

namespace equipoise {
namespace {

using Values = Eigen::Map<Eigen::ArrayXd>;

void apply_link(const Fitted& fitted, Span span, double* values) {
  if (fitted.canonical_slope.size() == 0) return;
  Values(values, span.size) *= fitted.canonical_slope.segment(span.first, span.size).array();
}

// A^-1 U, with a column for each parameter.
Matrix solve_sensitivities(const Fit& fit, const Fitted& fitted, const Sensitivity& sensitivity, Index parameters,
                           const Context& context) {
  const Design& design = fit.model->design;
  const Index predictors = fit.model->family->predictors(), width = design.width(), padded = padded_width(width);
  const auto visit = [&](Span chunk, double* sums) {
    Block block = fit.block(context.kernels);
    Panel values(predictors);
    each_block(context.team, chunk, [&](Span span) {
      block.load({span});
      for (Index parameter = 0; parameter < parameters; ++parameter) {
        sensitivity(parameter, span, values);
        for (Index k = 0; k < predictors; ++k) {
          apply_link(fitted, span, values[k]);
          zero_padding(values[k], span.size);
          block.project(values[k], sums + (parameter * predictors + k) * padded);
        }
      }
    });
  };
  const std::vector<double> sums = sum_chunks(context.team, design.rows, parameters * predictors * padded, visit);
  Matrix solved(predictors * width, parameters);
  for (Index k = 0; k < parameters * predictors; ++k)
    std::copy_n(sums.data() + k * padded, width, solved.data() + k * width);
  for (Index parameter = 0; parameter < parameters; ++parameter) {
    solved.col(parameter) = fit.solution.information.solve(solved.col(parameter));
  }
  return solved;
}

}  // namespace

void add_model_influence(const Fit& fit, const Fitted& fitted, const double* multipliers,
                         const Sensitivity& sensitivity, Influence influence, const Context& context) {
  const Model& model = *fit.model;
  const Index predictors = model.family->predictors(), first_mean = model.family->means() - predictors;
  const Matrix solved = solve_sensitivities(fit, fitted, sensitivity, influence.cols(), context);
  each_chunk(context.team, model.design.rows, [&](Span chunk) {
    Block block = fit.block(context.kernels);
    Panel work(2);
    each_block(context.team, chunk, [&](Span span) {
      Values residual(work[0], span.size), leverage(work[1], span.size);
      const Eigen::Map<const Eigen::ArrayXd> multiplier(multipliers + span.first, span.size);
      block.load({span});
      for (Index k = 0; k < predictors; ++k) {
        pack_column(context.kernels, model.response_of(k), {span}, residual.data());
        residual = multiplier * (residual - fitted.means.col(first_mean + k).segment(span.first, span.size).array());
        apply_link(fitted, span, residual.data());
        for (Index parameter = 0; parameter < influence.cols(); ++parameter) {
          block.combine(solved.col(parameter).data() + k * model.design.width(), leverage.data());
          double* values = &influence(span.first, parameter);
          context.kernels.multiply(residual.data(), leverage.data(), values, span.size, values);
        }
      }
    });
  });
}

}  // namespace equipoise
