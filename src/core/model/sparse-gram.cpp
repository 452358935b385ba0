#include "core/model/sparse-gram.h"

#include <algorithm>

namespace equipoise {

SparseGram::SparseGram(const Structure& structure)
    : structure_(structure),
      dense_(static_cast<Index>(structure.dense.size())),
      padded_(padded_width(dense_)),
      stride_(dense_ + 1) {}

void SparseGram::add(const Block& block, BlockRows rows, const double* weights, double* sums) const {
  block.gram(weights, sums);
  Eigen::Map<Matrix> by_indicator(sums + padded_ * padded_, stride_,
                                  static_cast<Index>(structure_.is_indicator.size()));
  Vector weighted(stride_);
  for (Index i = 0; i < rows.span.size; ++i) {
    for (Index j = 0; j < dense_; ++j) weighted[j] = weights[i] * block.column(j)[i];
    weighted[dense_] = weights[i];
    structure_.each_one(rows.row(i), [&](Index column) { by_indicator.col(column) += weighted; });
  }
}

Matrix SparseGram::assemble(const double* sums, const double* weights, Absorbed& absorbed, ThreadPool& pool) const {
  const auto width = static_cast<Index>(structure_.is_indicator.size());
  const Span levels = structure_.absorbed;
  const Eigen::Map<const Matrix> dense(sums, padded_, padded_), by_indicator(sums + dense.size(), stride_, width);
  absorbed = {levels.first, by_indicator.row(dense_).segment(levels.first, levels.size),
              Matrix::Zero(width - levels.size, levels.size)};

  Matrix gram = Matrix::Zero(width - levels.size, width - levels.size);
  for (Index j = 0; j < dense_; ++j) {
    const Index own = absorbed.place_of(structure_.dense[j]);
    for (Index k = 0; k <= j; ++k) gram(absorbed.place_of(structure_.dense[k]), own) = dense(k, j);
    for (const Structure::Sparse& indicator : structure_.sparse) {
      const Index other = absorbed.place_of(indicator.column);
      gram(std::min(own, other), std::max(own, other)) = by_indicator(j, indicator.column);
    }
    absorbed.cross.row(own) = by_indicator.row(j).segment(levels.first, levels.size);
  }
  pool.run(static_cast<Index>(structure_.sparse.size()),
           [&](Index which) { add_indicator(structure_.sparse[which], weights, gram, absorbed); });
  return gram.selfadjointView<Eigen::Upper>();
}

// Writes the indicator's products with itself, with the earlier ones and with the absorbed ones.
void SparseGram::add_indicator(const Structure::Sparse& indicator, const double* weights, Matrix& gram,
                               Absorbed& absorbed) const {
  const Index own = absorbed.place_of(indicator.column);
  double* products = gram.col(own).data();
  const std::vector<int>& rows = indicator.rows;
  for (std::size_t place = 0; place < rows.size(); ++place) {
    // The rows lie far apart, so each would wait on memory twice.
    constexpr std::size_t kAhead = 8;
    if (place + 2 * kAhead < rows.size()) {
      __builtin_prefetch(&structure_.row_starts[rows[place + 2 * kAhead]]);
      __builtin_prefetch(&weights[rows[place + kAhead]]);
      const int* soon = &structure_.row_columns[structure_.row_starts[rows[place + kAhead]]];
      __builtin_prefetch(soon);
      __builtin_prefetch(soon + kAhead);
    }
    const int row = rows[place];
    const double weight = weights[row];
    if (const int level = structure_.absorbed_column(row); level >= 0)
      absorbed.cross(own, level - absorbed.first) += weight;
    for (const int* other = &structure_.row_columns[structure_.row_starts[row]]; *other != indicator.column; ++other) {
      products[absorbed.place_of(*other)] += weight;
    }
    products[own] += weight;
  }
}

}  // namespace equipoise
