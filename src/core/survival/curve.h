// Whole Kaplan-Meier curves, with a variance at every point.
#pragma once

#include <vector>

#include "core/estimate/analysis.h"
#include "core/survival/timeline.h"

namespace equipoise {

// One arm's curve under one weight. It has a point for each step at which a row of positive weight leaves the arm,
// and none if the weight failed.
struct Curve {
  std::vector<Index> steps;
  Vector rows_at_risk;
  Vector rows_with_event;
  Vector weight_at_risk;
  Vector survival;
  Vector variance;  // The sum of the squares of the units' influence values.
};

// The independent units: clusters, or else the rows themselves.
struct Units {
  const int* codes = nullptr;  // From one.
  Index count = 0;

  Index of(Index row) const { return codes != nullptr ? codes[row] - 1 : row; }
};

// The curves, by weight and then by arm. The problem has no measures.
std::vector<Curve> trace_curves(const Problem& problem, const Timeline& timeline, Variance variance, Units units,
                                const Context& context);

}  // namespace equipoise
