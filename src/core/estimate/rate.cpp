#include "core/estimate/rate.h"

#include <utility>

#include "core/estimate/implicit-means.h"

namespace equipoise {
namespace {

class ArmRates : public ImplicitMeans {
 public:
  ArmRates(Vector rates, Vector total_times, const double* person_time, const Sample& sample, const Weights& weights)
      : ImplicitMeans(std::move(rates)),
        total_times_(std::move(total_times)),
        person_time_(person_time),
        sample_(sample),
        weights_(weights) {}

  // A row's share of its arm's person-time.
  bool leverage(Index arm, Span rows, double* out) const override {
    for (Index i = rows.first; i < rows.end(); ++i) {
      *out++ = indicator(sample_.arm(i) == arm) * weights_.weight[i] * person_time_[i] / total_times_[arm];
    }
    return true;
  }

 private:
  Vector total_times_;
  const double* person_time_;
  const Sample& sample_;
  const Weights& weights_;
};

class Rate : public Estimator {
 public:
  Rate(const double* events, const double* person_time, double per)
      : events_(events), person_time_(person_time), per_(per) {}

  std::unique_ptr<Estimate> estimate(const FittedModels& models, const Weights& weights, Variance variance,
                                     const Context& context) const override {
    const Sample& sample = models.sample();
    Vector rates(sample.arms), total_times(sample.arms), slopes(sample.arms);
    for (int arm = 0; arm < sample.arms; ++arm) {
      const auto sum_of = [&](const double* values) {
        return context.kernels.sum_arm(sample.arm_codes, sample.rows, arm + 1, weights.weight.data(), values);
      };
      const ArmSums times = sum_of(person_time_);
      if (times.products == 0) throw Failure("no_person_time", arm);
      total_times[arm] = times.products;
      rates[arm] = sum_of(events_).products / times.products;
      slopes[arm] = per_ * times.total / times.products;
    }
    auto result = std::make_unique<ArmRates>(per_ * rates, total_times, person_time_, sample, weights);
    if (variance == Variance::kNone) return result;

    Vector excess(sample.rows);
    for (Index i = 0; i < sample.rows; ++i) excess[i] = events_[i] - rates[sample.arm(i)] * person_time_[i];
    result->set_terms(std::move(excess), models, weights, variance, context);
    result->set_slopes(slopes);
    return result;
  }

 private:
  const double* events_;
  const double* person_time_;
  double per_;
};

}  // namespace

SharedEstimator make_rate(const double* events, const double* person_time, double per) {
  return std::make_shared<Rate>(events, person_time, per);
}

}  // namespace equipoise
