// Views of the caller's data. They own nothing and copy nothing.
#pragma once

#include <vector>

#include "core/types.h"

namespace equipoise {

// A column of doubles, a column of integers, or the indicator that a column of codes equals `level`.
struct Column {
  Column(const double* values) : reals(values) {}
  Column(const int* values, int indicated = 0) : integers(values), level(indicated) {}

  double operator[](Index row) const {
    if (reals != nullptr) return reals[row];
    return level == 0 ? integers[row] : static_cast<int>(integers[row] == level);
  }

  const double* reals = nullptr;
  const int* integers = nullptr;
  int level = 0;
};

// The right-hand side of a model.
struct ModelMatrix {
  Index rows = 0;
  std::vector<Column> columns;
  bool intercept = true;
  const double* offset = nullptr;

  // The intercept, if any, is the model's first column.
  Index first_column() const { return intercept ? 1 : 0; }
  Index width() const { return first_column() + static_cast<Index>(columns.size()); }
};

// Who is in which arm, and how much each row counts. Trimming, sampling weights and resampling are all multipliers.
struct Sample {
  Index rows = 0;
  int arms = 2;
  const int* arm_codes = nullptr;  // From one, as R has them.
  const double* multipliers = nullptr;
  const double* sampling_weights = nullptr;  // The part of the multipliers that is no count of rows; may be null.

  int arm(Index row) const { return arm_codes[row] - 1; }
  Sample with(const double* others) const { return {rows, arms, arm_codes, others, sampling_weights}; }
};

}  // namespace equipoise
