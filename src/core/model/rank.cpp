#include "core/model/rank.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace equipoise {
namespace {

// A column whose unexplained share is below this would cost the normal equations six digits.
constexpr double kNearlyCollinear = 1e-6;
// A column this small, beside the numbers that it was computed from, is rounding error.
constexpr double kRoundingError = 1e-13;
// Each sweep gains at least eight digits, so a column that needs more has none to gain.
constexpr Index kMostSweeps = 4;
// Sweeping would make a rare indicator dense, and it has no digits to lose: it differs from the others in a whole row,
// or else by rounding, which is less than this.
constexpr double kSameIndicator = 1e-10;

Index sweeps_of(const Basis& basis, Index column) {
  return std::count_if(basis.sweeps.begin(), basis.sweeps.end(),
                       [column](const Basis::Sweep& sweep) { return sweep.column == column; });
}

void add_sweep(Basis& basis, Index column, const Vector& regression, double expected_size) {
  Basis::Sweep sweep{column, std::vector<double>(basis.structure ? basis.columns.size() : column), 1 / expected_size};
  double& magnitude = basis.columns[column].magnitude;
  for (Index k = 0; k < regression.size(); ++k) {
    sweep.coefficients[k] = -regression[k];
    magnitude += std::abs(regression[k]) * basis.columns[k].magnitude;
  }
  magnitude *= sweep.scale;
  basis.sweeps.push_back(std::move(sweep));
}

void drop_empty(Basis& basis, Matrix& gram, double mass, Absorbed& absorbed) {
  for (Index j = 0; j < static_cast<Index>(basis.columns.size()); ++j) {
    Basis::Scaling& column = basis.columns[j];
    const Index place = absorbed.place_of(j);
    double& square = absorbed.has(j) ? absorbed.diagonal[j - absorbed.first] : gram(place, place);
    column.aliased = column.aliased || !(std::sqrt(square / mass) > kRoundingError * column.magnitude);
    if (column.aliased && !absorbed.has(j)) gram.col(place).setZero();
    if (column.aliased) square = 0;
  }
}

// Without its first level, a factor's other levels add up to the intercept. As glm() does, blame the last of them.
void keep_intercept(Basis& basis, const Matrix& gram, Absorbed& absorbed) {
  if (absorbed.size() == 0 || !basis.structure->has_intercept) return;
  if (gram(0, 0) - absorbed.diagonal.sum() > kSameIndicator * gram(0, 0)) return;
  Index last = absorbed.size() - 1;
  while (last > 0 && absorbed.diagonal[last] == 0) --last;
  absorbed.diagonal[last] = 0;
  basis.columns[absorbed.first + last].aliased = true;
}

}  // namespace

bool refine_basis(Basis& basis, Matrix gram, double mass, ThreadPool& pool, Absorbed absorbed) {
  drop_empty(basis, gram, mass, absorbed);
  keep_intercept(basis, gram, absorbed);
  const Cholesky factor(gram, kNearlyCollinear, pool, absorbed);
  bool swept = false;
  for (Index j = 0; j < static_cast<Index>(basis.columns.size()); ++j) {
    if (basis.columns[j].aliased || !factor.skipped(j)) continue;
    const double square = gram.diagonal()[absorbed.place_of(j)];
    if (basis.is_rare_indicator(j) || (j == 0 && absorbed.size() > 0 && basis.structure->has_intercept)) {
      basis.columns[j].aliased = factor.unexplained(j) <= kSameIndicator * square;
    } else if (sweeps_of(basis, j) == kMostSweeps) {
      basis.columns[j].aliased = true;
    } else {
      add_sweep(basis, j, factor.regression(j), std::sqrt(std::max(factor.unexplained(j), 1e-16 * square) / mass));
      swept = true;
    }
  }
  return swept;
}

}  // namespace equipoise
