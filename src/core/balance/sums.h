// The weighted distribution of a variable in each arm: all that tables of balance need of the rows.
#pragma once

#include <vector>

#include "core/data/model-matrix.h"
#include "core/threads/thread-pool.h"
#include "core/types.h"

namespace equipoise {

// Doubles or integers, with gaps as R has them. If `levels` is positive, the integers are codes from one.
// With neither, it is sparse, and has no gaps.
struct Variable {
  const double* reals = nullptr;
  const int* integers = nullptr;
  int levels = 0;
  SparseValues sparse = {};

  bool is_sparse() const { return reals == nullptr && integers == nullptr; }
};

// Rows that are summed together. They count from one, as R has them; null stands for the first `size`.
struct Stratum {
  const int* rows = nullptr;
  Index size = 0;
};

struct SumsRequest {
  int arms = 2;
  const int* arm_codes = nullptr;
  std::vector<const double*> weights;  // Null weighs every row 1. A row counts only where its weight is positive.
  const double* counts = nullptr;      // The people in each row, among whom its weight is shared. Null for one each.
  std::vector<Stratum> strata;
  bool distances = false;
  std::vector<double> probabilities;
};

// One variable in one stratum. Each member runs over arms (or pairs of arms), within weights. NaN where there is no
// row.
struct VariableSums {
  std::vector<double> rows;
  std::vector<double> total;      // Of the weights.
  std::vector<double> squares;    // Of the weights.
  std::vector<double> mean;       // For categories, each level's share, with the level varying fastest.
  std::vector<double> spread;     // The mean squared deviation. For numbers only, as are the rest.
  std::vector<double> distance;   // Kolmogorov-Smirnov's: the first arm against each later one, then the second...
  std::vector<double> quantiles;  // With the probability varying fastest.
};

// The sums of each stratum, within each variable.
std::vector<VariableSums> sum_variables(const std::vector<Variable>& variables, const SumsRequest& request,
                                        ThreadPool& pool);

}  // namespace equipoise
