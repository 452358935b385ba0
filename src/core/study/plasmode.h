// Data sets like the user's: their covariates, resampled, with treatments and outcomes from known models.
#pragma once

#include <array>

#include "core/resample/random.h"
#include "core/study/draw.h"

namespace equipoise {

struct Plasmode {
  // How an outcome departs from its mean: as a 0 or a 1, or by adding or multiplying by one of its arm's residuals.
  enum class Noise { kBernoulli, kAdded, kMultiplied };

  Matrix columns;
  Vector score;
  Matrix means;  // A column for each arm.
  Noise noise = Noise::kAdded;
  std::array<Vector, 2> residuals;
};

// `count` of its rows, with replacement. They are in order, so that copying them runs through memory once.
std::vector<int> resample_rows(const Plasmode& plasmode, Index count, Random& random);

// Draws the treatments and outcomes of those rows.
Draw observe(const Plasmode& plasmode, const std::vector<int>& chosen, Random& random);

}  // namespace equipoise
