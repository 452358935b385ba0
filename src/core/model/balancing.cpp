// Newton's method on the imbalance itself: with several arms, CBPS has no likelihood to climb. A step is halved until
// it shortens the imbalance, measured in the columns' own cross-products so that their scales and correlations don't
// matter.
#include "core/model/balancing.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "core/model/balance-equations.h"
#include "core/model/fit.h"
#include "core/model/regression.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

// No combination of the columns differs by more than this many of its standard deviations.
constexpr double kBalanced = 1e-10;
constexpr int kMostBalancingPasses = 300;
constexpr double kShortestStep = 1e-9;
// If the next step would move a predictor by this much, balance is reached only as some weights vanish.
constexpr double kStillMoving = 0.01;

Matrix cross_products(const WorkingColumns& columns, const double* multipliers, const Context& context) {
  const Index width = columns.width(), padded = padded_width(width);
  const auto visit = [&](Span chunk, double* part) {
    Block block = columns.block(context.kernels);
    Panel multiplier(1);
    each_block(context.pool, chunk, [&](Span rows) {
      block.load({rows});
      pack_column(context.kernels, multipliers, {rows}, multiplier[0]);
      block.gram(multiplier[0], part);
    });
  };
  const std::vector<double> sums = sum_chunks(context.pool, columns.matrix.rows, padded * padded, visit);
  const Eigen::Map<const Matrix> upper(sums.data(), padded, padded);
  return upper.topLeftCorner(width, width).selfadjointView<Eigen::Upper>();
}

struct BalanceRoot {
  Vector coefficients;
  Vector next_step;
  Eigen::PartialPivLU<Matrix> jacobian;
};

// Balances the first so many columns, but for those that are aliased. The others keep their coefficients.
class BalanceSolver {
 public:
  BalanceSolver(BalanceEquations& equations, Matrix gram, Index columns, const Context& context)
      : equations_(equations), context_(context), width_(gram.cols()), rows_(gram(0, 0)) {
    for (Index j = 0; j < width_; ++j) {
      if (j < columns && !equations.columns().basis.columns[j].aliased) continue;
      gram.row(j).setZero();
      gram.col(j).setZero();
      for (Index k = 0; k < equations.predictors(); ++k) idle_.push_back(k * width_ + j);
    }
    metric_ = Cholesky(gram, 1e-14, context.pool);
  }

  std::optional<BalanceRoot> solve(Vector start) {
    coefficients_ = std::move(start);
    imbalance_ = evaluate(coefficients_);
    while (true) {
      // A coefficient that moves no weight just now, as can happen under matching weights, follows its imbalance.
      auto diagonal = imbalance_.jacobian.diagonal().array();
      diagonal = (diagonal == 0).select(1, diagonal);
      Eigen::PartialPivLU<Matrix> jacobian(imbalance_.jacobian);
      Vector step = jacobian.solve(imbalance_.totals);
      if (!step.allFinite()) return {};
      if (length(imbalance_) < kBalanced * imbalance_.weight) {
        return BalanceRoot{coefficients_, std::move(step), std::move(jacobian)};
      }
      if (!advance(step)) return {};
    }
  }

 private:
  Imbalance evaluate(const Vector& coefficients) {
    ++passes_;
    Imbalance imbalance = equations_.move_to(coefficients, context_);
    for (const Index j : idle_) {
      imbalance.totals[j] = 0;
      imbalance.jacobian.row(j).setZero();
      imbalance.jacobian.col(j).setZero();
    }
    return imbalance;
  }

  double length(const Imbalance& imbalance) const {
    double squares = 0;
    for (Index k = 0; k < equations_.predictors(); ++k) {
      const Vector totals = imbalance.totals.segment(k * width_, width_);
      squares += totals.dot(metric_.solve(totals));
    }
    return std::sqrt(squares * rows_);
  }

  bool advance(const Vector& step) {
    // A long step could land where some weights have vanished, and with them all sign of the way back.
    const double longest = (2 + coefficients_.cwiseAbs().maxCoeff() / 2) / step.cwiseAbs().maxCoeff();
    const double before = length(imbalance_);
    for (double share = std::min(1.0, longest); share > kShortestStep && passes_ < kMostBalancingPasses; share /= 2) {
      Imbalance trial = evaluate(coefficients_ + share * step);
      if (!(length(trial) <= before)) continue;
      coefficients_ += share * step;
      imbalance_ = std::move(trial);
      return true;
    }
    return false;
  }

  BalanceEquations& equations_;
  const Context& context_;
  Index width_;
  double rows_;
  std::vector<Index> idle_;
  Cholesky metric_;
  Vector coefficients_;
  Imbalance imbalance_;
  int passes_ = 0;
};

