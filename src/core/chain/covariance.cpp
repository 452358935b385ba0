#include "core/chain/covariance.h"

#include <vector>

#include "core/data/block.h"
#include "core/threads/passes.h"

namespace equipoise {

Matrix cross_product(const Matrix& influence, const Context& context, const double* copies) {
  ModelMatrix matrix{influence.rows(), {}, false};
  for (Index j = 0; j < influence.cols(); ++j) matrix.columns.emplace_back(influence.col(j).data());
  const Basis basis{std::vector<Basis::Scaling>(matrix.width()), {}, nullptr};
  const Index padded = padded_width(matrix.width());

  const std::vector<double> sums =
      sum_chunks(context.pool, matrix.rows, padded * padded, [&](Span chunk, double* part) {
        Block block(matrix, basis, context.kernels);
        std::vector<double> shares(kBlockRows, 1.0);
        each_block(context.pool, chunk, [&](Span rows) {
          block.load({rows});
          for (Index i = 0; copies != nullptr && i < rows.size; ++i) shares[i] = 1 / copies[rows.first + i];
          block.gram(shares.data(), part);
        });
      });
  const Eigen::Map<const Matrix> upper(sums.data(), padded, padded);
  return upper.topLeftCorner(matrix.width(), matrix.width()).selfadjointView<Eigen::Upper>();
}

}  // namespace equipoise
