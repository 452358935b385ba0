#include "core/model/family.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace equipoise {
namespace {

// A response of all zeros has no finite intercept. Start near it, and let the solver find the separation.
constexpr double kSmallestMean = 1e-8;

double log_odds(double mean) { return std::log(std::max(mean, kSmallestMean) / std::max(1 - mean, kSmallestMean)); }

class Logit : public Family {
 public:
  Index means() const override { return 2; }
  std::vector<double> intercepts(const std::vector<double>& means) const override { return {log_odds(means[0])}; }

  double evaluate(const Kernels& kernels, LikelihoodTerms& terms, Index rows) const override {
    return kernels.logistic(terms.predictor[0], terms.response(), terms.multiplier(), padded_rows(rows),
                            terms.residual[0], terms.curvature[0]);
  }

  void predict(const Kernels& kernels, const Panel& predictor, Index rows, Panel& fitted) const override {
    kernels.probabilities(predictor[0], padded_rows(rows), fitted[0], fitted[1]);
  }
};

// The standard normal distribution below x.
struct NormalTail {
  explicit NormalTail(double x) {
    const double log_density = -0.5 * x * x - 0.9189385332046728;
    if (x > -30) {
      const double smaller = 0.5 * std::erfc(std::abs(x) * 0.7071067811865476);
      probability = x < 0 ? smaller : 1 - smaller;
      log_probability = x < 0 ? std::log(smaller) : std::log1p(-smaller);
      hazard = std::exp(log_density) / probability;
      return;
    }
    // erfc() soon underflows here, where Laplace's continued fraction is exact to rounding.
    hazard = -x;
    for (int depth = 8; depth > 0; --depth) hazard = depth / hazard - x;
    log_probability = log_density - std::log(hazard);
    probability = std::exp(std::max(log_probability, -700.0));
  }

  double probability;
  double log_probability;
  double hazard;  // The density over the probability.
};

// For a response of 0 or 1. The curvature is the observed information.
class Probit : public Family {
 public:
  Index means() const override { return 2; }
  bool is_canonical() const override { return false; }
  std::vector<double> intercepts(const std::vector<double>& means) const override { return {log_odds(means[0]) / 1.7}; }

  double evaluate(const Kernels& /*kernels*/, LikelihoodTerms& terms, Index rows) const override {
    double sum = 0;
    for (Index i = 0; i < padded_rows(rows); ++i) {
      const double sign = 2 * terms.response()[i] - 1, x = sign * terms.predictor[0][i], m = terms.multiplier()[i];
      const NormalTail tail(x);
      terms.residual[0][i] = m * sign * tail.hazard;
      terms.curvature[0][i] = m * tail.hazard * (tail.hazard + x);
      sum += m * tail.log_probability;
    }
    return sum;
  }

  void predict(const Kernels& /*kernels*/, const Panel& predictor, Index rows, Panel& fitted) const override {
    for (Index i = 0; i < rows; ++i) {
      const double eta = predictor[0][i];
      const NormalTail smaller(-std::abs(eta));
      fitted[eta < 0 ? 1 : 0][i] = smaller.probability;
      fitted[eta < 0 ? 0 : 1][i] = 1 - smaller.probability;
      fitted[2][i] = smaller.hazard / (1 - smaller.probability);
    }
  }
};

class Gaussian : public Family {
 public:
  bool is_quadratic() const override { return true; }
  std::vector<double> intercepts(const std::vector<double>& means) const override { return means; }
  double unit(double /*mean*/, double mean_square) const override { return mean_square > 0 ? mean_square : 1; }
  double variance(double /*mean*/) const override { return 1; }

  double evaluate(const Kernels& /*kernels*/, LikelihoodTerms& terms, Index rows) const override {
    double sum = 0;
    for (Index i = 0; i < padded_rows(rows); ++i) {
      const double error = terms.response()[i] - terms.predictor[0][i], m = terms.multiplier()[i];
      terms.residual[0][i] = m * error;
      terms.curvature[0][i] = m;
      sum -= 0.5 * m * error * error;
    }
    return sum;
  }

  void predict(const Kernels& /*kernels*/, const Panel& predictor, Index rows, Panel& fitted) const override {
    std::copy_n(predictor[0], rows, fitted[0]);
  }
};

class Poisson : public Family {
 public:
  std::vector<double> intercepts(const std::vector<double>& means) const override {
    return {std::log(means[0] > 0 ? means[0] : kSmallestMean)};
  }
  double unit(double mean, double /*mean_square*/) const override { return mean > 0 ? mean : 1; }
  double variance(double mean) const override { return mean; }

  double evaluate(const Kernels& /*kernels*/, LikelihoodTerms& terms, Index rows) const override {
    double sum = 0;
    for (Index i = 0; i < rows; ++i) {
      const double eta = terms.predictor[0][i], mean = std::exp(eta), y = terms.response()[i],
                   m = terms.multiplier()[i];
      terms.residual[0][i] = m * (y - mean);
      terms.curvature[0][i] = m * mean;
      sum += m * (y * eta - mean);
    }
    zero_padding(terms.residual[0], rows);
    zero_padding(terms.curvature[0], rows);
    return sum;
  }

  void predict(const Kernels& /*kernels*/, const Panel& predictor, Index rows, Panel& fitted) const override {
    std::transform(predictor[0], predictor[0] + rows, fitted[0], [](double eta) { return std::exp(eta); });
  }
};

}  // namespace

std::shared_ptr<const Family> make_family(const std::string& name) {
  if (name == "logit" || name == "binomial") return std::make_shared<Logit>();
  if (name == "probit") return std::make_shared<Probit>();
  if (name == "gaussian") return std::make_shared<Gaussian>();
  if (name == "poisson") return std::make_shared<Poisson>();
  throw std::invalid_argument("Unknown family: " + name);
}

}  // namespace equipoise
