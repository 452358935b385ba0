// A value for each arm at which the weighted mean of some terms is constant, as that of D - rate * T is. So its
// derivatives are those of that mean, with the value held, times a slope.
#pragma once

#include <utility>

#include "core/estimate/mean.h"

namespace equipoise {

class ImplicitMeans : public Estimate {
 public:
  explicit ImplicitMeans(Vector values) : values_(std::move(values)), slopes_(Vector::Ones(values_.size())) {}

  // Only a variance needs these.
  void set_terms(Vector terms, const FittedModels& models, const Weights& weights, Variance variance,
                 const Context& context) {
    terms_ = std::move(terms);
    estimator_ = make_mean(terms_.data(), true);
    means_ = estimator_->estimate(models, weights, variance, context);
  }
  void set_slopes(Vector slopes) { slopes_ = std::move(slopes); }

  const Vector& values() const override { return values_; }

  void by_weight(Index arm, Span rows, double* out) const override {
    means_->by_weight(arm, rows, out);
    Eigen::Map<Vector>(out, rows.size) *= slopes_[arm];
  }

  bool leverage(Index arm, Span rows, double* out) const override { return means_->leverage(arm, rows, out); }

 private:
  Vector values_;
  Vector slopes_;
  Vector terms_;
  SharedEstimator estimator_;
  std::unique_ptr<Estimate> means_;
};

}  // namespace equipoise
