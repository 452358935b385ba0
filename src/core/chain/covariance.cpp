#include "core/chain/covariance.h"

#include <vector>

#include "core/data/block.h"
#include "core/threads/passes.h"

namespace equipoise {

Matrix cross_product(const Matrix& influence, const Context& context) {
  ModelMatrix matrix{influence.rows(), {}, false};
  for (Index j = 0; j < influence.cols(); ++j) matrix.columns.emplace_back(influence.col(j).data());
  const Basis basis{std::vector<Basis::Scaling>(matrix.width()), {}, nullptr};
  const std::vector<double> ones(kBlockRows, 1.0);
  const Index padded = padded_width(matrix.width());

  const std::vector<double> sums =
      sum_chunks(context.pool, matrix.rows, padded * padded, [&](Span chunk, double* part) {
        Block block(matrix, basis, context.kernels);
        each_block(context.pool, chunk, [&](Span rows) {
          block.load({rows});
          block.gram(ones.data(), part);
        });
      });
  const Eigen::Map<const Matrix> upper(sums.data(), padded, padded);
  return upper.topLeftCorner(matrix.width(), matrix.width()).selfadjointView<Eigen::Upper>();
}

}  // namespace equipoise
