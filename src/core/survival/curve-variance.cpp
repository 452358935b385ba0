#include "core/survival/curve-variance.h"

#include <algorithm>

#include "core/data/block.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

double link_slope(const Fitted& fitted, Index row) {
  return fitted.canonical_slope.size() > 0 ? fitted.canonical_slope[row] : 1;
}

// The sum over units of (C + g R)^2, as the rows leave in turn.
class UnitSquares {
 public:
  UnitSquares(const std::vector<int>& rows, const Vector& weight, Units units)
      : left_(units.count), staying_(units.count), staying_after_(rows.size()), squares_after_(rows.size()) {
    // These come from the end, by addition alone: g grows as R shrinks, and would magnify what subtraction leaves.
    double squares = 0;
    for (auto place = static_cast<Index>(rows.size()) - 1; place >= 0; --place) {
      const double w = weight[rows[place]];
      double& staying = staying_[units.of(rows[place])];
      staying_after_[place] = staying;
      squares_after_[place] = squares;
      squares += w * (2 * staying + w);
      staying += w;
    }
  }

  void leave(Index place, Index unit, double amount) {
    double &left = left_[unit], &staying = staying_[unit];
    products_ += (left + amount) * staying_after_[place] - left * staying;
    left_squares_ += amount * (2 * left + amount);
    left += amount;
    staying = staying_after_[place];
    staying_squares_ = squares_after_[place];
  }

  double sum(double g) const { return left_squares_ + g * (2 * products_ + g * staying_squares_); }

 private:
  std::vector<double> left_, staying_;                 // C and R, by unit.
  std::vector<double> staying_after_, squares_after_;  // Its unit's R, and the sum of R^2, once each row has left.
  double left_squares_ = 0, products_ = 0, staying_squares_ = 0;
};

}  // namespace

CurveVariance::CurveVariance(const Timeline& timeline, const RiskTable& table, const Stage& stage,
                             const Weights& weights, Units units, const Context& context)
    : timeline_(timeline), table_(table), stage_(stage), weights_(weights), units_(units), context_(context) {
  if (weights.weight_slope.size() == 0) return;
  sum_unit_scores();
  const Index size = unit_scores_.rows();
  meat_ = bread_ = Matrix::Zero(size, size);
  each_block(context.team, {0, units.count}, [&](Span span) {
    const auto scores = unit_scores_.middleCols(span.first, span.size);
    meat_.noalias() += scores * scores.transpose();
  });
  for (Index j = 0; j < size; ++j) bread_.col(j) = stage.scores.fit->solution.information.solve(Vector::Unit(size, j));
}

void CurveVariance::sum_unit_scores() {
  const Fit& fit = *stage_.scores.fit;
  const Sample& sample = stage_.sample;
  const Index width = fit.model->design.width();
  unit_scores_ = Matrix::Zero(width * (sample.arms - 1), units_.count);
  Block block = fit.block(context_.kernels);
  each_block(context_.team, {0, sample.rows}, [&](Span span) {
    block.load({span});
    for (Index row = span.first; row < span.end(); ++row) {
      const double factor = sample.multipliers[row] * link_slope(stage_.scores.fitted, row);
      double* sums = unit_scores_.col(units_.of(row)).data();
      for (int arm = 1; arm < sample.arms; ++arm) {
        const double residual = factor * (static_cast<int>(sample.arm(row) == arm) - stage_.scores.values()(row, arm));
        for (Index j = 0; j < width; ++j) *sums++ += residual * block.column(j)[row - span.first];
      }
    }
  });
}

template <class Visit>
void CurveVariance::each_row(const std::vector<int>& rows, const Visit& visit) const {
  const auto count = static_cast<Index>(rows.size());
  Vector terms(2 * bread_.rows());
  if (terms.size() == 0) {
    for (Index place = 0; place < count; ++place) visit(place, terms);
    return;
  }
  const Fit& fit = *stage_.scores.fit;
  const Index width = fit.model->design.width();
  // Not fit.block(), which may hold the rows in the design's order and so can't follow a list.
  Block block(fit.model->design, fit.basis, context_.kernels);
  each_block(context_.team, {0, count}, [&](Span span) {
    block.load({span, rows.data()});
    for (Index place = span.first; place < span.end(); ++place) {
      const int row = rows[place];
      for (Index k = 0; k < weights_.weight_slope.cols(); ++k) {
        const double slope = weights_.weight_slope(row, k) * link_slope(stage_.scores.fitted, row);
        for (Index j = 0; j < width; ++j) terms[k * width + j] = slope * block.column(j)[place - span.first];
      }
      terms.tail(bread_.rows()) = weights_.weight[row] * unit_scores_.col(units_.of(row));
      visit(place, terms);
    }
  });
}

void CurveVariance::fill(Curve& curve, int arm, const std::vector<int>& rows) const {
  const Index size = bread_.rows();
  UnitSquares squares(rows, weights_.weight, units_);
  // The sums of the terms of the rows that are staying, and of c times those of the rows that have left.
  Vector staying = Vector::Zero(2 * size), left = staying, both = staying, b(size), meat_b(size);
  each_row(rows, [&](Index /*place*/, const Vector& terms) { staying += terms; });

  Index point = 0;
  double g_before = 0, log_variance = 0;
  each_row(rows, [&](Index place, const Vector& terms) {
    const int row = rows[place];
    const StepSlopes slopes(table_, curve.steps[point], arm);
    const double g = g_before + slopes.at_risk, c = g + (timeline_.is_event(row) ? slopes.event : 0);
    squares.leave(place, units_.of(row), weights_.weight[row] * c);
    staying -= terms;
    left += c * terms;
    if (row != rows.back() && timeline_.step(rows[place + 1]) == curve.steps[point]) return;

    if (curve.rows_with_event[point] > 0) {
      both = left + g * staying;
      b.noalias() = bread_ * both.head(size);
      meat_b.noalias() = meat_ * b;
      log_variance = std::max(0.0, squares.sum(g) + 2 * b.dot(both.tail(size)) + b.dot(meat_b));
    }
    curve.variance[point] = log_variance * curve.survival[point] * curve.survival[point];
    g_before = g;
    ++point;
  });
}

}  // namespace equipoise
