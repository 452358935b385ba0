// The small-sample variance of a chain in which some link can't give each unit's part of its Jacobian. A unit's term is
// twice the change in the estimates when it has half its weight, which for linear equations is exactly leverage.h's.
#pragma once

#include "core/chain/analysis.h"

namespace equipoise {

// The time grows as the units times the rows.
inline constexpr Index kMostRefits = 5000;

// Replaces the analysis's influence values: a unit's first row gets its term. Where that can't be done, the weight
// fails.
void refit_each_unit(const Problem& problem, Analysis& analysis, const Context& context);

}  // namespace equipoise
