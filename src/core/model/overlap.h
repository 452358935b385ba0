#pragma once

#include "core/chain/nuisance-model.h"

namespace equipoise {

// Whether separation rules out some arm for every row. The weights would then show only where the fit stopped.
inline bool lacks_overlap(const FittedModel& score, const Sample& sample) {
  constexpr double kVanishing = 1e-5;
  if (score.convergence() != Convergence::kSeparated) return false;
  for (Index i = 0; i < sample.rows; ++i) {
    if (sample.multipliers[i] > 0 && score.predictions().row(i).minCoeff() > kVanishing) return false;
  }
  return true;
}

}  // namespace equipoise
