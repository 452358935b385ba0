// The two designs of Zhou, Matsouaka and Thomas (2020). R/study-design.R has their coefficients and columns' names.
#pragma once

#include "core/resample/random.h"
#include "core/study/draw.h"

namespace equipoise {

// A row of either design is a function of this many standard normal values.
inline constexpr Index kNormalsPerRow = 4;

struct Scenario {
  enum class Kind { kOmission, kTransformation };
  Kind kind = Kind::kOmission;
  Vector score;   // The intercept, then the coefficients of the leading covariates.
  Vector effect;  // The coefficients of 1, e and e^2.
};

// Before they are treated.
struct People {
  Matrix covariates;
  Vector score;
  Vector baseline;  // The mean outcome without treatment.
  Vector effect;
};

People make_people(const Scenario& scenario, const Matrix& normals);
People draw_people(const Scenario& scenario, Index rows, Random& random);

// Draws their treatments and outcomes.
Draw observe(People people, Random& random);

}  // namespace equipoise
