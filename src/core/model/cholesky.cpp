#include "core/model/cholesky.h"

#include <cmath>

namespace equipoise {

Cholesky::Cholesky(const Matrix& symmetric, double tolerance, ThreadPool& pool)
    : upper_(symmetric), unexplained_(symmetric.cols()) {
  for (Index j = 0; j < upper_.cols(); ++j) {
    if (j % 32 == 31) pool.check();
    solve_lower(upper_.col(j).data(), j);
    unexplained_[j] = symmetric(j, j) - upper_.col(j).head(j).squaredNorm();
    upper_(j, j) = unexplained_[j] > tolerance * symmetric(j, j) ? std::sqrt(unexplained_[j]) : 0;
  }
}

Vector Cholesky::solve(Vector right) const {
  solve_lower(right.data(), right.size());
  solve_upper(right.data(), right.size());
  return right;
}

Vector Cholesky::regression(Index column) const {
  Vector coefficients = upper_.col(column).head(column);
  solve_upper(coefficients.data(), column);
  return coefficients;
}

void Cholesky::solve_lower(double* values, Index size) const {
  Eigen::Map<Vector> x(values, size);
  for (Index j = 0; j < size; ++j) x[j] = skipped(j) ? 0 : (x[j] - upper_.col(j).head(j).dot(x.head(j))) / upper_(j, j);
}

void Cholesky::solve_upper(double* values, Index size) const {
  Eigen::Map<Vector> x(values, size);
  for (Index j = size - 1; j >= 0; --j) {
    x[j] = skipped(j) ? 0 : x[j] / upper_(j, j);
    x.head(j) -= x[j] * upper_.col(j).head(j);
  }
}

}  // namespace equipoise
