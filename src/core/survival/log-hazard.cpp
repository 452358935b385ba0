// The Cox model's coefficients, whose derivatives are the inverse of the information times those of the score, and the
// score itself, for the log-rank test.
#include <cmath>
#include <utility>

#include "core/survival/partial-likelihood.h"

namespace equipoise {
namespace {

class LogHazardEstimate : public TableEstimate {
 public:
  LogHazardEstimate(const RiskTable& table, const CoxOptions& options, ThreadPool& pool)
      : TableEstimate(table.arms()), likelihood_(table, options), maximum_(likelihood_.maximise(pool)) {
    values_ = maximum_.log_hazards;
    const bool is_period = std::isfinite(options.from) || std::isfinite(options.to);
    for (int arm = 0; arm < table.arms(); ++arm) {
      if (!likelihood_.has_events(arm)) fail(arm, Failure(is_period ? "no_period_events" : "no_events", arm));
    }
  }

  bool depends_on_arm_scales() const override { return true; }

 private:
  bool add_slopes(const RiskTable& table, Index arm, TableSlopes& slopes) const override {
    if (arm == maximum_.reference) return false;
    likelihood_.add_slopes(maximum_.hazards, maximum_.information.solve(Vector::Unit(table.arms(), arm)), slopes);
    return true;
  }

  PartialLikelihood likelihood_;
  PartialLikelihood::Maximum maximum_;
};

class LogRankEstimate : public TableEstimate {
 public:
  LogRankEstimate(const RiskTable& table, const CoxOptions& options, ThreadPool& /*pool*/)
      : TableEstimate(table.arms()), likelihood_(table, options) {
    values_ = likelihood_.score(Vector::Ones(table.arms()));
  }

  bool depends_on_arm_scales() const override { return true; }

 private:
  bool add_slopes(const RiskTable& table, Index arm, TableSlopes& slopes) const override {
    likelihood_.add_slopes(Vector::Ones(table.arms()), Vector::Unit(table.arms(), arm), slopes);
    return true;
  }

  PartialLikelihood likelihood_;
};

template <class Result>
class CoxEstimator : public TableEstimator {
 public:
  CoxEstimator(FollowUp follow_up, CoxOptions options) : TableEstimator(std::move(follow_up)), options_(options) {}

 private:
  std::unique_ptr<TableEstimate> summarise(const RiskTable& table, ThreadPool& pool) const override {
    return std::make_unique<Result>(table, options_, pool);
  }

  CoxOptions options_;
};

}  // namespace

SharedEstimator make_log_hazard(FollowUp follow_up, CoxOptions options) {
  return std::make_shared<CoxEstimator<LogHazardEstimate>>(std::move(follow_up), options);
}

SharedEstimator make_log_rank(FollowUp follow_up, CoxOptions options) {
  return std::make_shared<CoxEstimator<LogRankEstimate>>(std::move(follow_up), options);
}

}  // namespace equipoise
