#include "core/sensitivity/shifts.h"

#include <algorithm>

#include "core/threads/passes.h"

namespace equipoise {
namespace {

using Part = Eigen::Map<Eigen::ArrayXd>;

Eigen::Map<const Eigen::ArrayXd> part_of(const double* column, Span rows) { return {column + rows.first, rows.size}; }

}  // namespace

Vector movable_shares(const FittedModels& models, const Weights& weights) {
  const Sample& sample = models.sample();
  const Matrix& scores = models.of(*weights.score.model).predictions();
  Vector shares(sample.rows);
  for (Index row = 0; row < sample.rows; ++row) {
    const int arm = sample.arm(row);
    shares[row] = weights.focal >= 0 ? indicator(arm != weights.focal) : 1 - scores(row, arm);
  }
  return shares;
}

// One arm's movable weight by rising outcome, with running sums, so that each bound takes only a binary search.
class Shifts::Ladder {
 public:
  Ladder(const Shifts& shifts, int arm) : total_(shifts.totals_[arm]), mean_(shifts.means_[arm]) {
    const Sample& sample = shifts.sample_;
    steps_.reserve(static_cast<std::size_t>(std::count(sample.arm_codes, sample.arm_codes + sample.rows, arm + 1)));
    for (Index place = 0; place < sample.rows; ++place) {
      const Index row = shifts.model_.order[place] - 1;
      if (sample.arm(row) != arm) continue;
      const double movable = shifts.weights_.weight[row] * shifts.shares_[row];
      if (movable <= 0) continue;
      end_.outcome = shifts.model_.outcome[row];
      steps_.push_back(end_);
      end_.weight += movable;
      end_.moment += movable * (end_.outcome - mean_);
    }
  }

  // The first row that has `above` is the one at which the weights' sum would pass its own.
  void balance(Shift& shift) const {
    if (steps_.empty() || shift.above == shift.below) return;
    const double wanted = end_.weight * shift.above / (shift.above - shift.below);
    const Step& split = *(
        std::partition_point(steps_.begin() + 1, steps_.end(), [&](const Step& step) { return step.weight < wanted; }) -
        1);
    shift.threshold = split.outcome;
    shift.value = (added_moment(shift, split) - (split.outcome - mean_) * added_weight(shift, split)) / total_;
  }

  // Moving the split past a row helps while that row lies below the mean that results.
  void maximise(Shift& shift) const {
    const auto value_at = [&](const Step& split) {
      return added_moment(shift, split) / (total_ + added_weight(shift, split));
    };
    const auto found = std::partition_point(steps_.begin(), steps_.end(),
                                            [&](const Step& step) { return step.outcome - mean_ < value_at(step); });
    const Step& split = found == steps_.end() ? end_ : *found;
    shift.value = value_at(split);
    shift.threshold = mean_ + shift.value;
    shift.divisor = total_ + added_weight(shift, split);
  }

 private:
  // A row's outcome, and the sums of r and of r (y - mean) over the rows before it.
  struct Step {
    double outcome = 0, weight = 0, moment = 0;
  };

  double added_weight(const Shift& shift, const Step& split) const {
    return shift.below * split.weight + shift.above * (end_.weight - split.weight);
  }
  double added_moment(const Shift& shift, const Step& split) const {
    return shift.below * split.moment + shift.above * (end_.moment - split.moment);
  }

