#pragma once

#include <algorithm>
#include <memory>

#include "core/kernels/kernels.h"

namespace equipoise {

// Working space for some columns of one block of rows, laid out as the kernels expect. It starts uninitialised.
class Panel {
 public:
  explicit Panel(Index columns) : storage_(new double[columns * kStride + kCacheLine / sizeof(double)]) {
    void* start = storage_.get();
    std::size_t room = kCacheLine + 1;
    data_ = static_cast<double*>(std::align(kCacheLine, 1, start, room));
  }

  double* operator[](Index column) { return data_ + column * kStride; }
  const double* operator[](Index column) const { return data_ + column * kStride; }

 private:
  static constexpr std::size_t kCacheLine = 64;

  std::unique_ptr<double[]> storage_;
  double* data_;
};

inline void zero_padding(double* column, Index rows) { std::fill(column + rows, column + padded_rows(rows), 0.0); }

}  // namespace equipoise
