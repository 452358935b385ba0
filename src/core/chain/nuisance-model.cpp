#include "core/chain/nuisance-model.h"

namespace equipoise {

Matrix inverse_jacobian(const Equations& equations, ThreadPool& pool) {
  const Index size = equations.coefficients();
  Matrix inverse(size, size);
  for (Index j = 0; j < size; ++j) {
    pool.check();
    inverse.row(j) = equations.solve_transposed(Vector::Unit(size, j));
  }
  return inverse;
}

}  // namespace equipoise
