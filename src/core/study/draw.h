// One simulated data set, with two arms.
#pragma once

#include <vector>

#include "core/algebra.h"

namespace equipoise {

struct Draw {
  Matrix columns;
  std::vector<int> arm_codes;  // 1 for the untreated and 2 for the treated.
  Vector outcome;
};

}  // namespace equipoise
