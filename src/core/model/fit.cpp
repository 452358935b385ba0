#include "core/model/fit.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/data/pages.h"
#include "core/model/memory-source.h"
#include "core/model/rank.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

constexpr double kEstimatesOnlyTolerance = 1e-6;

Index aliased_columns(const Basis& basis) {
  return std::count_if(basis.columns.begin(), basis.columns.end(), [](const auto& column) { return column.aliased; });
}

// The first predictor's information is a weighted cross-product of the columns, so it reveals their rank for free.
bool refine(Basis& basis, const Sums& sums, const MemorySource& source, Team& team) {
  const auto width = static_cast<Index>(basis.columns.size());
  return refine_basis(basis, sums.information.topLeftCorner(width, width), source.mass(), team);
}

// The sums at an earlier solution, unless these rows need another basis than that solution's.
std::optional<Sums> warm_sums(const Fit& start, MemorySource& source, Team& team) {
  if (start.solution.convergence != Convergence::kConverged) return std::nullopt;
  Sums sums = source.at(start.solution.coefficients);
  Basis trial = start.basis;
  if (refine(trial, sums, source, team) || aliased_columns(trial) > aliased_columns(start.basis)) return std::nullopt;
  return sums;
}

Vector intercepts_only(const Model& model, const MemorySource::Moments& moments) {
  const Index width = model.design.width();
  Vector coefficients = Vector::Zero(width * model.family->predictors());
  if (!model.design.intercept) return coefficients;
  const std::vector<double> intercepts = model.family->intercepts(moments.response_means);
  for (Index k = 0; k < model.family->predictors(); ++k) coefficients[k * width] = intercepts[k] - moments.offset;
  return coefficients;
}

}  // namespace

Fit fit_model(const Model& model, const double* multipliers, const Fit* start, Precision precision,
              const Context& context) {
  Fit fit{&model, start != nullptr ? start->basis : scale_columns(model.design, context), {}, {}};
  MemorySource source(model, fit.basis, multipliers, context);
  const MemorySource::Moments moments = source.moments();
  SolverSettings settings{moments.rows, model.family->unit(moments.response_means[0], moments.mean_square),
                          model.family->is_quadratic()};
  if (precision == Precision::kEstimatesOnly) settings.tolerance = kEstimatesOnlyTolerance;

  if (std::optional<Sums> sums = start != nullptr ? warm_sums(*start, source, context.team) : std::nullopt) {
    fit.solution = maximise(source, start->solution.coefficients, std::move(*sums), settings, context.team);
    fit.matrix = start->matrix;
    if (fit.solution.convergence != Convergence::kFailed) return fit;
  }
  Vector coefficients = intercepts_only(model, moments);
  Sums sums = source.at(coefficients);
  while (refine(fit.basis, sums, source, context.team)) {
    source.basis_changed();
    sums = source.at(coefficients);
  }
  drop_aliased(fit.basis, sums);
  fit.solution = maximise(source, std::move(coefficients), std::move(sums), settings, context.team);
  fit.matrix = source.whole();
  if (!fit.matrix) fit.matrix = load_if_small(model.design, fit.basis, context.kernels, {{0, model.design.rows}});
  return fit;
}

Matrix Fit::coefficients() const {
  Matrix values =
      Eigen::Map<const Matrix>(solution.coefficients.data(), model->design.width(), model->family->predictors());
  for (Index k = 0; k < values.cols(); ++k) basis.undo_all(values.col(k).data(), model->design.intercept);
  return values;
}

Vector Fit::drift() const {
  Matrix values = Eigen::Map<const Matrix>(solution.drift.data(), model->design.width(), model->family->predictors());
  for (Index k = 0; k < values.cols(); ++k) basis.undo_sweeps(values.col(k).data());
  return values.cwiseAbs().rowwise().maxCoeff();
}

Fitted predict(const Fit& fit, const Context& context) {
  const Design& design = fit.model->design;
  const Family& family = *fit.model->family;
  Fitted fitted;
  allocate_rows(fitted.means, design.rows, family.means());
  if (!family.is_canonical()) allocate_rows(fitted.canonical_slope, design.rows);
  each_chunk(context.team, design.rows, [&](Span chunk) {
    Block block = fit.block(context.kernels);
    Panel predictor(family.predictors()), values(family.means() + 1);
    each_block(context.team, chunk, [&](Span span) {
      block.load({span});
      for (Index k = 0; k < family.predictors(); ++k) {
        block.predict(fit.solution.coefficients.data() + k * design.width(), predictor[k]);
      }
      family.predict(context.kernels, predictor, span.size, values);
      for (Index k = 0; k < family.means(); ++k) std::copy_n(values[k], span.size, &fitted.means(span.first, k));
      if (!family.is_canonical()) std::copy_n(values[family.means()], span.size, &fitted.canonical_slope[span.first]);
    });
  });
  return fitted;
}

}  // namespace equipoise
