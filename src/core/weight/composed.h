// Weights that are made from others.
#pragma once

#include <memory>

#include "core/weight/tilt.h"

namespace equipoise {

// Keeps the rows that `trimming` keeps, and gives them the weights of `tilt`, which must learn nothing.
std::unique_ptr<Tilt> trim_then(std::unique_ptr<Tilt> trimming, std::unique_ptr<Tilt> tilt);

// The same weights, but an outcome model's predictions are averaged over
//
//     k = h + sum_j (dh / de_j) (Z_j - e_j)
//
// in place of h. Its mean is that of h, and a small error in the scores does not move it, so the augmented estimator is
// then orthogonal. Where the population is an arm, k is that arm's indicator. Otherwise the scores must count as known.
std::unique_ptr<Tilt> orthogonalise(std::unique_ptr<Tilt> tilt);

}  // namespace equipoise
