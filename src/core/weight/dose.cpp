#include "core/weight/dose.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/estimate/coefficients.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

using RowValues = Eigen::Map<const Eigen::ArrayXd>;

// A residual variance below this share of the dose's own is rounding error.
constexpr double kDetermined = 1e-20;

// The multipliers' total, and the dose's mean and variance under them.
struct DoseMoments {
  DoseMoments(const double* dose, const Sample& sample) {
    const RowValues multipliers(sample.multipliers, sample.rows), values(dose, sample.rows);
    total = multipliers.sum();
    mean = (multipliers * values).sum() / total;
    variance = (multipliers * (values - mean).square()).sum() / total;
  }
  double total, mean, variance;
};

// The predictors are the mean and the variance, which has only an intercept. At the solution neither's equation moves
// with the other's coefficients.
class FittedDensity : public FittedModel, public Equations {
 public:
  FittedDensity(const Glm& glm, const FitRequest& request, const Context& context)
      : multipliers_(request.sample.multipliers),
        fit_(fit_glm(glm, multipliers_, nullptr, request.precision, context)),
        means_(predict(fit_, context).means),
        summary_(summarise_fit(fit_)),
        moments_(glm.response.reals, request.sample),
        freedom_(moments_.total -
                 static_cast<double>(std::count(summary_.aliased.begin(), summary_.aliased.end(), false))) {
    const Index rows = request.sample.rows;
    const auto errors = RowValues(glm.response.reals, rows) - means_.col(0).array();
    variance_ = (RowValues(multipliers_, rows) * errors.square()).sum() / freedom_;
    if (!(freedom_ > 0 && variance_ > kDetermined * moments_.variance)) throw Failure("determined_dose");
  }

  double variance() const { return variance_; }
  double error(Index row) const { return fit_.model->response[row] - means_(row, 0); }

  const Matrix& predictions() const override { return means_; }
  const Equations* equations() const override { return this; }
  std::optional<ModelSummary> summary() const override { return summary_; }

  Index predictors() const override { return 2; }
  WorkingColumns columns() const override { return fit_.columns(); }

  void residuals(const Kernels& /*kernels*/, Span rows, Panel& out) const override {
    for (Index i = 0; i < rows.size; ++i) {
      const double multiplier = multipliers_[rows.first + i], residual = error(rows.first + i);
      out[0][i] = multiplier * residual;
      out[1][i] = multiplier * (residual * residual - variance_ * freedom_ / moments_.total);
    }
  }

  Vector solve_transposed(Vector right) const override {
    const Index width = columns().width();
    Vector solved = Vector::Zero(2 * width);
    solved.head(width) = fit_.solution.information.solve(right.head(width));
    solved[width] = right[width] / freedom_;
    return solved;
  }

 private:
  const double* multipliers_;
  GlmFit fit_;
  Matrix means_;
  ModelSummary summary_;
  DoseMoments moments_;
  double freedom_;
  double variance_;
};

class DoseDensity : public WeightFactor, private NuisanceModel {
 public:
  DoseDensity(ModelMatrix matrix, const double* dose, bool is_numerator)
      : glm_{std::move(matrix), make_family("gaussian"), dose}, sign_(is_numerator ? 1 : -1) {}

  const NuisanceModel& model() const override { return *this; }

  void evaluate(const FittedModel& fit, const Sample& sample, Span rows, double* factor,
                Panel& log_slopes) const override {
    const auto& density = static_cast<const FittedDensity&>(fit);
    const double variance = density.variance(), log_variance = std::log(variance);
    for (Index i = 0; i < rows.size; ++i) {
      // A row with no multiplier may lie so far from the fit that its factor would overflow.
      const double error = sample.multipliers[rows.first + i] > 0 ? density.error(rows.first + i) : 0;
      const double square = error * error / variance;
      factor[i] = std::exp(-sign_ * (square + log_variance) / 2);
      log_slopes[0][i] = sign_ * error / variance;
      log_slopes[1][i] = sign_ * (square - 1) / (2 * variance);
    }
  }

 private:
  std::unique_ptr<const FittedModel> fit(const FitRequest& request, const Context& context) const override {
    return std::make_unique<FittedDensity>(glm_, request, context);
  }

  Glm glm_;
  double sign_;
};

// With d the standardised dose as the response, log w = eta_0 + d eta_1. The balancing weights maximise the sum of
// m (eta_0 - w), which is concave, so the solver for likelihoods finds them.
class BalanceDual : public Family {
 public:
  Index predictors() const override { return 2; }
  Index means() const override { return 2; }
  std::vector<double> intercepts(const std::vector<double>& /*means*/) const override { return {0, 0}; }

  double evaluate(const Kernels& /*kernels*/, LikelihoodTerms& terms, Index rows) const override {
    double sum = 0;
    for (Index i = 0; i < padded_rows(rows); ++i) {
      const double dose = terms.response()[i], m = terms.multiplier()[i];
      const double weight = m > 0 ? m * std::exp(terms.predictor[0][i] + dose * terms.predictor[1][i]) : 0;
      terms.residual[0][i] = m - weight;
      terms.residual[1][i] = -weight * dose;
      terms.curvature[0][i] = weight;
      terms.curvature[1][i] = weight * dose;
      terms.curvature[2][i] = weight * dose * dose;
      sum += m * terms.predictor[0][i] - weight;
    }
    return sum;
  }

