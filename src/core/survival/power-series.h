// Sums of exp(r H) over rows and steps, without visiting each pair of them.
//
// exp(r H) is the sum over k of (r H)^k / k!. When H changes, every row's k-th term is multiplied by the same number,
// and so is their sum. So a sweep through the steps keeps one sum for each k, and touches a row only where it enters or
// leaves. All the terms are positive, and they are taken until they fall below rounding error: a few dozen at most.
#pragma once

#include <vector>

#include "core/algebra.h"

namespace equipoise {

class PowerSeries {
 public:
  // No exponent may exceed `largest`.
  explicit PowerSeries(double largest) : reciprocals_{1} {
    for (double term = 1, k = 1; term > kNegligible; ++k) {
      term *= largest / k;
      reciprocals_.push_back(1 / (k + 1));
    }
    sums_ = Vector::Zero(static_cast<Index>(reciprocals_.size()));
  }

  // A sum, and the same with its k-th term times k, which is its derivative in log H.
  struct Value {
    double sum = 0, slope = 0;
  };

  // Multiplies the k-th sum by ratio^k.
  void rescale(double ratio) {
    double power = 1;
    for (Index k = 0; k < sums_.size(); ++k) {
      sums_[k] *= power;
      power *= ratio;
    }
  }

  // Summing over rows, from the last step back: this adds weight * exp(exponent).
  void add_row(double weight, double exponent) {
    each_term(exponent, [&](Index k, double term) { sums_[k] += weight * term; });
  }
  Value total() const {
    Value value;
    for (Index k = 0; k < sums_.size(); ++k) add_to(value, k, sums_[k]);
    return value;
  }

  // Summing over steps, from the first on: for_row() is the sum of each step's amount times the row's exp(r H) there,
  // given its r H at the latest.
  void add_step(double amount) { sums_.array() += amount; }
  Value for_row(double exponent) const {
    Value value;
    each_term(exponent, [&](Index k, double term) { add_to(value, k, sums_[k] * term); });
    return value;
  }

 private:
  static constexpr double kNegligible = 1e-17;

  static void add_to(Value& value, Index k, double term) {
    value.sum += term;
    value.slope += static_cast<double>(k) * term;
  }

  template <class Visit>
  void each_term(double exponent, const Visit& visit) const {
    double term = 1;
    for (Index k = 0; k < sums_.size() && term > kNegligible; ++k) {
      visit(k, term);
      term *= exponent * reciprocals_[k];
    }
  }

  std::vector<double> reciprocals_;  // Of k + 1.
  Vector sums_;
};

}  // namespace equipoise
