// Predictions that are given, or come from a learner. They have no equations, so the variances treat them as known.
#pragma once

#include <functional>
#include <utility>

#include "core/chain/nuisance-model.h"

namespace equipoise {

class KnownModel : public NuisanceModel {
 public:
  using Predict = std::function<Matrix(const FitRequest&)>;
  explicit KnownModel(Predict predict) : predict_(std::move(predict)) {}

  std::unique_ptr<const FittedModel> fit(const FitRequest& request, const Context& /*context*/) const override {
    return std::make_unique<Predictions>(predict_(request));
  }

 private:
  struct Predictions : FittedModel {
    explicit Predictions(Matrix given) : values(std::move(given)) {}
    const Matrix& predictions() const override { return values; }
    Matrix values;
  };

  Predict predict_;
};

}  // namespace equipoise
