#include "core/estimate/weighing.h"

#include <algorithm>

#include "core/data/pages.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

enum Statistic : Index { kKept, kTotal, kSquares, kLargest, kStatistics };

void summarise(const Kernels& kernels, const Sample& sample, const double* weight, Span rows, double* by_arm) {
  weight += rows.first;
  for (int level = 1; level <= sample.arms; ++level, by_arm += kStatistics) {
    const ArmSums sums = kernels.sum_arm(sample.arm_codes + rows.first, rows.size, level, weight, weight);
    by_arm[kKept] += sums.positive;
    by_arm[kTotal] += sums.total;
    by_arm[kSquares] += sums.squares;
    by_arm[kLargest] = std::max(by_arm[kLargest], sums.largest);
  }
}

}  // namespace

WeightSummary weigh(const Tilt& tilt, const Sample& sample, const Matrix& scores, bool with_slopes, Weights& weights,
                    const Context& context) {
  allocate_rows(weights.weight, sample.rows);
  allocate_rows(weights.tilt, sample.rows);
  allocate_rows(weights.weight_slope, sample.rows, with_slopes ? sample.arms - 1 : 0);
  allocate_rows(weights.tilt_slope, sample.rows, with_slopes ? sample.arms - 1 : 0);
  weights.arm_shares = tilt.arm_shares();
  weights.focal = tilt.focal();

  const auto visit = [&](Span chunk, double* by_arm) {
    each_block(context.team, chunk, [&](Span rows) {
      tilt.weigh(sample, scores, rows, context.kernels, weights);
      summarise(context.kernels, sample, weights.weight.data(), rows, by_arm);
    });
  };
  const auto merge = [](Index which, double a, double b) {
    return which % kStatistics == kLargest ? std::max(a, b) : a + b;
  };
  const std::vector<double> sums = fold_chunks(context.team, sample.rows, kStatistics * sample.arms, visit, merge);
  const Matrix by_arm = Eigen::Map<const Matrix>(sums.data(), kStatistics, sample.arms).transpose();
  return {by_arm.col(kKept), by_arm.col(kTotal), by_arm.col(kTotal).cwiseAbs2().cwiseQuotient(by_arm.col(kSquares)),
          by_arm.col(kLargest)};
}

Vector count_rows(const Sample& sample, const Kernels& kernels) {
  Vector counts(sample.arms);
  for (int arm = 0; arm < sample.arms; ++arm) {
    counts[arm] =
        kernels.sum_arm(sample.arm_codes, sample.rows, arm + 1, sample.multipliers, sample.multipliers).positive;
  }
  return counts;
}

}  // namespace equipoise
