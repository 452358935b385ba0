#include "core/score/score.h"

#include <utility>

namespace equipoise {

bool lacks_overlap(const Scores& scores, const Sample& sample) {
  constexpr double kVanishing = 1e-5;
  if (!scores.fit || scores.fit->solution.convergence != Convergence::kSeparated) return false;
  for (Index i = 0; i < sample.rows; ++i) {
    if (sample.multipliers[i] > 0 && scores.values().row(i).minCoeff() > kVanishing) return false;
  }
  return true;
}

ScoreModel regression_scores(Design design, const std::string& link, int arms, const int* arm_codes) {
  const auto model =
      std::make_shared<const Model>(arms == 2 ? Model{std::move(design), make_family(link), Column(arm_codes, 2)}
                                              : Model{std::move(design), make_multinomial(arms), Column(arm_codes)});
  return [model](const ScoreRequest& request, const Context& context) {
    const Fit* start = request.start != nullptr ? &*request.start->fit : nullptr;
    Fit fit = fit_model(*model, request.sample.multipliers, start, request.precision, context);
    Fitted fitted = predict(fit, context);
    return Scores{std::move(fitted), std::move(fit)};
  };
}

}  // namespace equipoise
