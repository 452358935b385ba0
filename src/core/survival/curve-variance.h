// The sandwich variance of a curve at all its points, in one sweep through the rows.
//
// The derivative of log S(t) in a row's weight is the same number g(t) for all rows still at risk, and it stays at some
// c once the row has left. So a unit's influence value is C(t) + g(t) R(t) + s'b(t), where C sums w c over its rows
// that have left, R sums w over the others, s is its term in the score model's equations, and b(t) is the inverse of
// that model's information times the derivative of log S(t) in its coefficients. Expanded, the sum of their squares is
// made of sums that change by one term when a row leaves. No influence value is ever formed.
#pragma once

#include <vector>

#include "core/survival/curve.h"
#include "core/survival/risk-table.h"

namespace equipoise {

class CurveVariance {
 public:
  // Counts the score's fit if the weights have slopes. All the arguments must outlive it.
  CurveVariance(const Timeline& timeline, const RiskTable& table, const Stage& stage, const Weights& weights,
                Units units, const Context& context);

  // `rows` are the arm's rows of positive weight, in order of time. Arms can be filled on several threads at once.
  void fill(Curve& curve, int arm, const std::vector<int>& rows) const;

 private:
  void sum_unit_scores();
  // Calls visit(place, terms) for each of the rows, where the terms are the derivative of its weight in the score's
  // coefficients, and then its weight times its unit's s.
  template <class Visit>
  void each_row(const std::vector<int>& rows, const Visit& visit) const;

  const Timeline& timeline_;
  const RiskTable& table_;
  const Stage& stage_;
  const Weights& weights_;
  Units units_;
  const Context& context_;
  Matrix unit_scores_;  // Each unit's s, as a column. This and the next two are empty if the score is taken as known.
  Matrix meat_;         // The sum of s s'.
  Matrix bread_;        // The inverse of the information.
};

}  // namespace equipoise
