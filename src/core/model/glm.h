#pragma once

#include <memory>

#include "core/data/model-matrix.h"
#include "core/model/family.h"

namespace equipoise {

// A generalised linear model, for the score or for the outcome.
struct Glm {
  ModelMatrix matrix;
  std::shared_ptr<const Family> family;
  Column response;

  // The response that a predictor explains: with several, the indicator of its category.
  Column response_of(Index predictor) const {
    return family->predictors() == 1 ? response : Column(response.integers, static_cast<int>(predictor) + 2);
  }
};

}  // namespace equipoise
