#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>

#include "core/kernels/kernels.h"

namespace equipoise {

// Working space for some columns of one block of rows, laid out as the kernels expect. It starts uninitialised,
// and does not keep its values if it is moved.
class Panel {
 public:
  explicit Panel(Index columns) : heap_(columns > kInlineColumns ? new double[columns * kStride + kSlack] : nullptr) {}

  double* operator[](Index column) { return aligned(heap_ ? heap_.get() : inline_) + column * kStride; }
  const double* operator[](Index column) const { return aligned(heap_ ? heap_.get() : inline_) + column * kStride; }

 private:
  // In small samples, allocating the narrow panels would cost as much as a pass.
  static constexpr Index kInlineColumns = 3;
  static constexpr Index kSlack = 8;  // A cache line

  template <class Value>
  static Value* aligned(Value* start) {
    return start + (0 - reinterpret_cast<std::uintptr_t>(start) / sizeof(double)) % kSlack;
  }

  std::unique_ptr<double[]> heap_;
  double inline_[kInlineColumns * kStride + kSlack];
};

inline void zero_padding(double* column, Index rows) { std::fill(column + rows, column + padded_rows(rows), 0.0); }

}  // namespace equipoise
