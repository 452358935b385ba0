// Cox's partial likelihood with the arm as the only covariate. It sees the rows only through a risk table.
#pragma once

#include <vector>

#include "core/model/cholesky.h"
#include "core/survival/estimators.h"

namespace equipoise {

class PartialLikelihood {
 public:
  // The table must outlive it.
  PartialLikelihood(const RiskTable& table, const CoxOptions& options);

  // An arm without events has a hazard of zero, and so is in no risk set.
  bool has_events(int arm) const { return events_[arm] > 0; }
  Vector score(const Vector& hazards) const { return evaluate(hazards).gradient; }

  struct Maximum {
    int reference;  // The first arm with events.
    Vector log_hazards, hazards;
    Cholesky information;  // It skips the reference, and the arms without events.
  };
  // Throws a Failure if there is none.
  Maximum maximise(ThreadPool& pool) const;

  // Adds the derivatives of a combination of the arms' scores.
  void add_slopes(const Vector& hazards, const Vector& combination, TableSlopes& slopes) const;

 private:
  // One factor of the likelihood: a weight of events, drawn from a risk set.
  struct RiskSet {
    Index step;
    double weight;
    double gone;    // The part of the step's events that has already left the set.
    double parts;   // The step's events, over those that this set stands for.
    double hazard;  // The sum of the members' weights times their relative hazards.
    Vector shares;  // Each arm's part in that sum.
  };
  struct Derivatives {
    double value;  // Less the events' own log hazards.
    Vector gradient;
    Matrix information;
  };

  // Calls visit(set) for each risk set, in order of time. Breslow has one for each step with events, and Efron one for
  // each tied event.
  template <class Visit>
  void each_risk_set(const Vector& hazards, const Visit& visit) const;
  void fill(RiskSet& set, const Vector& hazards) const;
  Derivatives evaluate(const Vector& hazards) const;
  void require_maximum() const;

  // Those in the risk set who have no event at the step.
  double others(Index step, int arm) const {
    return table_.survivors(step, arm) + table_.competing(step, arm) + (kept_.size() > 0 ? kept_(step, arm) : 0);
  }
  double uncensored(Index step, int arm) const;
  void keep_competing();
  void add_kept_slopes(TableSlopes& slopes) const;

  const RiskTable& table_;
  int arms_;
  std::vector<double> parts_;
  Vector events_;  // Each arm's weight of events.
  Matrix kept_;    // For Fine and Gray, the rows that stay in the risk set after a competing event.
};

}  // namespace equipoise
