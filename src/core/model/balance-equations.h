// The equations of a balancing score, at any coefficients. With w a row's weight and m its multiplier, predictor k has
//
//   r_k = w 1(arm k + 1) - w 1(arm 0)   between arms, and   r_k = w 1(arm k) - m   against the whole sample.
//
// The tilt gives w with its slopes, so every tilt has a balancing score without more code.
#pragma once

#include <memory>

#include "core/model/balancing.h"
#include "core/model/family.h"

namespace equipoise {

// Sums over rows, in the working columns.
struct Imbalance {
  Vector totals;    // Of r_k x, predictor by predictor.
  Matrix jacobian;  // Minus their derivative.
  double weight;    // The mean of the arms' total weights.
};

class BalanceEquations : public Equations {
 public:
  // The columns must outlive it.
  BalanceEquations(WorkingColumns columns, const Sample& sample, Balancing method, std::unique_ptr<Tilt> tilt);

  // Moves the scores and the weights to these coefficients.
  Imbalance move_to(const Vector& coefficients, const Context& context);
  const Matrix& scores() const { return scores_; }

  Index predictors() const override { return sample_.arms - (method_ == Balancing::kArms ? 1 : 0); }
  WorkingColumns columns() const override { return columns_; }
  void residuals(const Kernels& kernels, Span rows, Panel& out) const override;
  void to_predictors(Span rows, Panel& derivatives) const override;
  bool curvatures(const Kernels& kernels, const Block& block, Span rows, Panel& out) const override;

 private:
  void predict(const Vector& coefficients, Span chunk, const Context& context);
  void add_chunk(Span chunk, double* sums, const Context& context);
  // Multiplies values by the sign with which each row's weight enters r_k.
  void apply_signs(const double* values, Index k, Span rows, double* out) const;

  WorkingColumns columns_;
  Sample sample_;
  Balancing method_;
  std::unique_ptr<Tilt> tilt_;
  std::shared_ptr<const Family> family_;
  Matrix scores_;
  Weights weights_;
};

}  // namespace equipoise
