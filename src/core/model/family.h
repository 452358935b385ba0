// The likelihoods. One virtual call serves a whole block of rows.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/data/panel.h"

namespace equipoise {

// A block's inputs to a likelihood, and its derivatives in the linear predictors. The padding is all zeros.
struct LikelihoodTerms {
  explicit LikelihoodTerms(Index predictors)
      : predictor(predictors), observed(2), residual(predictors), curvature(predictors * (predictors + 1) / 2) {}

  double* response() { return observed[0]; }
  double* multiplier() { return observed[1]; }

  Panel predictor;
  Panel observed;
  Panel residual;   // The first derivatives, times the multiplier.
  Panel curvature;  // Minus the second, for the pairs (0,0), (0,1), (1,1), (0,2) and so on, times the multiplier.
};

class Family {
 public:
  virtual ~Family() = default;

  // With several predictors the response is a category from 1, and predictor k belongs to category k + 2.
  virtual Index predictors() const { return 1; }
  // The fitted values of a row: one mean, or a probability for each category. The predictors' own come last.
  virtual Index means() const { return 1; }
  virtual bool is_quadratic() const { return false; }
  virtual bool is_canonical() const { return true; }

  // The intercepts that fit these means of the response (of each predictor's category).
  virtual std::vector<double> intercepts(const std::vector<double>& response_means) const = 0;
  // The size of one row's log-likelihood, from the mean of the response and of its square.
  virtual double unit(double /*mean*/, double /*mean_square*/) const { return 1; }

  // Fills the residuals and the curvatures, and returns the log-likelihood.
  virtual double evaluate(const Kernels& kernels, LikelihoodTerms& terms, Index rows) const = 0;
  // Fills means() columns. A link that is not canonical adds one: the canonical parameter's slope in the predictor.
  virtual void predict(const Kernels& kernels, const Panel& predictor, Index rows, Panel& fitted) const = 0;
  // The slope of a single mean in its canonical parameter.
  virtual double variance(double mean) const { return mean * (1 - mean); }
};

// "logit" (or "binomial"), "probit", "gaussian" or "poisson".
std::shared_ptr<const Family> make_family(const std::string& name);

std::shared_ptr<const Family> make_multinomial(Index categories);

}  // namespace equipoise
