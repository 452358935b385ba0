#include "core/data/block.h"

#include <algorithm>

namespace equipoise {
namespace {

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

Block::Block(const Design& design, const Basis& basis, const Kernels& kernels)
    : design_(design), basis_(basis), kernels_(kernels), width_(padded_width(design.width())), panel_(width_) {
  if (design.intercept) std::fill_n(panel_[0], kBlockRows, 1.0);
  std::fill(panel_[design.width()], panel_[width_], 0.0);
}

void Block::load(BlockRows rows) {
  rows_ = rows;
  padded_ = padded_rows(rows.span.size);
  for (Index j = design_.first_column(); j < design_.width(); ++j) {
    const Basis::Scaling& scaling = basis_.columns[j];
    if (scaling.bytes) {
      pack_bytes(kernels_, scaling.bytes.get(), rows, scaling.scale, panel_[j]);
    } else {
      pack_column(kernels_, design_.columns[j - design_.first_column()], rows, panel_[j], scaling.centre,
                  scaling.scale);
    }
  }
  for (const Basis::Sweep& sweep : basis_.sweeps) {
    double* target = panel_[sweep.column];
    kernels_.combine(panel_[0], sweep.column, padded_, sweep.coefficients.data(), target);
    kernels_.pack_reals(target, padded_, 0, sweep.scale, target);
  }
}

void Block::combine(const double* coefficients, double* out) const {
  std::fill_n(out, padded_, 0.0);
  kernels_.combine(panel_[0], design_.width(), padded_, coefficients, out);
}

void Block::predict(const double* coefficients, double* out) const {
  if (design_.offset == nullptr) return combine(coefficients, out);
  pack_column(kernels_, design_.offset, rows_, out);
  kernels_.combine(panel_[0], design_.width(), padded_, coefficients, out);
}

void Block::project(const double* values, double* out) const {
  kernels_.project(panel_[0], width_, padded_, values, out);
}

void Block::gram(const double* weights, double* out) const { kernels_.gram(panel_[0], width_, padded_, weights, out); }

}  // namespace equipoise
