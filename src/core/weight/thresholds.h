// Inverse probability weights with limits: trimming drops the extreme rows, and truncation caps their weights.
#pragma once

#include <memory>

#include "core/weight/tilt.h"

namespace equipoise {

// Keeps the rows whose every score is at least alpha.
std::unique_ptr<Tilt> trim_at(double alpha, bool refit);
// The same, at the alpha of Crump et al. (2009). For two arms.
std::unique_ptr<Tilt> trim_optimally(bool refit);
// Keeps the rows whose every score e_j reaches arm j's own quantile (Sturmer et al. 2010, Yoshida et al. 2019).
std::unique_ptr<Tilt> trim_at_quantile(double probability, bool refit);

// Caps the weights at their quantile over all arms.
std::unique_ptr<Tilt> truncate_weights(double probability);
// Clips each row's own score to [alpha, 1 - alpha].
std::unique_ptr<Tilt> truncate_scores(double alpha);

}  // namespace equipoise
