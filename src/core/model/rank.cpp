#include "core/model/rank.h"

#include <algorithm>
#include <cmath>

#include "core/model/cholesky.h"

namespace equipoise {
namespace {

// A column whose unexplained share is below this would cost the normal equations six digits.
constexpr double kNearlyCollinear = 1e-6;
// A column this small, beside the numbers that it was computed from, is rounding error.
constexpr double kRoundingError = 1e-13;
// Each sweep gains at least eight digits, so a column that needs more has none to gain.
constexpr Index kMostSweeps = 4;

Index sweeps_of(const Basis& basis, Index column) {
  return std::count_if(basis.sweeps.begin(), basis.sweeps.end(),
                       [column](const Basis::Sweep& sweep) { return sweep.column == column; });
}

void add_sweep(Basis& basis, Index column, const Vector& regression, double expected_size) {
  Basis::Sweep sweep{column, std::vector<double>(column), 1 / expected_size};
  double& magnitude = basis.columns[column].magnitude;
  for (Index k = 0; k < column; ++k) {
    sweep.coefficients[k] = -regression[k];
    magnitude += std::abs(regression[k]) * basis.columns[k].magnitude;
  }
  magnitude *= sweep.scale;
  basis.sweeps.push_back(std::move(sweep));
}

}  // namespace

bool refine_basis(Basis& basis, Matrix gram, double mass, ThreadPool& pool) {
  for (Index j = 0; j < gram.cols(); ++j) {
    Basis::Scaling& column = basis.columns[j];
    column.aliased = column.aliased || !(std::sqrt(gram(j, j) / mass) > kRoundingError * column.magnitude);
    if (column.aliased) gram.col(j).setZero();
  }
  const Cholesky factor(gram, kNearlyCollinear, pool);
  bool swept = false;
  for (Index j = 0; j < gram.cols(); ++j) {
    if (basis.columns[j].aliased || !factor.skipped(j)) continue;
    if (sweeps_of(basis, j) == kMostSweeps) {
      basis.columns[j].aliased = true;
      continue;
    }
    add_sweep(basis, j, factor.regression(j), std::sqrt(std::max(factor.unexplained(j), 1e-16 * gram(j, j)) / mass));
    swept = true;
  }
  return swept;
}

}  // namespace equipoise
