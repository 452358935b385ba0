// Every estimate of a time to an event is a function of the risk table. It gives its derivatives in the table's sums.
// Those in the rows' weights follow here, with the correction for a model of dropout.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/chain/estimator.h"
#include "core/survival/risk-table.h"

namespace equipoise {

// The outcome, as all its estimators share it.
struct FollowUp {
  std::shared_ptr<const Timeline> timeline;
  SharedModel dropout;  // From make_dropout_model(), or null.

  std::vector<const NuisanceModel*> models() const;
  RiskTable table(const FittedModels& models, const Weights& weights) const;
};

// A parameter's derivatives, laid out as the table is. Those in the events hold the weight at risk fixed.
struct TableSlopes {
  Matrix at_risk, events, competing;

  double at_exit(Exit exit, Index step, Index arm) const {
    if (exit == Exit::kCompeting) return competing(step, arm);
    return indicator(exit == Exit::kEvent) * events(step, arm);
  }
};

class TableEstimate : public Estimate {
 public:
  explicit TableEstimate(Index parameters) : values_(Vector::Zero(parameters)) {}

  const Vector& values() const final { return values_; }
  std::optional<Failure> failure(Index parameter) const final;
  void by_weight(Index parameter, Span rows, double* out) const final;
  void add_own_correction(Index parameter, Span rows, double* influence) const final;

  // Prepares those two. `table` is the one that the values came from.
  void differentiate(const RiskTable& table, bool with_correction, ThreadPool& pool);

 protected:
  // Adds to slopes that start at zero. Returns false if they stay so.
  virtual bool add_slopes(const RiskTable& table, Index parameter, TableSlopes& slopes) const = 0;
  void fail(Index parameter, Failure why) { failures_.emplace_back(parameter, std::move(why)); }

  Vector values_;

 private:
  std::vector<std::pair<Index, Failure>> failures_;
  // For each parameter, a value for each row, or none if they are all zero.
  std::vector<Vector> by_weight_, corrections_;
};

class TableEstimator : public Estimator {
 public:
  explicit TableEstimator(FollowUp follow_up) : follow_up_(std::move(follow_up)) {}

  std::vector<const NuisanceModel*> models() const final { return follow_up_.models(); }
  std::unique_ptr<Estimate> estimate(const FittedModels& models, const Weights& weights, Variance variance,
                                     const Context& context) const final;

 protected:
  // The table outlives differentiate(), but not the estimate.
  virtual std::unique_ptr<TableEstimate> summarise(const RiskTable& table, ThreadPool& pool) const = 0;
  const Timeline& timeline() const { return *follow_up_.timeline; }

 private:
  FollowUp follow_up_;
};

}  // namespace equipoise
