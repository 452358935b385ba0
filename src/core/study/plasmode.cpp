#include "core/study/plasmode.h"

namespace equipoise {
namespace {

double draw_outcome(const Plasmode& plasmode, Index row, int arm, Random& random) {
  const double mean = plasmode.means(row, arm);
  if (plasmode.noise == Plasmode::Noise::kBernoulli) return indicator(random.uniform() < mean);
  const Vector& residuals = plasmode.residuals[arm];
  const double residual = residuals[random.below(static_cast<std::uint32_t>(residuals.size()))];
  return plasmode.noise == Plasmode::Noise::kAdded ? mean + residual : mean * residual;
}

}  // namespace

std::vector<int> resample_rows(const Plasmode& plasmode, Index count, Random& random) {
  const Index rows = plasmode.score.size();
  std::vector<int> counts(rows), chosen;
  chosen.reserve(count);
  for (Index i = 0; i < count; ++i) ++counts[random.below(static_cast<std::uint32_t>(rows))];
  for (int row = 0; row < rows; ++row) chosen.insert(chosen.end(), counts[row], row);
  return chosen;
}

Draw observe(const Plasmode& plasmode, const std::vector<int>& chosen, Random& random) {
  const auto rows = static_cast<Index>(chosen.size());
  Draw draw;
  draw.columns.resize(rows, plasmode.columns.cols());
  draw.arm_codes.resize(rows);
  draw.outcome.resize(rows);
  for (Index j = 0; j < draw.columns.cols(); ++j) {
    for (Index i = 0; i < rows; ++i) draw.columns(i, j) = plasmode.columns(chosen[i], j);
  }
  for (Index i = 0; i < rows; ++i) {
    const int arm = static_cast<int>(random.uniform() < plasmode.score[chosen[i]]);
    draw.arm_codes[i] = arm + 1;
    draw.outcome[i] = draw_outcome(plasmode, chosen[i], arm, random);
  }
  return draw;
}

}  // namespace equipoise
