#include "core/score/score.h"

#include <utility>

namespace equipoise {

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
