// The weighted cross-product of a model matrix that has rare indicators.
#pragma once

#include "core/data/block.h"
#include "core/model/cholesky.h"

namespace equipoise {

// The products that involve a dense column are summed a block of rows at a time. Those of two indicators are summed a
// column at a time, since a copy of all of them for each chunk of rows would not fit the cache.
class SparseGram {
 public:
  explicit SparseGram(const Structure& structure);

  // How many numbers add() sums.
  Index sums() const { return padded_ * padded_ + static_cast<Index>(structure_.is_indicator.size()) * stride_; }

  // The block knows the structure, and is loaded with these rows.
  void add(const Block& block, BlockRows rows, const double* weights, double* sums) const;

  // From those sums and every row's weight, writes the whole symmetric matrix but for the absorbed columns.
  Matrix assemble(const double* sums, const double* weights, Absorbed& absorbed, ThreadPool& pool) const;

 private:
  void add_indicator(const Structure::Sparse& indicator, const double* weights, Matrix& gram, Absorbed& absorbed) const;

  const Structure& structure_;
  Index dense_;
  Index padded_;
  Index stride_;  // An indicator's sums: of the weights times each dense column, and then of the weights.
};

}  // namespace equipoise
