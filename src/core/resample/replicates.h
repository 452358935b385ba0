// The whole analysis again under other multipliers: the bootstrap, and a survey's replicate weights.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

#include "core/estimate/analysis.h"

namespace equipoise {

// Writes one replicate's multipliers. Runs on several threads at once.
using MultiplierSource = std::function<void(Index replicate, double* multipliers)>;

// Draws `units` units with replacement. `unit_codes` gives each row's unit, from 1; if null, the rows are the units.
// The draws depend only on the seed and the replicate, so subgroups that share units share their draws.
MultiplierSource bootstrap_draws(const Sample& sample, const int* unit_codes, Index units, std::uint64_t seed);

// The estimates, with a column for each replicate and NaN where its weight failed. `done` counts the replicates.
Matrix run_replicates(const Problem& problem, const MultiplierSource& source, Index replicates,
                      std::atomic<Index>& done, const Context& context);

}  // namespace equipoise
