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

  // The response that a predictor explains: among categories, the indicator of its own.
  Column response_of(Index predictor) const {
    if (family->predictors() == 1 || response.integers == nullptr) return response;
    return {response.integers, static_cast<int>(predictor) + 2};
  }
};

}  // namespace equipoise
