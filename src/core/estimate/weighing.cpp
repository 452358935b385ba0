#include "core/estimate/weighing.h"

#include <algorithm>

#include "core/threads/passes.h"

namespace equipoise {
namespace {

enum Statistic : Index { kKept, kTotal, kSquares, kLargest, kStatistics };

void summarise(const Sample& sample, const Vector& weight, Span rows, double* by_arm) {
  for (Index i = rows.first; i < rows.end(); ++i) {
    double* sums = by_arm + kStatistics * sample.arm(i);
    const double w = weight[i];
    sums[kKept] += indicator(w > 0);
    sums[kTotal] += w;
    sums[kSquares] += w * w;
    sums[kLargest] = std::max(sums[kLargest], w);
  }
}

}  // namespace

WeightSummary weigh(const Tilt& tilt, const Sample& sample, const Matrix& scores, bool with_slopes, Weights& weights,
                    const Context& context) {
  weights.weight.resize(sample.rows);
  weights.tilt.resize(sample.rows);
  weights.weight_slope.resize(sample.rows, with_slopes ? sample.arms - 1 : 0);
  weights.tilt_slope.resize(sample.rows, with_slopes ? sample.arms - 1 : 0);
  weights.arm_shares = tilt.arm_shares();
  weights.focal = tilt.focal();

  const auto visit = [&](Span chunk, double* by_arm) {
    each_block(context.team, chunk, [&](Span rows) {
      tilt.weigh(sample, scores, rows, weights);
      summarise(sample, weights.weight, rows, by_arm);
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

Vector count_rows(const Sample& sample) {
  std::vector<Index> counts(sample.arms);
  for (Index i = 0; i < sample.rows; ++i) counts[sample.arm(i)] += static_cast<Index>(sample.multipliers[i] != 0);
  return Eigen::Map<const Eigen::Matrix<Index, Eigen::Dynamic, 1>>(counts.data(), sample.arms).cast<double>();
}

}  // namespace equipoise
