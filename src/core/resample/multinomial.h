// The bootstrap of a table of counts, in a time that hardly grows with the number of people.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/resample/random.h"
#include "core/types.h"

namespace equipoise {

// By the method of Marsaglia and Tsang, for a shape of 1 or more.
inline double draw_gamma(double shape, Random& random) {
  const double d = shape - 1.0 / 3, c = 1 / std::sqrt(9 * d);
  while (true) {
    const double x = random.normal(), step = c * x;
    if (step <= -1) continue;
    const double growth = step * (3 + step * (3 + step));  // (1 + step)^3 - 1, with its digits for a large shape
    if (std::log(random.uniform()) < x * x / 2 + d * (std::log1p(growth) - growth)) return d * (1 + growth);
  }
}

// How many of some uniform numbers fall below p. Their median has a beta distribution, and settles half of them.
inline double draw_binomial(double trials, double p, Random& random) {
  constexpr double kFewTrials = 24;
  double below = 0;
  while (trials > kFewTrials) {
    const double rank = std::floor(trials / 2) + 1, lower = draw_gamma(rank, random);
    const double median = lower / (lower + draw_gamma(trials + 1 - rank, random));
    if (median < p) {
      below += rank;
      trials -= rank;
      p = (p - median) / (1 - median);
    } else {
      trials = rank - 1;
      p /= median;
    }
  }
  for (int trial = 0; trial < static_cast<int>(trials); ++trial) below += indicator(random.uniform() < p);
  return below;
}

// Draws all the people with replacement, and says how many come from each cell. Halving the cells at each step leaves
// most draws with few trials.
inline std::vector<double> draw_people(const double* counts, Index cells, Random& random) {
  std::vector<double> before(cells + 1), drawn(cells);
  std::partial_sum(counts, counts + cells, before.begin() + 1);
  Index width = 1;
  while (width < cells) width *= 2;
  drawn[0] = before[cells];
  for (Index half = width / 2; half > 0; half /= 2) {
    for (Index first = 0; first + half < cells; first += 2 * half) {
      const double end = before[std::min(first + 2 * half, cells)];
      drawn[first + half] = draw_binomial(drawn[first], (end - before[first + half]) / (end - before[first]), random);
      drawn[first] -= drawn[first + half];
    }
  }
  return drawn;
}

}  // namespace equipoise
