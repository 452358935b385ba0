// One simulated data set, with two arms.
#pragma once

#include <vector>

#include "core/algebra.h"
#include "core/data/design.h"

namespace equipoise {

// The right-hand side of a model, as some of a draw's columns.
struct Selection {
  std::vector<int> columns;  // From zero.
  bool intercept = true;

  Design of(const Matrix& values) const {
    Design design{values.rows(), {}, intercept};
    for (const int column : columns) design.columns.emplace_back(values.col(column).data());
    return design;
  }
};

struct Draw {
  Matrix columns;
  std::vector<int> arm_codes;  // 1 for the untreated and 2 for the treated.
  Vector outcome;
  std::vector<Selection> score_models;  // Each is fitted in turn.
};

}  // namespace equipoise