class FittedBalance : public FittedModel, public BalanceEquations {
 public:
  // `logit` gives the working columns, and CBPS its start.
  FittedBalance(std::unique_ptr<const GlmFit> logit, Balancing method, std::unique_ptr<Tilt> tilt,
                const FitRequest& request, const Context& context)
      : BalanceEquations(logit->columns(), request.sample, method, std::move(tilt)), logit_(std::move(logit)) {
    const Matrix gram = cross_products(logit_->columns(), request.sample.multipliers, context);
    const Vector level = level_start(method, request.sample, context.kernels);
    const auto solve = [&](Index columns, const Vector& start) {
      return BalanceSolver(*this, gram, columns, context).solve(start);
    };
    std::optional<BalanceRoot> root;
    if (method == Balancing::kArms) root = solve(gram.cols(), logit_->solution.coefficients);
    if (!root) root = solve(gram.cols(), level);
    if (root) {
      root_ = std::move(*root);
      return;
    }
    // Balancing more columns is never easier, so bisection finds the culprit. Nobody reads a replicate's.
    Index can = 1, cannot = gram.cols();
    while (request.precision == Precision::kFull && cannot - can > 1) {
      const Index middle = (can + cannot) / 2;
      (solve(middle, level) ? can : cannot) = middle;
    }
    throw Failure("unbalanced", -1, static_cast<double>(cannot - 1));
  }

  const GlmFit& logit() const { return *logit_; }

  const Matrix& predictions() const override { return scores(); }
  const Equations* equations() const override { return this; }
  Convergence convergence() const override {
    return root_.next_step.cwiseAbs().maxCoeff() > kStillMoving ? Convergence::kSeparated : Convergence::kConverged;
  }

  std::optional<ModelSummary> summary() const override {
    const Basis& basis = logit_->basis;
    Matrix values = Eigen::Map<const Matrix>(root_.coefficients.data(), logit_->columns().width(), predictors());
    Matrix drift = Eigen::Map<const Matrix>(root_.next_step.data(), values.rows(), values.cols());
    for (Index k = 0; k < values.cols(); ++k) {
      basis.undo_all(values.col(k).data(), true);
      basis.undo_sweeps(drift.col(k).data());
    }
    return ModelSummary{values, basis.aliased(), convergence(), drift.cwiseAbs().rowwise().maxCoeff(),
                        std::numeric_limits<double>::quiet_NaN()};
  }

  Vector solve_transposed(Vector right) const override {
    Vector solved = root_.jacobian.transpose().solve(right);
    const std::vector<Basis::Scaling>& scalings = logit_->basis.columns;
    for (Index j = 0; j < solved.size(); ++j) solved[j] = scalings[j % scalings.size()].aliased ? 0 : solved[j];
    return solved;
  }

 private:
  // The coefficients that give every row its arm's share as its score.
  Vector level_start(Balancing method, const Sample& sample, const Kernels& kernels) const {
    Vector totals(sample.arms);
    for (int arm = 0; arm < sample.arms; ++arm) {
      totals[arm] =
          kernels.sum_arm(sample.arm_codes, sample.rows, arm + 1, sample.multipliers, sample.multipliers).total;
    }
    Vector start = Vector::Zero(coefficients());
    for (Index k = 0; k < predictors(); ++k) {
      const double others = totals.sum() - (method == Balancing::kTilting ? totals[k] : 0);
      start[k * columns().width()] =
          std::log(method == Balancing::kArms ? totals[k + 1] / totals[0] : totals[k] / others);
    }
    return start;
  }

  std::unique_ptr<const GlmFit> logit_;
  BalanceRoot root_;
};

class BalancingScore : public NuisanceModel {
 public:
  BalancingScore(Glm logit, Balancing method, TiltFactory tilt)
      : logit_(std::move(logit)), method_(method), tilt_(std::move(tilt)) {}

  std::unique_ptr<const FittedModel> fit(const FitRequest& request, const Context& context) const override {
    const GlmFit* start =
        request.start != nullptr ? &static_cast<const FittedBalance*>(request.start)->logit() : nullptr;
    auto logit =
        std::make_unique<const GlmFit>(fit_glm(logit_, request.sample.multipliers, start, request.precision, context));
    return std::make_unique<FittedBalance>(std::move(logit), method_, tilt_(), request, context);
  }

 private:
  Glm logit_;
  Balancing method_;
  TiltFactory tilt_;
};

}  // namespace

SharedModel make_balancing_score(ModelMatrix matrix, Balancing method, TiltFactory tilt, const Sample& sample) {
  return std::make_shared<BalancingScore>(score_glm(std::move(matrix), "logit", sample), method, std::move(tilt));
}

}  // namespace equipoise
