// What a simulation keeps of one analysis of each of its data sets.
#pragma once

#include <string>
#include <vector>

#include "core/chain/analysis.h"

namespace equipoise {

// Each has a column for each replicate, and is NaN where the weight failed.
struct Trials {
  Trials(const Problem& problem, Index replicates);

  // Analyses one replicate. Different replicates can be recorded on several threads at once.
  void record(Index replicate, const Problem& problem, const double* outcome, Variance variance,
              const Context& context);

  Matrix estimates;
  Matrix covariance;                  // Each weight's, of its own parameters.
  std::vector<std::string> failures;  // For each weight within replicate: the cause, or nothing.

  // For each arm within weight. The events are the total of the outcome over the rows kept, if it is a count.
  Matrix kept, largest_share, effective_size, events;
  Matrix largest_count;  // One row: the largest outcome, if it is a count.
};

}  // namespace equipoise
