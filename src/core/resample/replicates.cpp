#include "core/resample/replicates.h"

#include <vector>

#include "core/resample/random.h"

namespace equipoise {

MultiplierSource bootstrap_draws(const Sample& sample, const int* unit_codes, Index units, std::uint64_t seed) {
  return [=](Index replicate, double* multipliers) {
    Random random(seed, static_cast<std::uint64_t>(replicate));
    std::vector<int> counts(units);
    for (Index draw = 0; draw < units; ++draw) ++counts[random.below(static_cast<std::uint32_t>(units))];
    for (Index i = 0; i < sample.rows; ++i) {
      const double count = counts[unit_codes != nullptr ? unit_codes[i] - 1 : i];
      multipliers[i] = sample.multipliers != nullptr ? count * sample.multipliers[i] : count;
    }
  };
}

Matrix run_replicates(const Problem& problem, const MultiplierSource& source, Index replicates,
                      std::atomic<Index>& done, const Context& context) {
  AnalysisOptions point_only;
  point_only.variance = Variance::kNone;
  const Analysis original = analyse(problem, point_only, context);
  Matrix estimates(problem.estimates(), replicates);
  context.team.run(replicates, [&](Index replicate) {
    Vector multipliers(problem.sample.rows);
    source(replicate, multipliers.data());
    AnalysisOptions options = point_only;
    options.multipliers = multipliers.data();
    options.original = &original;
    Team alone(&context.team);
    estimates.col(replicate) = analyse(problem, options, {alone, context.kernels}).estimates;
    ++done;
  });
  return estimates;
}

}  // namespace equipoise
