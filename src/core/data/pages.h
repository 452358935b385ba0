#pragma once

#include <cstddef>

namespace equipoise {

// Call this on fresh memory before writing to it. Where the system offers huge pages only on request, as many Linux
// systems do, faulting in small ones takes a third of a large analysis. Elsewhere, and if it is small, this does
// nothing.
void request_huge_pages(void* start, std::size_t bytes);

// Resizes an Eigen vector or matrix that has a value for each row.
template <class Values>
void allocate_rows(Values& values, std::ptrdiff_t rows, std::ptrdiff_t columns = 1) {
  if (values.rows() == rows && values.cols() == columns) return;
  values.resize(rows, columns);
  request_huge_pages(values.data(), sizeof(double) * static_cast<std::size_t>(values.size()));
}

}  // namespace equipoise
