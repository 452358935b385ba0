// An estimator is a function of the rows' weights and tilts, and of any models' predictions, with its derivatives in
// them. Its influence values, and from those every kind of variance, follow without more code.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/chain/fitted-models.h"
#include "core/chain/weight-factor.h"

namespace equipoise {

enum class Variance {
  kNone,
  kSandwich,
  kZhou2020,    // Each arm's sum of weights is replaced by the sum of the tilts.
  kFixed,       // The weights are treated as known.
  kSmallSample  // See leverage.h.
};

// Any number of parameters, under one weight. It may refer to the models and the weights that it came from.
// Its derivatives are asked for a block of rows at a time, on several threads at once.
class Estimate {
 public:
  virtual ~Estimate() = default;

  virtual const Vector& values() const = 0;
  // Why one parameter has no value, where the others may have theirs. Its value and derivatives are then ignored.
  virtual std::optional<Failure> failure(Index /*parameter*/) const { return {}; }
  // What a reader is told of any models that it fits under the weights.
  virtual std::vector<ModelSummary> summaries() const { return {}; }

  // Write a parameter's derivative in each row's weight, and in its tilt.
  virtual void by_weight(Index parameter, Span rows, double* out) const = 0;
  // Returns false, and writes nothing, if the values do not depend on the tilts.
  virtual bool by_tilt(Index /*parameter*/, Span /*rows*/, double* /*out*/) const { return false; }
  // Whether the values would change if all the weights of one arm were multiplied by a constant.
  virtual bool depends_on_arm_scales() const { return false; }

  // The models whose predictions it uses, each with the parameters that depend on it.
  struct Use {
    const NuisanceModel* model;
    Span parameters;
  };
  virtual std::vector<Use> uses() const { return {}; }
  // Writes a parameter's derivative in each row's canonical parameters of one of those models.
  virtual void by_prediction(const NuisanceModel& /*model*/, Index /*parameter*/, Span /*rows*/, Panel& /*out*/) const {
  }
  // A model with a baseline hazard has no Equations. This adds what each row's multiplier does through such a model to
  // the row's influence value.
  virtual void add_own_correction(Index /*parameter*/, Span /*rows*/, double* /*influence*/) const {}

  // A quantile has no derivatives. It gives those of the distribution function that it inverts, and then, from that
  // function's standard error, the factor that turns its influence values into the quantile's.
  virtual bool is_inverse() const { return false; }
  virtual double inverse_slope(Index /*parameter*/, double /*standard_error*/) const { return 1; }

  // The small-sample variance needs estimates that add up to this one, and whose parameters each solve an equation of
  // their own, as a weighted mean does.
  virtual std::vector<const Estimate*> addends() const { return {this}; }
  // Writes each row's share of that equation's derivative in its parameter, or returns false if there is no such
  // equation. The variance then takes a refit for each unit.
  virtual bool leverage(Index /*parameter*/, Span /*rows*/, double* /*out*/) const { return false; }
};

// What is estimated, such as each arm's mean outcome. It serves all weights and replicates, on any thread.
class Estimator {
 public:
  virtual ~Estimator() = default;

  virtual Index parameters(int arms) const { return arms; }
  virtual std::vector<const NuisanceModel*> models() const { return {}; }
  // May throw a Failure, which costs only its own parameters.
  virtual std::unique_ptr<Estimate> estimate(const FittedModels& models, const Weights& weights, Variance variance,
                                             const Context& context) const = 0;
};

using SharedEstimator = std::shared_ptr<const Estimator>;

}  // namespace equipoise
