#include "core/estimate/coefficients.h"

#include <algorithm>
#include <cmath>

namespace equipoise {
namespace {

Vector gather_weights(const Vector& weights, RegressionRows rows) {
  if (rows.places == nullptr) return weights;
  Vector gathered(rows.count);
  for (Index row = 0; row < weights.size(); ++row) {
    if (rows.places[row] > 0) gathered[rows.places[row] - 1] = weights[row];
  }
  return gathered;
}

}  // namespace

ScaledWeights::ScaledWeights(const Vector& weights, RegressionRows rows)
    : ScaledWeights(gather_weights(weights, rows)) {}

ScaledWeights::ScaledWeights(Vector weights)
    : values(std::move(weights)), divisor(values.sum() / static_cast<double>((values.array() > 0).count())) {
  if (!(divisor > 0)) throw Failure("no_weighted_rows");
  values /= divisor;
}

ModelSummary summarise_fit(const GlmFit& fit) {
  // The intercept that a reader sees is at zero, not at the columns' centres.
  Vector drift = fit.drift(), uncentred = fit.solution.drift;
  fit.basis.undo_all(uncentred.data(), fit.model->matrix.intercept);
  if (fit.model->matrix.intercept) drift[0] = std::abs(uncentred[0]);
  return {fit.coefficients(), fit.basis.aliased(), fit.solution.convergence, drift, fit.solution.log_likelihood};
}

Coefficients::Coefficients(ModelSummary summary, Index first, RegressionRows rows)
    : summary_(std::move(summary)),
      first_(first),
      rows_(rows),
      values_(summary_.coefficients.col(0).tail(summary_.coefficients.rows() - first)) {
  if (summary_.convergence == Convergence::kFailed) throw Failure("weighted_fit");
}

std::optional<Failure> Coefficients::failure(Index parameter) const {
  if (summary_.aliased[first_ + parameter]) return Failure("aliased");
  return {};
}

void Coefficients::by_weight(Index parameter, Span rows, double* out) const {
  const double* own = &derivatives_(0, parameter);
  if (rows_.places == nullptr) {
    std::copy_n(own + rows.first, rows.size, out);
    return;
  }
  std::transform(rows_.places + rows.first, rows_.places + rows.end(), out,
                 [own](int place) { return place > 0 ? own[place - 1] : 0; });
}

Matrix steps_of_coefficients(const GlmFit& fit, double divisor, ThreadPool& pool) {
  const Index width = fit.model->matrix.width();
  Matrix steps(width, width);
  for (Index j = 0; j < width; ++j) {
    pool.check();
    steps.col(j) = fit.solution.information.solve(Vector::Unit(width, j)) / divisor;
    fit.basis.undo_all(steps.col(j).data(), fit.model->matrix.intercept);
  }
  return steps;
}

}  // namespace equipoise