  double total_, mean_;
  std::vector<Step> steps_;
  Step end_;
};

Shifts::Shifts(const SensitivityModel& model, const FittedModels& models, const Weights& weights,
               const Context& context)
    : model_(model),
      sample_(models.sample()),
      weights_(weights),
      scores_(models.of(*weights.score.model).predictions()),
      kernels_(context.kernels),
      shares_(movable_shares(models, weights)),
      totals_(sample_.arms),
      means_(sample_.arms) {
  for (int arm = 0; arm < sample_.arms; ++arm) {
    const ArmSums sums =
        kernels_.sum_arm(sample_.arm_codes, sample_.rows, arm + 1, weights.weight.data(), model.outcome);
    totals_[arm] = sums.total;
    means_[arm] = sums.products / sums.total;
    for (const double lambda : model.lambdas) {
      shifts_.push_back({1 / lambda - 1, lambda - 1, means_[arm], sums.total});
      shifts_.push_back({lambda - 1, 1 / lambda - 1, means_[arm], sums.total});
    }
    solve_arm(arm, context.pool);
  }
}

void Shifts::solve_arm(int arm, ThreadPool& pool) {
  const Span own{arm * model_.bounds_per_arm(), model_.bounds_per_arm()};
  if (model_.thresholds != nullptr) {
    for (Index bound = own.first; bound < own.end(); ++bound) {
      shifts_[bound].value = sum_excess(bound, pool) / totals_[arm];
    }
    return;
  }
  const Ladder ladder(*this, arm);
  for (Index bound = own.first; bound < own.end(); ++bound) {
    if (model_.method == BoundMethod::kZhao) {
      ladder.maximise(shifts_[bound]);
    } else {
      ladder.balance(shifts_[bound]);
    }
  }
}

// Writes x r / w, for the rows of every arm.
void Shifts::write_excess(Index bound, Span rows, double* out) const {
  const Shift& shift = shifts_[bound];
  Part excess(out, rows.size);
  if (model_.thresholds == nullptr) {
    excess = part_of(model_.outcome, rows) - shift.threshold;
  } else {
    const double* thresholds = model_.thresholds + bound % model_.bounds_per_arm() * sample_.rows;
    excess = part_of(model_.outcome, rows) - part_of(thresholds, rows);
  }
  excess = (shift.below * excess + (shift.above - shift.below) * excess.max(0.0)) * part_of(shares_.data(), rows);
}

double Shifts::sum_excess(Index bound, ThreadPool& pool) const {
  return sum_chunks(pool, sample_.rows, 1, [&](Span chunk, double* sum) {
    double excess[kBlockRows];
    each_block(pool, chunk, [&](Span rows) {
      write_excess(bound, rows, excess);
      keep_arm(bound, rows, excess);
      *sum += kernels_.dot(excess, &weights_.weight[rows.first], rows.size);
    });
  })[0];
}

void Shifts::keep_arm(Index bound, Span rows, double* values) const {
  kernels_.keep_arm(sample_.arm_codes + rows.first, rows.size, arm_of(bound) + 1, values);
}

// The bound's derivative, (y - bound + x r / w) / divisor, less the mean's.
void Shifts::add_by_weight(Index bound, Span rows, double* out) const {
  const Shift& shift = shifts_[bound];
  const double scale = 1 / shift.divisor, by_outcome = scale - 1 / totals_[arm_of(bound)];
  double values[kBlockRows];
  write_excess(bound, rows, values);
  Part own(values, rows.size);
  own = (own - shift.value) * scale + (part_of(model_.outcome, rows) - means_[arm_of(bound)]) * by_outcome;
  keep_arm(bound, rows, values);
  Part(out, rows.size) += own;
}

// The log of r / w = 1 - e has the derivative -e in the arm's own log odds, and e e_k / (1 - e) in another's.
void Shifts::by_score(Index bound, Span rows, Panel& out) const {
  const int arm = arm_of(bound);
  double values[kBlockRows];
  write_excess(bound, rows, values);
  Part common(values, rows.size);
  common *= part_of(weights_.weight.data(), rows) * part_of(&scores_(0, arm), rows) * (1 / shifts_[bound].divisor);
  keep_arm(bound, rows, values);
  const auto shares = part_of(shares_.data(), rows).max(1e-300);
  // Where each arm has a score of its own, the parameters are the log(e_k).
  if (weights_.score.weight.cols() == sample_.arms) {
    for (int k = 0; k < sample_.arms; ++k) Part(out[k], rows.size) = -indicator(k == arm) * common / shares;
    return;
  }
  for (int k = 1; k < sample_.arms; ++k) {
    Part slope(out[k - 1], rows.size);
    if (k == arm) {
      slope = -common;
    } else if (sample_.arms == 2) {
      slope = common;
    } else {
      slope = common * part_of(&scores_(0, k), rows) / shares;
    }
  }
}

}  // namespace equipoise
