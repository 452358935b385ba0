#pragma once

#include <vector>

#include "core/data/basis.h"
#include "core/data/design.h"
#include "core/data/panel.h"

namespace equipoise {

// The rows of one block: span.first onwards, either of the data or of a list of rows.
struct BlockRows {
  Span span;
  const int* list = nullptr;
};

// Writes (value - centre) * scale for the rows, and pads with zeros.
void pack_column(const Kernels& kernels, const Column& column, BlockRows rows, double* out, double centre = 0,
                 double scale = 1);

// One block of a model matrix, in its working basis. The whole matrix never exists.
class Block {
 public:
  Block(const Design& design, const Basis& basis, const Kernels& kernels);

  void load(BlockRows rows);

  const double* column(Index which) const { return panel_[which]; }
  // out = X b
  void combine(const double* coefficients, double* out) const;
  // out = X b + offset
  void predict(const double* coefficients, double* out) const;
  // out += X'v. Here and below, the vector has zero padding and `out` has the padded width.
  void project(const double* values, double* out) const;
  // The upper triangle of out += X' diag(w) X
  void gram(const double* weights, double* out) const;

 private:
  const Design& design_;
  const Basis& basis_;
  const Kernels& kernels_;
  Index width_;
  Panel panel_;
  BlockRows rows_;
  Index padded_ = 0;
};

}  // namespace equipoise
