#include "core/survival/curve.h"

#include <memory>
#include <stdexcept>

#include "core/resample/spread.h"
#include "core/survival/curve-variance.h"

namespace equipoise {
namespace {

// The rows of positive weight in an arm, in order of time.
std::vector<int> rows_of_arm(const Timeline& timeline, const Sample& sample, const Vector& weight, int arm) {
  std::vector<int> rows;
  for (const int row : timeline.order()) {
    if (sample.arm(row) == arm && weight[row] > 0) rows.push_back(row);
  }
  return rows;
}

Curve trace(const Timeline& timeline, const RiskTable& table, int arm, const std::vector<int>& rows) {
  Curve curve;
  for (const int row : rows) {
    if (curve.steps.empty() || curve.steps.back() != timeline.step(row)) curve.steps.push_back(timeline.step(row));
  }
  const auto points = static_cast<Index>(curve.steps.size());
  curve.rows_at_risk = curve.rows_with_event = curve.weight_at_risk = curve.survival = curve.variance =
      Vector::Zero(points);
  const Vector survival = table.survival(arm);
  auto row = rows.begin();
  for (Index point = 0; point < points; ++point) {
    const Index step = curve.steps[point];
    curve.rows_at_risk[point] = static_cast<double>(rows.end() - row);
    curve.weight_at_risk[point] = table.at_risk(step, arm);
    curve.survival[point] = survival[step];
    for (; row != rows.end() && timeline.step(*row) == step; ++row) {
      curve.rows_with_event[point] += static_cast<int>(timeline.is_event(*row));
    }
  }
  return curve;
}

// Each arm's survival at every step, for replicates.
class WholeCurves : public Estimator {
 public:
  explicit WholeCurves(const Timeline& timeline) : timeline_(timeline) {}

  Index parameters(int arms) const override { return arms * timeline_.steps(); }

  std::unique_ptr<Estimate> estimate(const FittedModels& models, const Weights& weights, Variance /*variance*/,
                                     const Context& /*context*/) const override {
    const RiskTable table(timeline_, models.sample(), weights.weight);
    auto points = std::make_unique<Points>();
    points->survival.resize(parameters(models.sample().arms));
    for (int arm = 0; arm < models.sample().arms; ++arm) {
      points->survival.segment(arm * timeline_.steps(), timeline_.steps()) = table.survival(arm);
    }
    return points;
  }

 private:
  struct Points : Estimate {
    const Vector& values() const override { return survival; }
    void by_weight(Index /*parameter*/, Span /*rows*/, double* /*out*/) const override {
      throw std::logic_error("A whole curve's analytic variance is CurveVariance.");
    }
    Vector survival;
  };

  const Timeline& timeline_;
};

}  // namespace

std::vector<Curve> trace_curves(const Problem& problem, const Timeline& timeline, Variance variance,
                                const Context& context) {
  const int arms = problem.sample.arms;
  std::vector<Curve> curves(problem.weightings.size() * arms);
  AnalysisOptions options;
  options.variance = variance;
  options.on_weights = [&](Index weight, const FittedModels& models, const Weights& weights) {
    const RiskTable table(timeline, models.sample(), weights.weight);
    std::unique_ptr<CurveVariance> variances;
    if (variance != Variance::kNone) {
      variances = std::make_unique<CurveVariance>(timeline, table, models, weights, problem.units, context);
    }
    context.pool.run(arms, [&](Index which) {
      const auto arm = static_cast<int>(which);
      const std::vector<int> rows = rows_of_arm(timeline, models.sample(), weights.weight, arm);
      Curve& curve = curves[weight * arms + arm] = trace(timeline, table, arm, rows);
      if (variances) variances->fill(curve, arm, rows);
    });
  };
  analyse(problem, options, context);
  return curves;
}

std::vector<Curve> replicate_curves(Problem problem, const Timeline& timeline, const Replication& replication,
                                    const std::vector<double>& scales, bool about_estimate, std::atomic<Index>& done,
                                    const Context& context) {
  std::vector<Curve> curves = trace_curves(problem, timeline, Variance::kNone, context);
  std::vector<Spread> spreads;
  spreads.reserve(curves.size());
  for (const Curve& curve : curves) spreads.emplace_back(curve.survival);

  problem.estimators = {std::make_shared<WholeCurves>(timeline)};
  const Reducer reduce = [&](Index replicate, const Vector& estimates) {
    for (std::size_t which = 0; which < curves.size(); ++which) {
      const std::vector<Index>& steps = curves[which].steps;
      const double* survival = estimates.data() + which * timeline.steps();
      Vector points(steps.size());
      for (Index point = 0; point < points.size(); ++point) points[point] = survival[steps[point]];
      spreads[which].add(points, scales[replicate]);
    }
  };
  run_replicates(problem, replication, reduce, done, context);

  for (std::size_t which = 0; which < curves.size(); ++which) {
    curves[which].variance = spreads[which].sum_of_squares(about_estimate);
    curves[which].failed = spreads[which].failed();
  }
  return curves;
}

}  // namespace equipoise
