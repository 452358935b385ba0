// A Cox model of who is lost to follow-up, in each arm, with Breslow's ties and baseline hazard H. A row with relative
// hazard r is still followed just before a step with probability exp(-r (H - H at its entry)). Its weight at that step
// is divided by this.
#pragma once

#include <vector>

#include "core/chain/nuisance-model.h"
#include "core/survival/timeline.h"

namespace equipoise {

// `lost` is 1 for the rows whose exit is the model's event. It and the timeline must outlive the model.
struct DropoutData {
  const Timeline& timeline;
  ModelMatrix matrix;
  const int* lost;
};

// One arm's fit. A "jump" is a step at which it loses rows.
class ArmDropout : private Objective {
 public:
  // Throws a Failure if the fit does not converge.
  ArmDropout(const DropoutData& data, const Sample& sample, int arm, ThreadPool& pool);

  // H just before a step.
  double baseline(Index step) const { return cumulative_[jumps_before_[step]]; }
  // Writes r for the arm's rows that count.
  void write_hazards(Vector& by_row) const;

  // Adds what the log of each row's multiplier does to a parameter through this fit. The arguments are the parameter's
  // derivatives in each row's log r, and in baseline() at each step.
  void add_correction(const Vector& by_log_hazard, const Vector& by_baseline, double* influence) const;

 private:
  // A row that counts. It is at risk of the jumps from `from` to just before `to`.
  struct Member {
    int row, from, to;
    bool is_lost;
    double multiplier, offset;
  };

  Index size() const { return static_cast<Index>(members_.size()); }
  void list_members(const DropoutData& data, const Sample& sample, int arm);
  void load_columns(const ModelMatrix& matrix);
  bool drop_aliased_columns(const Matrix& information);
  // Sets the hazards and the risk sets, and returns the log-likelihood.
  double move_to(const Vector& coefficients);
  Sums at(const Vector& coefficients) override;

  ThreadPool& pool_;
  std::vector<int> jumps_before_;  // For each step, and one more.
  std::vector<Member> members_;
  Matrix columns_;  // A column for each member, with its covariates scaled to within [-1, 1].
  Vector hazards_;
  // For each jump: the multipliers of the rows lost, and the risk set's total hazard and mean covariates.
  Vector lost_, at_risk_;
  Matrix means_;
  Vector cumulative_;  // H after each number of jumps.
  Cholesky information_;
};

// Its predictions are each row's probability of being followed until it leaves.
class DropoutFit : public FittedModel {
 public:
  DropoutFit(const DropoutData& data, const Sample& sample, ThreadPool& pool);

  const Matrix& predictions() const override { return followed_; }
  const ArmDropout& arm(int which) const { return arms_[which]; }
  double hazard(Index row) const { return hazards_[row]; }
  // The largest r H of any row at its exit.
  double largest_exponent() const { return largest_exponent_; }

 private:
  std::vector<ArmDropout> arms_;
  Vector hazards_;
  Matrix followed_;
  double largest_exponent_ = 0;
};

// Its fits are DropoutFits.
SharedModel make_dropout_model(DropoutData data);

}  // namespace equipoise
