#include "core/survival/curve.h"

#include <memory>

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

}  // namespace

std::vector<Curve> trace_curves(const Problem& problem, const Timeline& timeline, Variance variance, Units units,
                                const Context& context) {
  const int arms = problem.sample.arms;
  std::vector<Curve> curves(problem.tilts.size() * arms);
  AnalysisOptions options;
  options.variance = variance;
  options.on_weights = [&](Index weight, const Stage& stage, const Weights& weights) {
    const RiskTable table(timeline, stage.sample, weights.weight);
    std::unique_ptr<CurveVariance> variances;
    if (variance != Variance::kNone) {
      variances = std::make_unique<CurveVariance>(timeline, table, stage, weights, units, context);
    }
    context.team.run(arms, [&](Index which) {
      const auto arm = static_cast<int>(which);
      const std::vector<int> rows = rows_of_arm(timeline, stage.sample, weights.weight, arm);
      Curve& curve = curves[weight * arms + arm] = trace(timeline, table, arm, rows);
      if (variances) variances->fill(curve, arm, rows);
    });
  };
  analyse(problem, options, context);
  return curves;
}

}  // namespace equipoise
