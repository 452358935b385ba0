#pragma once

#include <vector>

namespace equipoise {

struct RowValue {
  double value;
  int row;
  int arm;
};

// A stable sort by value, in time linear in the rows. No value may be NaN.
void sort_by_value(std::vector<RowValue>& items);

}  // namespace equipoise
