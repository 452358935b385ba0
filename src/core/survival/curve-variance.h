// The sandwich variance of a curve at all its points, in one sweep through the rows.
//
// The derivative of log S(t) in a row's weight is the same number g(t) for all rows still at risk, and it stays at some
// c once the row has left. So a unit's influence value is C(t) + g(t) R(t) + s'b(t), where C sums w c over its rows
// that have left, R sums w over the others, s is its step in the coefficients of the weights' models, and b(t) is the
// gradient of log S(t) in those. Expanded, the sum of their squares is made of sums that change by one term when a row
// leaves. No influence value is ever formed.
#pragma once

#include <vector>

#include "core/chain/stack.h"
#include "core/survival/curve.h"
#include "core/survival/risk-table.h"

namespace equipoise {

class CurveVariance {
 public:
  // Counts the models in which the weights have slopes. All the arguments must outlive it.
  CurveVariance(const Timeline& timeline, const RiskTable& table, const FittedModels& models, const Weights& weights,
                Units units, const Context& context);

  // `rows` are the arm's rows of positive weight, in order of time. Arms can be filled on several threads at once.
  void fill(Curve& curve, int arm, const std::vector<int>& rows) const;

 private:
  // Calls visit(place, terms) for each of the rows, where the terms are its weight's gradient, and then its weight
  // times its unit's s.
  template <class Visit>
  void each_row(const std::vector<int>& rows, const Visit& visit) const;

  const Timeline& timeline_;
  const RiskTable& table_;
  const Weights& weights_;
  Units units_;
  ThreadPool& pool_;
  Stack stack_;
};

}  // namespace equipoise
