// The small-sample variance is the sum of d d' over the units, where d = (A - A_g / 2)^-1 psi_g, and psi_g and A_g are
// the unit's parts of the stacked equations and of their Jacobian. With 0 for the half it is the sandwich, and with 1
// Mancl and DeRouen's, which is too wide.
//
// The stack is triangular, so each model's part of d can be found by itself. Call s = x'd the shift that this gives a
// row's predictors. Then d = A^-1 times the unit's sum of (r + c s / 2) x: the plain step, from other residuals. So the
// backward pass serves as it is, with those residuals, less half the shift of the unit's own rows.
#pragma once

#include <exception>
#include <map>
#include <vector>

#include "core/chain/nuisance-model.h"
#include "core/data/units.h"

namespace equipoise {

// A link can't give each unit's part of its Jacobian.
struct NoLeverages : std::exception {};

// Both have a row for each row of the data, and a column for each of a model's predictors.
struct HalfSteps {
  Matrix residuals;  // r + c s / 2
  Matrix shifts;     // -s / 2
  // The rows of leverage 1, and one row of each cluster that has it.
  std::vector<Index> saturated;
};

// The half steps of one set of fits, each computed when it is first needed.
class Leverages {
 public:
  explicit Leverages(const Units& units) : units_(units) {}

  const Units& units() const { return units_; }
  const HalfSteps& of(const Equations& equations, const Context& context);

  // Throws a Failure if a model of the outcome passes through a unit, whatever its outcomes are: its residuals would
  // then hide its variance. A cluster with rows in several arms has a contrast of its own, and is no such unit.
  void require_residuals(const Equations& equations, const Sample& sample, const Context& context);

 private:
  Units units_;
  std::map<const Equations*, HalfSteps> steps_;
};

}  // namespace equipoise
