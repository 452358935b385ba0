// The rare indicators of a wide model matrix: the levels of large factors, and codes that few rows have. A pass that
// knows where their ones are takes time in proportion to those, not to the rows times the square of the columns.
#pragma once

#include <memory>
#include <vector>

#include "core/context.h"
#include "core/data/model-matrix.h"

namespace equipoise {

// Columns are numbered as the model's coefficients are.
struct Structure {
  std::vector<Index> dense;  // All the other columns, in order.
  std::vector<bool> is_indicator;
  bool has_intercept = true;

  // The levels of the largest factor. No row has two, so their block of a cross-product is diagonal.
  Span absorbed;
  const int* codes = nullptr;
  std::vector<int> column_of_code;  // -1 for a level that has none.

  // The other indicators: each one's rows, and each row's columns, in order.
  struct Sparse {
    Index column;
    std::vector<int> rows;
  };
  std::vector<Sparse> sparse;
  std::vector<Index> row_starts;
  std::vector<int> row_columns;

  int absorbed_column(Index row) const { return codes != nullptr ? column_of_code[codes[row]] : -1; }

  // Calls visit(column) for each indicator that is 1 in a row.
  template <class Visit>
  void each_one(Index row, const Visit& visit) const {
    if (const int column = absorbed_column(row); column >= 0) visit(column);
    if (sparse.empty()) return;
    for (Index place = row_starts[row]; place < row_starts[row + 1]; ++place) visit(row_columns[place]);
  }
};

// Null if there are too few rare indicators to gain by. A model with several predictors can't absorb a factor.
std::shared_ptr<const Structure> find_structure(const ModelMatrix& matrix, bool may_absorb, const Context& context);

}  // namespace equipoise
