// Scores that are fitted so that their weights balance the model's columns exactly.
#pragma once

#include "core/weight/tilt.h"

namespace equipoise {

enum class Balancing {
  kArms,     // CBPS: a logit whose weights give every arm the reference's totals.
  kTilting,  // Inverse probability tilting: a logit for each arm, whose weights give it the whole sample's totals.
  kEntropy   // Entropy balancing: the same with a log link, so that its "scores" are only inverse weights.
};

// `tilt` gives the weights that are to balance, and must learn nothing from the sample. For the last two methods it is
// OwnScore. The matrix needs an intercept. Where no weights balance, the fit fails as "unbalanced", with the first
// column that can't be balanced along with those before it.
SharedModel make_balancing_score(ModelMatrix matrix, Balancing method, TiltFactory tilt, const Sample& sample);

}  // namespace equipoise
