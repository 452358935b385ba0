#include "core/survival/curve.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <utility>

#include "core/resample/spread.h"
#include "core/survival/curve-variance.h"
#include "core/survival/dropout.h"

namespace equipoise {
namespace {

// The points and their counts.
Curve count_points(const RiskTable& table, int arm, CurveKind kind, const Moves& moves) {
  const Timeline& timeline = table.timeline();
  const std::optional<Index> gap = table.gap(arm);
  Curve curve;
  curve.ends_at_gap = gap.has_value();
  for (Index place = 0; place < moves.size() && moves.step(place) <= gap.value_or(table.steps()); ++place) {
    if (curve.steps.empty() || curve.steps.back() != moves.step(place)) curve.steps.push_back(moves.step(place));
  }
  const auto points = static_cast<Index>(curve.steps.size());
  curve.rows_at_risk = curve.rows_with_event = curve.weight_at_risk = curve.estimate = curve.variance =
      Vector::Zero(points);
  const auto people = [&](Index place) { return table.sample().count(moves.rows()[place]); };
  double at_risk = 0;
  for (Index place = 0; !timeline.has_entries() && place < moves.size(); ++place) at_risk += people(place);
  for (Index point = 0, place = 0; point < points; ++point) {
    curve.rows_at_risk[point] = at_risk;
    curve.weight_at_risk[point] = table.at_risk(curve.steps[point], arm);
    for (; place < moves.size() && moves.step(place) == curve.steps[point]; ++place) {
      const Exit exit = moves.exit(place);
      at_risk -= moves.sign(place) * people(place);
      curve.rows_with_event[point] +=
          people(place) * indicator(kind == CurveKind::kRisk ? exit == Exit::kEvent : exit != Exit::kCensored);
    }
  }
  return curve;
}

// Each arm's curve at every step, for replicates.
class WholeCurves : public TableEstimator {
 public:
  WholeCurves(FollowUp follow_up, CurveKind kind) : TableEstimator(std::move(follow_up)), kind_(kind) {}

  Index parameters(int arms) const override { return arms * timeline().steps(); }

 private:
  struct Points : TableEstimate {
    Points(const RiskTable& table, CurveKind kind) : TableEstimate(table.arms() * table.steps()) {
      for (int arm = 0; arm < table.arms(); ++arm) {
        values_.segment(arm * table.steps(), table.steps()) = table.curve(arm, kind);
      }
    }
    bool add_slopes(const RiskTable& /*table*/, Index /*parameter*/, TableSlopes& /*slopes*/) const override {
      throw std::logic_error("A whole curve's analytic variance is CurveVariance.");
    }
  };

  std::unique_ptr<TableEstimate> summarise(const RiskTable& table, ThreadPool& /*pool*/) const override {
    return std::make_unique<Points>(table, kind_);
  }

  CurveKind kind_;
};

// It estimates nothing, but has the chain fit the model of dropout.
class DropoutOnly : public Estimator {
 public:
  explicit DropoutOnly(FollowUp follow_up) : follow_up_(std::move(follow_up)) {}

  Index parameters(int /*arms*/) const override { return 0; }
  std::vector<const NuisanceModel*> models() const override { return follow_up_.models(); }
  std::unique_ptr<Estimate> estimate(const FittedModels& /*models*/, const Weights& /*weights*/, Variance /*variance*/,
                                     const Context& /*context*/) const override {
    return std::make_unique<Nothing>();
  }

 private:
  struct Nothing : Estimate {
    const Vector& values() const override { return none; }
    void by_weight(Index /*parameter*/, Span /*rows*/, double* /*out*/) const override {}
    Vector none;
  };

  FollowUp follow_up_;
};

}  // namespace

std::vector<Curve> trace_curves(Problem problem, const FollowUp& follow_up, CurveKind kind, Variance variance,
                                const Context& context) {
  const int arms = problem.sample.arms;
  std::vector<Curve> curves(problem.weightings.size() * arms);
  problem.estimators = {std::make_shared<DropoutOnly>(follow_up)};
  AnalysisOptions options;
  options.variance = variance;
  options.on_weights = [&](Index weight, const FittedModels& models, const Weights& weights) {
    const RiskTable plain(*follow_up.timeline, models.sample(), weights.weight);
    std::optional<RiskTable> with_dropout;
    if (follow_up.dropout != nullptr) with_dropout.emplace(follow_up.table(models, weights));
    std::unique_ptr<CurveVariance> variances;
    if (variance != Variance::kNone) {
      variances = std::make_unique<CurveVariance>(plain, kind, models, weights, problem.units, context);
    }
    context.pool.run(arms, [&](Index which) {
      const auto arm = static_cast<int>(which);
      const Moves moves(plain, arm);
      Curve& curve = curves[weight * arms + arm] = count_points(plain, arm, kind, moves);
      const Vector levels = (with_dropout ? *with_dropout : plain).curve(arm, kind);
      for (Index point = 0; point < curve.estimate.size(); ++point) curve.estimate[point] = levels[curve.steps[point]];
      if (variances) variances->fill(curve, arm, moves);
    });
  };
  analyse(problem, options, context);
  return curves;
}

std::vector<Curve> replicate_curves(Problem problem, const FollowUp& follow_up, CurveKind kind,
                                    const Replication& replication, const std::vector<double>& scales,
                                    bool about_estimate, std::atomic<Index>& done, const Context& context) {
  std::vector<Curve> curves = trace_curves(problem, follow_up, kind, Variance::kNone, context);
  std::vector<Spread> spreads;
  spreads.reserve(curves.size());
  for (const Curve& curve : curves) spreads.emplace_back(curve.estimate);

  problem.estimators = {std::make_shared<WholeCurves>(follow_up, kind)};
  const Reducer reduce = [&](Index replicate, const Vector& estimates) {
    for (std::size_t which = 0; which < curves.size(); ++which) {
      const std::vector<Index>& steps = curves[which].steps;
      const double* levels = estimates.data() + which * follow_up.timeline->steps();
      Vector points(steps.size());
      for (Index point = 0; point < points.size(); ++point) points[point] = levels[steps[point]];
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

std::vector<Vector> dropout_factors(Problem problem, const FollowUp& follow_up, double time, const Context& context) {
  const Timeline& timeline = *follow_up.timeline;
  const Index last = (std::isfinite(time) ? timeline.steps_through(time) : timeline.steps()) - 1;
  std::vector<Vector> factors(problem.weightings.size());
  problem.estimators = {std::make_shared<DropoutOnly>(follow_up)};
  AnalysisOptions options;
  options.variance = Variance::kNone;
  options.on_weights = [&](Index weight, const FittedModels& models, const Weights& /*weights*/) {
    const auto& fit = static_cast<const DropoutFit&>(models.of(*follow_up.dropout));
    factors[weight].resize(problem.sample.rows);
    for (Index row = 0; row < problem.sample.rows; ++row) {
      const ArmDropout& own = fit.arm(problem.sample.arm(row));
      const Index first = timeline.first_step(row), reached = std::clamp(last, first, timeline.step(row));
      factors[weight][row] = std::exp(fit.hazard(row) * (own.baseline(reached) - own.baseline(first)));
    }
  };
  analyse(problem, options, context);
  return factors;
}

}  // namespace equipoise
