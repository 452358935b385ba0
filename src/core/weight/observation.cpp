#include "core/weight/observation.h"

#include <algorithm>
#include <utility>

#include "core/model/regression.h"

namespace equipoise {
namespace {

class Recoded : public NuisanceModel {
 public:
  Recoded(SharedModel model, const int* arm_codes) : model_(std::move(model)), arm_codes_(arm_codes) {}

  std::unique_ptr<const FittedModel> fit(const FitRequest& request, const Context& context) const override {
    FitRequest own = request;
    own.sample.arm_codes = arm_codes_;
    return model_->fit(own, context);
  }

 private:
  SharedModel model_;
  const int* arm_codes_;
};

class Observation : public WeightFactor {
 public:
  Observation(SharedModel model, const int* seen) : model_(std::move(model)), seen_(seen) {}

  const NuisanceModel& model() const override { return *model_; }

  void evaluate(const FittedModel& fit, const Sample& /*sample*/, Span rows, double* factor,
                Panel& log_slopes) const override {
    const Matrix& chances = fit.predictions();
    for (Index i = 0; i < rows.size; ++i) {
      const Index row = rows.first + i;
      factor[i] = seen_[row] != 0 ? 1 / chances(row, 1) : 0;
      log_slopes[0][i] = -chances(row, 0);
    }
  }

  ObservationSummary summarise(const FittedModel& fit, const Sample& sample) const {
    double least_seen = 1, least = 1;
    for (Index row = 0; row < sample.rows; ++row) {
      if (sample.multipliers[row] == 0) continue;
      const double chance = fit.predictions()(row, 1);
      least = std::min(least, chance);
      if (seen_[row] != 0) least_seen = std::min(least_seen, chance);
    }
    return {fit.summary().value_or(ModelSummary{}), 1 / least_seen, least};
  }

 private:
  SharedModel model_;
  const int* seen_;
};

}  // namespace

std::shared_ptr<const WeightFactor> make_observation(ModelMatrix matrix, const int* seen, const int* at_risk) {
  Glm glm{std::move(matrix), make_family("logit"), Column(seen)};
  if (at_risk == nullptr) return std::make_shared<Observation>(make_regression(std::move(glm)), seen);
  return std::make_shared<Observation>(with_arm_codes(make_regression(std::move(glm), 0), at_risk), seen);
}

SharedModel with_arm_codes(SharedModel model, const int* arm_codes) {
  return std::make_shared<Recoded>(std::move(model), arm_codes);
}

std::optional<ObservationSummary> summarise_observation(const Weighting& weighting, const FittedModels& models) {
  for (const auto& factor : weighting.factors) {
    const auto* observation = dynamic_cast<const Observation*>(factor.get());
    const FittedModel* fit = observation != nullptr ? models.find(observation->model()) : nullptr;
    if (fit != nullptr) return observation->summarise(*fit, models.sample());
  }
  return {};
}

}  // namespace equipoise
