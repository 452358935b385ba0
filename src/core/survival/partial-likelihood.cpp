#include "core/survival/partial-likelihood.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/survival/efron.h"

namespace equipoise {

PartialLikelihood::PartialLikelihood(const RiskTable& table, const CoxOptions& options)
    : table_(table), arms_(table.arms()), parts_(table.steps()), events_(Vector::Zero(arms_)) {
  const Timeline& timeline = table.timeline();
  const Index first = std::isfinite(options.from) ? timeline.steps_through(options.from) : 0;
  const Index end = std::isfinite(options.to) ? timeline.steps_through(options.to) : table.steps();
  for (Index i = 0; i < table.sample().rows; ++i) {
    const Index step = timeline.step(i);
    if (!timeline.is_event(i) || table.weight()[i] == 0 || step < first || step >= end) continue;
    parts_[step] = options.ties == Ties::kEfron ? parts_[step] + table.sample().count(i) : 1;
  }
  for (int arm = 0; arm < arms_; ++arm) {
    for (Index step = first; step < end; ++step) events_[arm] += table.events(step, arm);
  }
  if (options.is_subdistribution && timeline.has_competing()) keep_competing();
}

// The factor by which censoring shrinks an arm from one step to the next. Tied events leave first.
double PartialLikelihood::uncensored(Index step, int arm) const {
  const double survivors = table_.survivors(step, arm);
  return survivors > 0 ? table_.at_risk(step + 1, arm) / survivors : 1;
}

// A row with a competing event stays at risk, and fades as it would have by censoring.
void PartialLikelihood::keep_competing() {
  kept_.setZero(table_.steps(), arms_);
  for (int arm = 0; arm < arms_; ++arm) {
    for (Index step = 0; step + 1 < table_.steps(); ++step) {
      kept_(step + 1, arm) = (kept_(step, arm) + table_.competing(step, arm)) * uncensored(step, arm);
    }
  }
}

// The chain rule, back along that recurrence. The slopes come in as those of the whole risk sets.
void PartialLikelihood::add_kept_slopes(TableSlopes& slopes) const {
  for (int arm = 0; arm < arms_; ++arm) {
    double by_kept = slopes.at_risk(table_.steps() - 1, arm);
    for (Index step = table_.steps() - 2; step >= 0; --step) {
      const double own = slopes.at_risk(step, arm), factor = uncensored(step, arm);
      slopes.competing(step, arm) += by_kept * factor;
      if (const double survivors = table_.survivors(step, arm); survivors > 0) {
        const double by_next = by_kept * (kept_(step, arm) + table_.competing(step, arm)) / survivors;
        slopes.at_risk(step + 1, arm) += by_next;
        slopes.at_risk(step, arm) -= by_next * factor;
        slopes.events(step, arm) += by_next * factor;
        slopes.competing(step, arm) += by_next * factor;
      }
      by_kept = own + by_kept * factor;
    }
  }
}

template <class Visit>
void PartialLikelihood::each_risk_set(const Vector& hazards, const Visit& visit) const {
  RiskSet set{0, 0, 0, 0, 0, Vector(arms_)};
  for (; set.step < table_.steps(); ++set.step) {
    each_tied_part(parts_[set.step], [&](double gone, double parts) {
      set.parts = parts;
      set.gone = gone;
      fill(set, hazards);
      visit(set);
    });
  }
}

void PartialLikelihood::fill(RiskSet& set, const Vector& hazards) const {
  set.weight = set.hazard = 0;
  for (int arm = 0; arm < arms_; ++arm) {
    const double events = table_.events(set.step, arm);
    set.shares[arm] = hazards[arm] * (others(set.step, arm) + (1 - set.gone) * events);
    set.hazard += set.shares[arm];
    set.weight += events;
  }
  set.weight /= set.parts;
  set.shares /= set.hazard;
}

PartialLikelihood::Derivatives PartialLikelihood::evaluate(const Vector& hazards) const {
  Derivatives at{0, events_, Matrix::Zero(arms_, arms_)};
  each_risk_set(hazards, [&](const RiskSet& set) {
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
  return at;
}

void PartialLikelihood::add_slopes(const Vector& hazards, const Vector& combination, TableSlopes& slopes) const {
  each_risk_set(hazards, [&](const RiskSet& set) {
    const double mean = combination.dot(set.shares);
    for (int arm = 0; arm < arms_; ++arm) {
      const double excess = combination[arm] - mean, expected = set.weight / set.hazard * hazards[arm] * excess;
      slopes.at_risk(set.step, arm) -= expected;
      slopes.events(set.step, arm) += excess / set.parts + set.gone * expected;
    }
  });
  if (kept_.size() > 0) add_kept_slopes(slopes);
}

// An event bounds its arm's hazard from below, against those of the arms then at risk. The maximum is finite only if
// such bounds lead from each arm to every other.
void PartialLikelihood::require_maximum() const {
  std::vector<std::vector<bool>> bounds(arms_, std::vector<bool>(arms_));
  for (int arm = 0; arm < arms_; ++arm) {
    for (int other = 0; other < arms_; ++other) {
      bool is_bound = arm == other;
      for (Index step = 0; step < table_.steps() && !is_bound; ++step) {
        is_bound =
            parts_[step] > 0 && table_.events(step, arm) > 0 && others(step, other) + table_.events(step, other) > 0;
      }
      bounds[arm][other] = is_bound;
    }
  }
  for (int through = 0; through < arms_; ++through) {
    for (std::vector<bool>& own : bounds) {
      for (int other = 0; other < arms_; ++other) own[other] = own[other] || (own[through] && bounds[through][other]);
    }
  }
  for (int arm = 0; arm < arms_; ++arm) {
    for (int other = 0; other < arms_; ++other) {
      if (has_events(arm) && has_events(other) && !bounds[arm][other]) throw Failure("infinite_hazard_ratio", arm);
    }
  }
}

// Newton's method, with steps that are capped, and halved if they lose.
PartialLikelihood::Maximum PartialLikelihood::maximise(ThreadPool& pool) const {
  constexpr int kMostPasses = 200;
  constexpr double kLongestStep = 3, kLastStep = 1e-9, kRounding = 1e-11;
  require_maximum();
  int reference = 0;
  while (reference + 1 < arms_ && !has_events(reference)) ++reference;
  const auto hazards_at = [this](const Vector& logs) -> Vector {
    return (events_.array() > 0).select(logs.array().exp(), 0);
  };
  const auto evaluate_at = [&](const Vector& logs) {
    Derivatives at = evaluate(hazards_at(logs));
    at.value += events_.dot(logs);
    at.information.row(reference).setZero();
    at.information.col(reference).setZero();
    return at;
  };
  Vector log_hazards = Vector::Zero(arms_);
  Derivatives at = evaluate_at(log_hazards);
  double fraction = 1;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    pool.check();
    Cholesky information(at.information, 0, pool);
    const Vector step = information.solve(at.gradient);
    const double length = step.cwiseAbs().maxCoeff();
    if (length < kLastStep)
      return {reference, log_hazards + step, hazards_at(log_hazards + step), std::move(information)};
    const Vector tried = log_hazards + fraction * std::min(1.0, kLongestStep / length) * step;
    Derivatives there = evaluate_at(tried);
    const bool gains = there.value >= at.value - kRounding * (std::abs(at.value) + events_.sum());
    fraction = gains ? 1 : fraction / 2;
    if (!gains) continue;
    log_hazards = tried;
    at = std::move(there);
  }
  throw Failure("not_finite");
}

}  // namespace equipoise
