// The independent units: clusters, or else the rows themselves.
#pragma once

#include <numeric>
#include <vector>

#include "core/types.h"

namespace equipoise {

struct Units {
  const int* codes = nullptr;  // From one. Null if the rows are the units.
  Index count = 0;             // Of the codes, some of which may have no row.

  bool are_clusters() const { return codes != nullptr; }
  Index of(Index row) const { return are_clusters() ? codes[row] - 1 : row; }

  // Replaces each row's value by its unit's total.
  void spread_totals(double* values, Index rows) const {
    if (!are_clusters()) return;
    std::vector<double> totals(count);
    for (Index row = 0; row < rows; ++row) totals[of(row)] += values[row];
    for (Index row = 0; row < rows; ++row) values[row] = totals[of(row)];
  }
};

// The rows, cluster by cluster.
struct Membership {
  Membership(const Units& clusters, Index row_count) : rows(row_count), starts(clusters.count + 2) {
    for (Index row = 0; row < row_count; ++row) ++starts[clusters.of(row) + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (Index row = 0; row < row_count; ++row) rows[starts[clusters.of(row) + 1]++] = static_cast<int>(row);
  }

  // Where a cluster's rows stand in `rows`.
  Span span(Index cluster) const { return {starts[cluster], starts[cluster + 1] - starts[cluster]}; }

  std::vector<int> rows;
  std::vector<Index> starts;
};

}  // namespace equipoise
