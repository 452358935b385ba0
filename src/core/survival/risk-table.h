// All that curves and a Cox model of the arm need to know of the rows.
#pragma once

#include <optional>
#include <vector>

#include "core/algebra.h"
#include "core/data/model-matrix.h"
#include "core/survival/timeline.h"

namespace equipoise {

class DropoutFit;

// Survival is free of every cause, by Kaplan and Meier. Risk is that of the event, by Aalen and Johansen.
enum class CurveKind { kSurvival, kRisk };

// Sums of weights, with a row for each step and a column for each arm. A row of weight zero is as good as absent.
class RiskTable {
 public:
  // `dropout`, if not null, raises each row's weight as time passes. All the arguments must outlive the table.
  RiskTable(const Timeline& timeline, const Sample& sample, const Vector& weight, const DropoutFit* dropout = nullptr);

  const Timeline& timeline() const { return timeline_; }
  const Sample& sample() const { return sample_; }
  const Vector& weight() const { return weight_; }
  const DropoutFit* dropout() const { return dropout_; }
  Index steps() const { return events_.rows(); }
  int arms() const { return sample_.arms; }
  bool counts(Index row, int arm) const { return sample_.arm(row) == arm && weight_[row] > 0; }

  double events(Index step, Index arm) const { return events_(step, arm); }
  double competing(Index step, Index arm) const { return competing_.size() > 0 ? competing_(step, arm) : 0; }
  double failures(Index step, Index arm) const { return events(step, arm) + competing(step, arm); }
  // Those at risk at the step who have no event of any cause there. It is exactly zero if there are none.
  double survivors(Index step, Index arm) const { return survivors_(step, arm); }
  double at_risk(Index step, Index arm) const { return failures(step, arm) + survivors(step, arm); }
  // With dropout, the derivative of that in the step's baseline hazard of dropout.
  double at_risk_slope(Index step, Index arm) const { return at_risk_slopes_(step, arm); }

  // The first and last steps at which an arm has anyone at risk.
  Index first_step(int arm) const { return first_step_[arm]; }
  Index last_step(int arm) const { return last_step_[arm]; }
  // The step at which an arm is first left with nobody, if others enter later. Its curve says nothing past that.
  std::optional<Index> gap(int arm) const;

  // An arm's curve, just after each step. It stays level past the arm's last time.
  Vector curve(int arm, CurveKind kind) const;

 private:
  void add_exit(Index row, double weight);
  void sum_survivors();
  void sum_with_dropout(int arm);

  const Timeline& timeline_;
  const Sample& sample_;
  const Vector& weight_;
  const DropoutFit* dropout_;
  Matrix events_, competing_, survivors_, at_risk_slopes_;
  std::vector<Index> first_step_, last_step_;
};

}  // namespace equipoise
