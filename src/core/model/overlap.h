#pragma once

#include <algorithm>

#include "core/chain/nuisance-model.h"

namespace equipoise {

// Whether separation rules out some arm for every row. The weights would then show only where the fit stopped.
// `best_overlap` gives the largest, over the rows, of a row's least score. It takes a pass, so is called only if
// needed.
template <class BestOverlap>
bool lacks_overlap(Convergence convergence, const BestOverlap& best_overlap) {
  constexpr double kVanishing = 1e-5;
  return convergence == Convergence::kSeparated && best_overlap() <= kVanishing;
}

inline bool lacks_overlap(const FittedModel& score, const Sample& sample) {
  return lacks_overlap(score.convergence(), [&] {
    double best = 0;
    for (Index i = 0; i < sample.rows; ++i) {
      if (sample.multipliers[i] > 0) best = std::max(best, score.predictions().row(i).minCoeff());
    }
    return best;
  });
}

}  // namespace equipoise
