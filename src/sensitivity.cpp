// The binding that shows the sensitivity analyses what one weight is made of.
#include <vector>

#include "core/sensitivity/shifts.h"
#include "problem.h"

namespace equipoise {
namespace {

struct WeightParts {
  Vector multiplier, tilt, movable, fitted;
  Matrix scores;
  bool has_factors = false;
};

// Each row's prediction from its own arm's outcome model. Empty unless each arm has one.
Vector own_predictions(const Problem& problem, const FittedModels& models) {
  const std::vector<const NuisanceModel*> by_arm = problem.estimators.at(0)->models();
  if (static_cast<int>(by_arm.size()) != problem.sample.arms) return {};
  Vector fitted(problem.sample.rows);
  for (int arm = 0; arm < problem.sample.arms; ++arm) {
    const Matrix& all = models.of(*by_arm[arm]).predictions();
    for (Index row = 0; row < fitted.size(); ++row) {
      if (problem.sample.arm(row) == arm) fitted[row] = all(row, all.cols() - 1);
    }
  }
  return fitted;
}

WeightParts take_apart(const Problem& problem, const Context& context) {
  WeightParts parts;
  AnalysisOptions options;
  options.variance = Variance::kNone;
  options.on_weights = [&](Index /*weight*/, const FittedModels& models, const Weights& weights) {
    parts.fitted = own_predictions(problem, models);
    parts.multiplier = Eigen::Map<const Vector>(models.sample().multipliers, problem.sample.rows);
    parts.movable = weights.weight.cwiseProduct(movable_shares(models, weights));
    parts.scores = models.of(*weights.score.model).predictions();
    // An orthogonal estimate's own tilts are not h.
    parts.tilt = weights.weight;
    for (Index row = 0; row < parts.tilt.size(); ++row) {
      const int arm = problem.sample.arm(row);
      parts.tilt[row] *= parts.scores(row, arm) / weights.arm_scales[arm];
    }
    for (const Slopes& factor : weights.factors) parts.has_factors |= !factor.scales_arms;
  };
  analyse(problem, options, context);
  return parts;
}

}  // namespace
}  // namespace equipoise

// For a problem with one weight. The vectors are empty if it fails.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_weight_parts(SEXP problem, SEXP runtime) {
  using namespace equipoise;
  using Rcpp::_;
  const WeightParts parts = take_apart(unpack_problem(problem), Runtime(runtime).context());
  return Rcpp::List::create(_["multiplier"] = to_r(parts.multiplier), _["tilt"] = to_r(parts.tilt),
                            _["movable"] = to_r(parts.movable), _["fitted"] = to_r(parts.fitted),
                            _["scores"] = to_r(parts.scores), _["has_factors"] = parts.has_factors);
}
