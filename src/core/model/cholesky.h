#pragma once

#include "core/algebra.h"
#include "core/threads/thread-pool.h"

namespace equipoise {

// A Cholesky factor that skips each column which the earlier ones explain, and keeps the columns in their order.
// Eigen's factors pivot or fail instead, and could not name the later of two aliased columns, as glm() does.
class Cholesky {
 public:
  Cholesky() = default;
  // Skips a column if the share of it that is unexplained is at most `tolerance`.
  Cholesky(const Matrix& symmetric, double tolerance, ThreadPool& pool);

  bool skipped(Index column) const { return upper_(column, column) == 0; }
  double unexplained(Index column) const { return unexplained_[column]; }

  // The solution has zeros at the skipped columns.
  Vector solve(Vector right) const;
  // The least-squares coefficients of a column on the earlier ones.
  Vector regression(Index column) const;

 private:
  void solve_lower(double* values, Index size) const;
  void solve_upper(double* values, Index size) const;

  Matrix upper_;
  Vector unexplained_;
};

}  // namespace equipoise
