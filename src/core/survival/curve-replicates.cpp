#include "core/survival/curve-replicates.h"

#include <algorithm>

#include "core/survival/risk-table.h"

namespace equipoise {
namespace {

// One replicate's distance from each curve, at its points. Empty where the replicate failed.
using Deviations = std::vector<Vector>;

class Spread {
 public:
  explicit Spread(Index points) : plain_(Vector::Zero(points)), scaled_(plain_), squares_(plain_) {}

  void add(const Vector& deviation, double scale) {
    if (scale == 0) return;
    count_ += 1;
    scales_ += scale;
    plain_ += deviation;
    scaled_ += scale * deviation;
    squares_ += scale * deviation.cwiseAbs2();
  }

  Vector sum_of_squares(bool about_estimate) const {
    if (about_estimate) return squares_;
    const Vector mean = plain_ / count_;
    return (squares_ + mean.cwiseProduct(scales_ * mean - 2 * scaled_)).cwiseMax(0.0);
  }

 private:
  double count_ = 0, scales_ = 0;
  Vector plain_, scaled_, squares_;
};

Deviations deviate(const Problem& problem, const Timeline& timeline, const std::vector<Curve>& curves,
                   AnalysisOptions options, const Context& context) {
  Deviations deviations(curves.size());
  options.on_weights = [&](Index weight, const Stage& stage, const Weights& weights) {
    const RiskTable table(timeline, stage.sample, weights.weight);
    for (int arm = 0; arm < stage.sample.arms; ++arm) {
      const Index which = weight * stage.sample.arms + arm;
      const Vector survival = table.survival(arm);
      Vector& deviation = deviations[which] = -curves[which].survival;
      for (Index point = 0; point < deviation.size(); ++point) deviation[point] += survival[curves[which].steps[point]];
    }
  };
  analyse(problem, options, context);
  return deviations;
}

}  // namespace

std::vector<int> replicate_curves(const Problem& problem, const Timeline& timeline, const ReplicatePlan& plan,
                                  std::vector<Curve>& curves, std::atomic<Index>& done, const Context& context) {
  AnalysisOptions point_only;
  point_only.variance = Variance::kNone;
  const Analysis original = analyse(problem, point_only, context);
  point_only.original = &original;
  std::vector<Spread> spreads;
  spreads.reserve(curves.size());
  for (const Curve& curve : curves) spreads.emplace_back(curve.survival.size());
  std::vector<int> failed(curves.size());

  // A batch runs on the threads and is then added in order, so that their number never changes a bit.
  constexpr Index kBatch = 16;
  const auto replicates = static_cast<Index>(plan.scales.size());
  for (Index first = 0; first < replicates; first += kBatch) {
    std::vector<Deviations> batch(std::min(kBatch, replicates - first));
    context.team.run(static_cast<Index>(batch.size()), [&](Index place) {
      Vector multipliers(problem.sample.rows);
      plan.source(first + place, multipliers.data());
      AnalysisOptions options = point_only;
      options.multipliers = multipliers.data();
      Team alone(&context.team);
      batch[place] = deviate(problem, timeline, curves, options, {alone, context.kernels});
      ++done;
    });
    for (std::size_t place = 0; place < batch.size(); ++place) {
      for (std::size_t which = 0; which < curves.size(); ++which) {
        const Vector& deviation = batch[place][which];
        if (deviation.size() > 0) spreads[which].add(deviation, plan.scales[first + place]);
        failed[which] += static_cast<int>(deviation.size() == 0);
      }
    }
  }
  for (std::size_t which = 0; which < curves.size(); ++which) {
    curves[which].variance = spreads[which].sum_of_squares(plan.about_estimate);
  }
  return failed;
}

}  // namespace equipoise
