// The columns whose coefficients are not zero solve the sum over rows of m ((z - e) x - P'), where P is the penalty.
// So the Jacobian is their information plus P'' for each row.
#include <limits>
#include <utility>
#include <vector>

#include "core/model/fit.h"
#include "core/model/likelihood.h"
#include "core/model/penalized.h"
#include "core/model/regression.h"

namespace equipoise {
namespace {

enum ShrunkenPart : Index { kValue, kPenaltySlope, kPenaltyCurvature };

class FittedShrunken : public FittedModel, public Equations {
 public:
  FittedShrunken(const Glm& whole, Matrix given, const FitRequest& request, const Context& context)
      : sample_(request.sample), given_(std::move(given)), active_(whole) {
    std::vector<Index> places{0};
    active_.matrix.columns.clear();
    for (Index j = 1; j < given_.rows(); ++j) {
      if (given_(j, kValue) == 0) continue;
      places.push_back(j);
      active_.matrix.columns.push_back(whole.matrix.columns[j - 1]);
    }
    fit_.model = &active_;
    fit_.basis = scale_columns(active_.matrix, context, find_structure(active_.matrix, false, context));
    const Matrix working = in_working_units(places);
    fit_.solution.coefficients = working.col(kValue);
    scores_ = predict(fit_, context).means;
    if (request.precision == Precision::kEstimatesOnly) return;

    penalty_ = {sample_.multipliers, working.col(kPenaltySlope)};
    Matrix information =
        Likelihood(active_, fit_.basis, sample_.multipliers, context).at(fit_.solution.coefficients).information;
    const double rows = Eigen::Map<const Vector>(sample_.multipliers, sample_.rows).sum();
    information.diagonal() += rows * working.col(kPenaltyCurvature);
    // The lasso may share a coefficient among copies of a column. Those after the first add nothing.
    constexpr double kCopy = 1e-11;
    fit_.solution.information = Cholesky(information, kCopy, context.pool);
  }

  const Matrix& predictions() const override { return scores_; }
  const Equations* equations() const override { return this; }
  std::optional<ModelSummary> summary() const override {
    return ModelSummary{given_.col(kValue), std::vector<bool>(given_.rows()), convergence(),
                        Vector::Zero(given_.rows()), std::numeric_limits<double>::quiet_NaN()};
  }

  Index predictors() const override { return 1; }
  WorkingColumns columns() const override { return fit_.columns(); }
  const Penalty* penalty() const override { return &penalty_; }
  Vector solve_transposed(Vector right) const override { return fit_.solution.information.solve(std::move(right)); }

  void residuals(const Kernels& /*kernels*/, Span rows, Panel& out) const override {
    for (Index i = rows.first; i < rows.end(); ++i) {
      out[0][i - rows.first] = sample_.multipliers[i] * (sample_.arm(i) - scores_(i, 1));
    }
  }

  bool curvatures(const Kernels& /*kernels*/, const Block& /*block*/, Span rows, Panel& out) const override {
    for (Index i = rows.first; i < rows.end(); ++i) {
      out[0][i - rows.first] = sample_.multipliers[i] * scores_(i, 0) * scores_(i, 1);
    }
    return true;
  }

 private:
  Matrix in_working_units(const std::vector<Index>& places) const {
    Matrix working(places.size(), given_.cols());
    for (Index j = 0; j < working.rows(); ++j) {
      const Basis::Scaling& scaling = fit_.basis.columns[j];
      const auto own = given_.row(places[j]);
      working.row(j) << own[kValue] / scaling.scale, own[kPenaltySlope] * scaling.scale,
          own[kPenaltyCurvature] * scaling.scale * scaling.scale;
      working(0, kValue) += own[kValue] * scaling.centre;
    }
    return working;
  }

  Sample sample_;
  Matrix given_;
  Glm active_;
  GlmFit fit_;
  Matrix scores_;
  Penalty penalty_{};
};

class ShrunkenScore : public NuisanceModel {
 public:
  ShrunkenScore(Glm glm, ShrunkenFit fit) : glm_(std::move(glm)), fit_(std::move(fit)) {}

  std::unique_ptr<const FittedModel> fit(const FitRequest& request, const Context& context) const override {
    return std::make_unique<FittedShrunken>(glm_, fit_(request), request, context);
  }

 private:
  Glm glm_;
  ShrunkenFit fit_;
};

}  // namespace

SharedModel make_shrunken_score(ModelMatrix matrix, ShrunkenFit fit, const Sample& sample) {
  return std::make_shared<ShrunkenScore>(score_glm(std::move(matrix), "logit", sample), std::move(fit));
}

}  // namespace equipoise
