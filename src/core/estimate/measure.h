// An estimator is a function of the rows' weights and tilts, with its derivatives in them.
// Its influence values, and from those every kind of variance, follow without more code.
#pragma once

#include <memory>

#include "core/estimate/stage.h"
#include "core/model/correction.h"
#include "core/tilt/tilt.h"

namespace equipoise {

enum class Variance {
  kNone,
  kSandwich,
  kZhou2020,  // Each arm's sum of weights is replaced by the sum of the tilts.
  kFixed      // The weights are treated as known.
};

// A value for each arm, under one weight. It may refer to the stage and the weights that it came from.
class Estimate {
 public:
  virtual ~Estimate() = default;

  virtual const Vector& values() const = 0;

  // Write the derivative of one arm's value in each row's weight, and in its tilt. They run on several threads at once.
  virtual void by_weight(int arm, Span rows, double* out) const = 0;
  // Returns false, and writes nothing, if the values do not depend on the tilts.
  virtual bool by_tilt(int /*arm*/, Span /*rows*/, double* /*out*/) const { return false; }

  // Whether the values would change if all the weights of one arm were multiplied by its share of the sample.
  virtual bool depends_on_arm_shares() const { return false; }
  // Adds the influence of any model besides the score's.
  virtual void add_own_influence(Influence /*influence*/, const Context& /*context*/) const {}
};

// What is estimated in each arm, such as the mean of the outcome. It serves all weights and replicates, on any thread.
class Measure {
 public:
  virtual ~Measure() = default;
  // May throw a Failure.
  virtual std::unique_ptr<Estimate> estimate(const Stage& stage, const Weights& weights, Variance variance,
                                             const Context& context) const = 0;
};

// The mean of the outcome, augmented if the stage has outcome models. Unless normalised, it is Horvitz and Thompson's.
std::shared_ptr<const Measure> make_mean(const double* outcome, bool normalize);

}  // namespace equipoise
