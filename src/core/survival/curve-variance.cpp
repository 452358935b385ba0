#include "core/survival/curve-variance.h"

#include <algorithm>

#include "core/threads/passes.h"

namespace equipoise {
namespace {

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

CurveVariance::CurveVariance(const Timeline& timeline, const RiskTable& table, const FittedModels& models,
                             const Weights& weights, Units units, const Context& context)
    : timeline_(timeline),
      table_(table),
      weights_(weights),
      units_(units),
      pool_(context.pool),
      stack_(models, weights, units, context) {}

template <class Visit>
void CurveVariance::each_row(const std::vector<int>& rows, const Visit& visit) const {
  Vector terms(2 * stack_.size());
  Matrix gradients;
  each_block(pool_, {0, static_cast<Index>(rows.size())}, [&](Span span) {
    stack_.weight_gradients({span, rows.data()}, gradients);
    for (Index place = span.first; place < span.end(); ++place) {
      const int row = rows[place];
      terms.head(stack_.size()) = gradients.col(place - span.first);
      terms.tail(stack_.size()) = weights_.weight[row] * stack_.unit_steps().col(units_.of(row));
      visit(place, terms);
    }
  });
}

void CurveVariance::fill(Curve& curve, int arm, const std::vector<int>& rows) const {
  const Index size = stack_.size();
  UnitSquares squares(rows, weights_.weight, units_);
  // The sums of the terms of the rows that are staying, and of c times those of the rows that have left.
  Vector staying = Vector::Zero(2 * size), left = staying, both = staying, spread(size);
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
      const auto b = both.head(size);
      spread.noalias() = stack_.covariance() * b;
      log_variance = std::max(0.0, squares.sum(g) + 2 * b.dot(both.tail(size)) + b.dot(spread));
    }
    curve.variance[point] = log_variance * curve.survival[point] * curve.survival[point];
    g_before = g;
    ++point;
  });
}

}  // namespace equipoise