  void predict(const Kernels& /*kernels*/, const Panel& predictor, Index rows, Panel& fitted) const override {
    for (Index k = 0; k < 2; ++k) std::copy_n(predictor[k], rows, fitted[k]);
  }
};

// A third predictor, with only an intercept, is the dose's mean a in the equations that the sum of m w (d - a) x is 0.
class FittedDoseBalance : public FittedModel, public Equations {
 public:
  FittedDoseBalance(const ModelMatrix& matrix, const double* dose, const FitRequest& request, const Context& context)
      : multipliers_(request.sample.multipliers),
        moments_(dose, request.sample),
        doses_((RowValues(dose, matrix.rows) - moments_.mean) / std::sqrt(moments_.variance)),
        dual_{matrix, std::make_shared<BalanceDual>(), Column(doses_.data())},
        fit_(fit_glm(dual_, multipliers_, nullptr, Precision::kFull, context)) {
    if (fit_.solution.convergence != Convergence::kConverged) {
      Vector drift = fit_.drift();
      drift[0] = 0;
      Index column = 0;
      drift.maxCoeff(&column);
      throw Failure("unbalanced_dose", -1, static_cast<double>(column));
    }
    const Matrix predictors = predict(fit_, context).means;
    weights_.resize(matrix.rows, 1);
    for (Index row = 0; row < matrix.rows; ++row) {
      weights_(row) = multipliers_[row] > 0 ? std::exp(predictors(row, 0) + doses_[row] * predictors(row, 1)) : 0;
    }
    column_totals_ = sum_columns(context);
  }

  double dose(Index row) const { return doses_[row]; }

  const Matrix& predictions() const override { return weights_; }
  const Equations* equations() const override { return this; }
  std::optional<ModelSummary> summary() const override { return summarise_fit(fit_); }

  Index predictors() const override { return 3; }
  WorkingColumns columns() const override { return fit_.columns(); }

  void residuals(const Kernels& /*kernels*/, Span rows, Panel& out) const override {
    for (Index i = 0, row = rows.first; i < rows.size; ++i, ++row) {
      out[0][i] = multipliers_[row] * (1 - weights_(row));
      out[1][i] = -multipliers_[row] * weights_(row) * doses_[row];
      out[2][i] = multipliers_[row] * doses_[row];
    }
  }

  Vector solve_transposed(Vector right) const override {
    const Index width = columns().width();
    Vector solved = Vector::Zero(3 * width);
    solved.head(2 * width) = fit_.solution.information.solve(right.head(2 * width));
    solved[2 * width] = (right[2 * width] + column_totals_.dot(solved.segment(width, width))) / moments_.total;
    return solved;
  }

 private:
  // The sum of m x, which balance makes that of m w x too.
  Vector sum_columns(const Context& context) const {
    const Index width = fit_.columns().width();
    const auto visit = [&](Span chunk, double* part) {
      Block block = fit_.columns().lean_block(context.kernels);
      Panel multiplier(1);
      each_block(context.pool, chunk, [&](Span rows) {
        block.load({rows});
        pack_column(context.kernels, multipliers_, {rows}, multiplier[0]);
        block.project(multiplier[0], part);
      });
    };
    const std::vector<double> sums = sum_chunks(context.pool, doses_.size(), padded_width(width), visit);
    return Eigen::Map<const Vector>(sums.data(), width);
  }

  const double* multipliers_;
  DoseMoments moments_;
  Vector doses_;
  Glm dual_;
  GlmFit fit_;
  Matrix weights_;
  Vector column_totals_;
};

class DoseBalance : public WeightFactor, private NuisanceModel {
 public:
  DoseBalance(ModelMatrix matrix, const double* dose) : matrix_(std::move(matrix)), dose_(dose) {}

  const NuisanceModel& model() const override { return *this; }

  void evaluate(const FittedModel& fit, const Sample& /*sample*/, Span rows, double* factor,
                Panel& log_slopes) const override {
    const auto& balance = static_cast<const FittedDoseBalance&>(fit);
    for (Index i = 0; i < rows.size; ++i) {
      factor[i] = balance.predictions()(rows.first + i);
      log_slopes[0][i] = 1;
      log_slopes[1][i] = balance.dose(rows.first + i);
      log_slopes[2][i] = 0;
    }
  }

 private:
  std::unique_ptr<const FittedModel> fit(const FitRequest& request, const Context& context) const override {
    return std::make_unique<FittedDoseBalance>(matrix_, dose_, request, context);
  }

  ModelMatrix matrix_;
  const double* dose_;
};

}  // namespace

std::shared_ptr<const WeightFactor> make_dose_density(ModelMatrix matrix, const double* dose, bool is_numerator) {
  return std::make_shared<DoseDensity>(std::move(matrix), dose, is_numerator);
}

std::shared_ptr<const WeightFactor> make_dose_balance(ModelMatrix matrix, const double* dose) {
  return std::make_shared<DoseBalance>(std::move(matrix), dose);
}

}  // namespace equipoise
