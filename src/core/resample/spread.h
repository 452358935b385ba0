// A reducer for more estimates than could be kept: the scaled sum of their squared deviations, from running sums.
#pragma once

#include <utility>

#include "core/algebra.h"

namespace equipoise {

class Spread {
 public:
  explicit Spread(Vector estimates)
      : estimates_(std::move(estimates)), plain_(Vector::Zero(estimates_.size())), scaled_(plain_), squares_(plain_) {}

  // A replicate that failed is counted, and left out.
  void add(const Eigen::Ref<const Vector>& replicate, double scale) {
    if (replicate.size() == 0 || replicate.hasNaN()) {
      ++failed_;
    } else if (scale != 0) {
      const Vector deviation = replicate - estimates_;
      count_ += 1;
      scales_ += scale;
      plain_ += deviation;
      scaled_ += scale * deviation;
      squares_ += scale * deviation.cwiseAbs2();
    }
  }

  // Deviations are from the estimates, or else from the mean of the replicates whose scale is not zero.
  Vector sum_of_squares(bool about_estimates) const {
    if (about_estimates) return squares_;
    const Vector mean = plain_ / count_;
    return (squares_ + mean.cwiseProduct(scales_ * mean - 2 * scaled_)).cwiseMax(0.0);
  }

  int failed() const { return failed_; }

 private:
  Vector estimates_, plain_, scaled_, squares_;
  double count_ = 0, scales_ = 0;
  int failed_ = 0;
};

}  // namespace equipoise
