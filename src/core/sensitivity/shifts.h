// How far a hidden confounder can move each arm's weighted mean, under the marginal sensitivity model.
//
// A row's weight w = h / e is h, which stands for itself, and r = w (1 - e), which stands for its like in the other
// arms. Only r is in doubt, by a factor between 1 / lambda and lambda. The mean moves furthest when the rows above a
// threshold t get one extreme and those below it the other. With a and b those two factors less 1,
//
//   shift = sum(r x) / sum(w),   x = a max(y - t, 0) + b min(y - t, 0).
//
// Under quantile balancing t is the quantile that leaves the sum of the weights as it was. Zhao's bounds have no such
// constraint, and t is the bound itself. Either way the bound is stationary in t, so its derivatives hold t fixed.
#pragma once

#include <vector>

#include "core/chain/estimator.h"

namespace equipoise {

enum class BoundMethod { kQuantile, kZhao };

struct SensitivityModel {
  BoundMethod method;
  std::vector<double> lambdas;
  const double* outcome;
  const int* order;  // The rows, from one, by rising outcome.
  // Null, or each row's own threshold, from a quantile regression: a column for each of an arm's bounds.
  const double* thresholds;

  // An arm has a lower and then an upper bound for each lambda.
  Index bounds_per_arm() const { return 2 * static_cast<Index>(lambdas.size()); }
};

// Each row's r / w. Where the target population is an arm, that arm's weights are certain and the others' are all r.
Vector movable_shares(const FittedModels& models, const Weights& weights);

// The shifts of all bounds, arm by arm.
class Shifts {
 public:
  Shifts(const SensitivityModel& model, const FittedModels& models, const Weights& weights, const Context& context);

  double value(Index bound) const { return shifts_[bound].value; }
  void add_by_weight(Index bound, Span rows, double* out) const;
  // Writes the derivatives in the score's canonical parameters, with the weights held.
  void by_score(Index bound, Span rows, Panel& out) const;

 private:
  struct Shift {
    double above, below;  // a and b
    double threshold = 0;
    double divisor = 0;  // The sum of the weights that attain the bound.
    double value = 0;
  };
  class Ladder;

  void solve_arm(int arm, ThreadPool& pool);
  void write_excess(Index bound, Span rows, double* out) const;
  double sum_excess(Index bound, ThreadPool& pool) const;
  int arm_of(Index bound) const { return static_cast<int>(bound / model_.bounds_per_arm()); }
  void keep_arm(Index bound, Span rows, double* values) const;

  const SensitivityModel& model_;
  const Sample& sample_;
  const Weights& weights_;
  const Matrix& scores_;
  const Kernels& kernels_;
  Vector shares_;
  Vector totals_, means_;  // Of each arm.
  std::vector<Shift> shifts_;
};

}  // namespace equipoise
