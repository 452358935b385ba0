// Cox's partial likelihood with the arm as the only covariate. It sees the rows only through a risk table.
#pragma once

#include <vector>

#include "core/model/cholesky.h"
#include "core/survival/estimators.h"
#include "core/survival/risk-table.h"

namespace equipoise {

// One factor of the likelihood: a weight of events, drawn from a risk set.
struct RiskSet {
  Index step;
  double weight;
  double gone;    // The part of the step's events that has already left the set.
  double parts;   // The number of sets that the step has.
  double hazard;  // The sum of the members' weights times their relative hazards.
  Vector shares;  // Each arm's part in that sum.
};

class PartialLikelihood {
 public:
  // Throws a Failure if the likelihood has no maximum.
  PartialLikelihood(const Timeline& timeline, const Sample& sample, const Vector& weight, Ties ties);

  struct Maximum {
    Vector log_hazards;    // The first is zero.
    Cholesky information;  // It skips the first arm.
  };
  Maximum maximise(ThreadPool& pool) const;

  // Calls visit(set) for each risk set, in order of time. Breslow has one for each step with events, and Efron one for
  // each tied event.
  template <class Visit>
  void each_risk_set(const Vector& log_hazards, const Visit& visit) const {
    const Vector hazards = log_hazards.array().exp();
    RiskSet set{0, 0, 0, 0, 0, Vector(arms_)};
    for (; set.step < static_cast<Index>(parts_.size()); ++set.step) {
      const int parts = parts_[set.step];
      for (int part = 0; part < parts; ++part) {
        set.parts = parts;
        set.gone = part / set.parts;
        fill(set, hazards);
        visit(set);
      }
    }
  }

 private:
  struct Derivatives {
    double value;
    Vector gradient;
    Matrix information;
  };

  void require_maximum() const;
  void fill(RiskSet& set, const Vector& hazards) const;
  Derivatives evaluate(const Vector& log_hazards) const;

  int arms_;
  RiskTable table_;
  std::vector<int> parts_;
  Vector events_;  // Each arm's weight of events.
};

}  // namespace equipoise
