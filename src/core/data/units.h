// The independent units: clusters, or else the rows themselves.
#pragma once

#include <numeric>
#include <vector>

#include "core/types.h"

namespace equipoise {

struct Units {
  const int* codes = nullptr;  // From one. Null if the rows are the units.
  Index count = 0;             // Of the codes, some of which may have no row.
  // In a table of counts without clusters, each "unit" is this many identical, independent ones. Its total then enters
  // a variance as the square over the copies. Null for one each.
  const double* copies = nullptr;

  bool are_clusters() const { return codes != nullptr; }
  Index of(Index row) const { return are_clusters() ? codes[row] - 1 : row; }
  double copies_of(Index unit) const { return copies != nullptr ? copies[unit] : 1; }

  // Replaces each row's value by the total of one copy of its unit.
  void spread_totals(double* values, Index rows) const {
    for (Index row = 0; copies != nullptr && row < rows; ++row) values[row] /= copies[row];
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
