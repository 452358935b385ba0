#include "core/model/quasi-family.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace equipoise {
namespace {

constexpr double kPi = 3.141592653589793;

// The mean, 1 less it, and its first two derivatives in the predictor.
struct MeanCurve {
  double mean, complement, slope, bend;
};

struct MeanLink {
  MeanCurve (*at)(double eta);
  double (*of)(double mean);
  bool has_units;  // Whether the predictor is in a power of the response's units.
};

MeanCurve power_curve(double eta, double power) {
  const double mean = eta > 0 ? std::pow(eta, power) : std::numeric_limits<double>::quiet_NaN();
  return {mean, 1 - mean, power * mean / eta, power * (power - 1) * mean / (eta * eta)};
}

MeanCurve identity_curve(double eta) { return {eta, 1 - eta, 1, 0}; }

MeanCurve log_curve(double eta) {
  const double mean = std::exp(eta);
  return {mean, -std::expm1(eta), mean, mean};
}

MeanCurve logit_curve(double eta) {
  const double mean = 1 / (1 + std::exp(-eta)), complement = 1 / (1 + std::exp(eta));
  return {mean, complement, mean * complement, mean * complement * (complement - mean)};
}

// Here and below, the predictor stops short of where a probability underflows.
MeanCurve probit_curve(double predictor) {
  const double eta = std::clamp(predictor, -25.0, 25.0), density = std::exp(-eta * eta / 2) / std::sqrt(2 * kPi);
  return {std::erfc(-eta / std::sqrt(2.0)) / 2, std::erfc(eta / std::sqrt(2.0)) / 2, density, -eta * density};
}

MeanCurve cloglog_curve(double predictor) {
  const double hazard = std::exp(std::clamp(predictor, -300.0, 5.7)), complement = std::exp(-hazard);
  return {-std::expm1(-hazard), complement, hazard * complement, hazard * complement * (1 - hazard)};
}

MeanCurve cauchit_curve(double eta) {
  const double spread = 1 + eta * eta;
  return {std::atan2(1, -eta) / kPi, std::atan2(1, eta) / kPi, 1 / (kPi * spread), -2 * eta / (kPi * spread * spread)};
}

double logit_of(double mean) { return std::log(mean / (1 - mean)); }

const MeanLink& find_link(const std::string& name) {
  static const std::map<std::string, MeanLink> kLinks{
      {"identity", {identity_curve, [](double mean) { return mean; }, true}},
      {"log", {log_curve, [](double mean) { return std::log(mean); }, false}},
      {"logit", {logit_curve, logit_of, false}},
      {"probit", {probit_curve, [](double mean) { return logit_of(mean) / 1.7; }, false}},
      {"cloglog", {cloglog_curve, [](double mean) { return std::log(-std::log1p(-mean)); }, false}},
      {"cauchit", {cauchit_curve, [](double mean) { return std::tan(kPi * (mean - 0.5)); }, false}},
      {"inverse", {[](double eta) { return power_curve(eta, -1); }, [](double mean) { return 1 / mean; }, true}},
      {"sqrt", {[](double eta) { return power_curve(eta, 2); }, [](double mean) { return std::sqrt(mean); }, true}},
      {"1/mu^2",
       {[](double eta) { return power_curve(eta, -0.5); }, [](double mean) { return 1 / (mean * mean); }, true}}};
  return kLinks.at(name);
}

// The variance, its derivative in the mean, and the quasi-likelihood of a response.
struct Spread {
  double variance, slope, likelihood;
};

// The variance is the mean to this power. The binomial's is none.
constexpr int kBinomialVariance = -1;

Spread spread_at(int power, const MeanCurve& curve, double y) {
  const double mean = curve.mean;
  switch (power) {
    case 0:
      return {1, 0, -(y - mean) * (y - mean) / 2};
    case 1:
      return {mean, 1, y * std::log(mean) - mean};
    case 2:
      return {mean * mean, 2 * mean, -y / mean - std::log(mean)};
    case 3:
      return {mean * mean * mean, 3 * mean * mean, (1 - y / (2 * mean)) / mean};
    default:
      return {mean * curve.complement, curve.complement - mean,
              y * std::log(mean) + (1 - y) * std::log(curve.complement)};
  }
}

class QuasiFamily : public Family {
 public:
  QuasiFamily(const MeanLink& link, int power, Curvature curvature)
      : link_(link), power_(power), curvature_(curvature) {}

  // A long step in the response's own units is no sign of separation.
  bool is_quadratic() const override { return link_.has_units; }
  std::vector<double> intercepts(const std::vector<double>& means) const override { return {link_.of(means[0])}; }

  double unit(double mean, double mean_square) const override {
    if (power_ == kBinomialVariance) return 1;
    return power_ == 0 ? mean_square : std::pow(mean, 2 - power_);
  }

  // A mean outside its range gives NaN, from which the solver steps back.
  double evaluate(const Kernels& /*kernels*/, LikelihoodTerms& terms, Index rows) const override {
    double sum = 0;
    for (Index i = 0; i < rows; ++i) {
      const double y = terms.response()[i], m = terms.multiplier()[i];
      const MeanCurve curve = link_.at(terms.predictor[0][i]);
      const Spread spread = spread_at(power_, curve, y);
      const double error = power_ == kBinomialVariance ? y * curve.complement - (1 - y) * curve.mean : y - curve.mean;
      const double gain = curve.slope / spread.variance;
      const double drift =
          curvature_ == Curvature::kObserved ? curve.bend / spread.variance - gain * gain * spread.slope : 0;
      terms.residual[0][i] = m * error * gain;
      terms.curvature[0][i] = m * (curve.slope * gain - error * drift);
      sum += spread.variance > 0 ? m * spread.likelihood : std::numeric_limits<double>::quiet_NaN();
    }
    zero_padding(terms.residual[0], rows);
    zero_padding(terms.curvature[0], rows);
    return sum;
  }

  void predict(const Kernels& /*kernels*/, const Panel& predictor, Index rows, Panel& fitted) const override {
    std::transform(predictor[0], predictor[0] + rows, fitted[0], [this](double eta) { return link_.at(eta).mean; });
  }

 private:
  const MeanLink& link_;
  int power_;
  Curvature curvature_;
};

}  // namespace

std::shared_ptr<const Family> make_quasi_family(const std::string& link, const std::string& variance,
                                                Curvature curvature) {
  static const std::map<std::string, int> kPowers{
      {"constant", 0}, {"mu", 1}, {"mu^2", 2}, {"mu^3", 3}, {"mu(1-mu)", kBinomialVariance}};
  return std::make_shared<QuasiFamily>(find_link(link), kPowers.at(variance), curvature);
}

}  // namespace equipoise
