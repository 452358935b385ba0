#include "core/survival/partial-likelihood.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace equipoise {

PartialLikelihood::PartialLikelihood(const Timeline& timeline, const Sample& sample, const Vector& weight, Ties ties)
    : arms_(sample.arms), table_(timeline, sample, weight), parts_(timeline.steps()), events_(Vector::Zero(arms_)) {
  table_.require_events();
  require_maximum();
  for (Index i = 0; i < sample.rows; ++i) {
    if (!timeline.is_event(i) || weight[i] == 0) continue;
    int& parts = parts_[timeline.step(i)];
    parts = ties == Ties::kEfron ? parts + 1 : 1;
    events_[sample.arm(i)] += weight[i];
  }
}

// If all the arms that had events before some arm's first have left by then, their hazards against it are infinite.
void PartialLikelihood::require_maximum() const {
  for (int arm = 0; arm < arms_; ++arm) {
    Index reach = -1;
    for (int other = 0; other < arms_; ++other) {
      if (table_.first_event(other) < table_.first_event(arm)) reach = std::max(reach, table_.last_step(other));
    }
    if (reach >= 0 && reach < table_.first_event(arm)) throw Failure("infinite_hazard_ratio", arm);
  }
}

void PartialLikelihood::fill(RiskSet& set, const Vector& hazards) const {
  set.weight = set.hazard = 0;
  for (int arm = 0; arm < arms_; ++arm) {
    const double events = table_.events(set.step, arm);
    set.shares[arm] = hazards[arm] * (table_.survivors(set.step, arm) + (1 - set.gone) * events);
    set.hazard += set.shares[arm];
    set.weight += events;
  }
  set.weight /= set.parts;
  set.shares /= set.hazard;
}

PartialLikelihood::Derivatives PartialLikelihood::evaluate(const Vector& log_hazards) const {
  Derivatives at{events_.dot(log_hazards), events_, Matrix::Zero(arms_, arms_)};
  each_risk_set(log_hazards, [&](const RiskSet& set) {
    at.value -= set.weight * std::log(set.hazard);
    for (int j = 0; j < arms_; ++j) {
      const double expected = set.weight * set.shares[j];
      at.gradient[j] -= expected;
      for (int k = 0; k < j; ++k) at.information(k, j) -= expected * set.shares[k];
    }
  });
  // The shares add up to 1, so each row of the information adds up to 0. That gives its diagonal without cancellation.
  at.information += at.information.transpose().eval();
  at.information.diagonal() = -at.information.rowwise().sum().eval();
  at.information.row(0).setZero();
  at.information.col(0).setZero();
  return at;
}

// Newton's method, with steps that are capped, and halved if they lose.
PartialLikelihood::Maximum PartialLikelihood::maximise(ThreadPool& pool) const {
  constexpr int kMostPasses = 200;
  constexpr double kLongestStep = 3, kLastStep = 1e-9, kRounding = 1e-11;
  Vector log_hazards = Vector::Zero(arms_);
  Derivatives at = evaluate(log_hazards);
  double fraction = 1;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    pool.check();
    Cholesky information(at.information, 0, pool);
    const Vector step = information.solve(at.gradient);
    const double length = step.cwiseAbs().maxCoeff();
    if (length < kLastStep) return {log_hazards + step, std::move(information)};
    const Vector tried = log_hazards + fraction * std::min(1.0, kLongestStep / length) * step;
    Derivatives there = evaluate(tried);
    const bool gains = there.value >= at.value - kRounding * (std::abs(at.value) + events_.sum());
    fraction = gains ? 1 : fraction / 2;
    if (!gains) continue;
    log_hazards = tried;
    at = std::move(there);
  }
  throw Failure("not_finite");
}

}  // namespace equipoise
