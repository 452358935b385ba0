#include "core/data/block.h"

#include <algorithm>

namespace equipoise {
namespace {

constexpr Index kMostCachedValues = Index{1} << 15;

void gather(const Column& column, const int* list, Index rows, double centre, double scale, double* out) {
  if (column.reals != nullptr) {
    for (Index i = 0; i < rows; ++i) out[i] = (column.reals[list[i]] - centre) * scale;
  } else if (column.level == 0) {
    for (Index i = 0; i < rows; ++i) out[i] = (column.integers[list[i]] - centre) * scale;
  } else {
    for (Index i = 0; i < rows; ++i) out[i] = indicator(column.integers[list[i]] == column.level);
  }
}

void pack_bytes(const Kernels& kernels, const std::int8_t* bytes, BlockRows rows, double scale, double* out) {
  std::int8_t gathered[kBlockRows];
  const Span span = rows.span;
  if (rows.list != nullptr)
    std::transform(rows.list + span.first, rows.list + span.end(), gathered, [=](int row) { return bytes[row]; });
  kernels.pack_bytes(rows.list != nullptr ? gathered : bytes + span.first, span.size, 0, scale, out);
  zero_padding(out, span.size);
}

// The intercept and the padding, which are the same in every block
void fill_constants(const ModelMatrix& matrix, double* panel) {
  if (matrix.intercept) std::fill_n(panel, kBlockRows, 1.0);
  std::fill(panel + matrix.width() * kStride, panel + padded_width(matrix.width()) * kStride, 0.0);
}

void fill_columns(const ModelMatrix& matrix, const Basis& basis, const Kernels& kernels, BlockRows rows,
                  double* panel) {
  for (Index j = matrix.first_column(); j < matrix.width(); ++j) {
    const Basis::Scaling& scaling = basis.columns[j];
    double* column = panel + j * kStride;
    if (scaling.bytes) {
      pack_bytes(kernels, scaling.bytes.get(), rows, scaling.scale, column);
    } else {
      pack_column(kernels, matrix.columns[j - matrix.first_column()], rows, column, scaling.centre, scaling.scale);
    }
  }
  const Index padded = padded_rows(rows.span.size);
  for (const Basis::Sweep& sweep : basis.sweeps) {
    double* target = panel + sweep.column * kStride;
    kernels.combine(panel, sweep.column, padded, sweep.coefficients.data(), target);
    kernels.pack_reals(target, padded, 0, sweep.scale, target);
  }
}

}  // namespace

void pack_column(const Kernels& kernels, const Column& column, BlockRows rows, double* out, double centre,
                 double scale) {
  const Span span = rows.span;
  if (rows.list != nullptr) {
    gather(column, rows.list + span.first, span.size, centre, scale, out);
  } else if (column.reals != nullptr) {
    kernels.pack_reals(column.reals + span.first, span.size, centre, scale, out);
  } else if (column.level == 0) {
    kernels.pack_integers(column.integers + span.first, span.size, centre, scale, out);
  } else {
    kernels.pack_indicator(column.integers + span.first, span.size, column.level, out);
  }
  zero_padding(out, span.size);
}

SmallMatrix load_if_small(const ModelMatrix& matrix, const Basis& basis, const Kernels& kernels, BlockRows rows) {
  const Index width = padded_width(matrix.width()), count = rows.span.size;
  if (count * width > kMostCachedValues) return nullptr;
  const auto whole = std::make_shared<Panel>(block_count(count) * width);
  for (Index first = 0; first < count; first += kBlockRows) {
    double* panel = (*whole)[first / kBlockRows * width];
    fill_constants(matrix, panel);
    fill_columns(matrix, basis, kernels, {{first, std::min(kBlockRows, count - first)}, rows.list}, panel);
  }
  return whole;
}

Block::Block(const ModelMatrix& matrix, const Basis& basis, const Kernels& kernels, const Panel* whole)
    : matrix_(matrix),
      basis_(basis),
      kernels_(kernels),
      width_(padded_width(matrix.width())),
      whole_(whole),
      own_(whole != nullptr ? 0 : width_) {
  if (whole == nullptr) fill_constants(matrix, own_[0]);
}

void Block::load(BlockRows rows) {
  rows_ = rows;
  padded_ = padded_rows(rows.span.size);
  if (whole_ == nullptr) fill_columns(matrix_, basis_, kernels_, rows, own_[0]);
  values_ = whole_ != nullptr ? (*whole_)[rows.span.first / kBlockRows * width_] : own_[0];
}

void Block::combine(const double* coefficients, double* out) const {
  std::fill_n(out, padded_, 0.0);
  kernels_.combine(values_, matrix_.width(), padded_, coefficients, out);
}

void Block::predict(const double* coefficients, double* out) const {
  if (matrix_.offset == nullptr) return combine(coefficients, out);
  pack_column(kernels_, matrix_.offset, rows_, out);
  kernels_.combine(values_, matrix_.width(), padded_, coefficients, out);
}

void Block::quadratic(const double* upper, double* out) const {
  alignas(64) double partial[kBlockRows];
  std::fill_n(out, padded_, 0.0);
  for (Index j = 0; j < matrix_.width(); ++j) {
    std::fill_n(partial, padded_, 0.0);
    kernels_.combine(values_, j + 1, padded_, upper + j * matrix_.width(), partial);
    kernels_.multiply(partial, column(j), out, padded_, out);
  }
}

void Block::project(const double* values, double* out) const {
  kernels_.project(values_, width_, padded_, values, out);
}

void Block::gram(const double* weights, double* out) const { kernels_.gram(values_, width_, padded_, weights, out); }

}  // namespace equipoise
