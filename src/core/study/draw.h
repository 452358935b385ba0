// One simulated data set, with two arms.
#pragma once

#include <vector>

#include "core/algebra.h"
#include "core/data/model-matrix.h"

namespace equipoise {

// The right-hand side of a model, as some of a draw's columns.
struct Selection {
  std::vector<int> columns;  // From zero.
  bool intercept = true;

  ModelMatrix of(const Matrix& values) const {
    ModelMatrix matrix{values.rows(), {}, intercept};
    for (const int column : columns) matrix.columns.emplace_back(values.col(column).data());
    return matrix;
  }
};

struct Draw {
  Matrix columns;
  std::vector<int> arm_codes;  // 1 for the untreated and 2 for the treated.
  Vector outcome;
  std::vector<Selection> score_models;  // Each is fitted in turn.
};

}  // namespace equipoise
