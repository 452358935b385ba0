#include "core/estimate/analysis.h"

#include <cmath>
#include <limits>
#include <utility>

#include "core/data/pages.h"
#include "core/estimate/influence.h"

namespace equipoise {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

class Analyst {
 public:
  Analyst(const Problem& problem, const AnalysisOptions& options, const Context& context)
      : problem_(problem), options_(options), context_(context), sample_(problem.sample) {
    if (options.multipliers != nullptr) sample_.multipliers = options.multipliers;
    if (sample_.multipliers == nullptr) {
      allocate_rows(analysis_.unit_multipliers, sample_.rows);
      analysis_.unit_multipliers.setOnes();
      sample_.multipliers = analysis_.unit_multipliers.data();
    }
    analysis_.arm_rows = count_rows(sample_, context.kernels);
    analysis_.weights.resize(problem.tilts.size());
    analysis_.estimates.resize(problem.estimates());
    allocate_rows(analysis_.influence, sample_.rows, options.variance == Variance::kNone ? 0 : problem.estimates());
  }

  Analysis run() {
    const auto count = static_cast<Index>(problem_.tilts.size());
    try {
      require_rows(analysis_.arm_rows, "small_arm");
      const bool has_start = is_replicate() && options_.original->stage;
      analysis_.stage = fit_stage(sample_, has_start ? &*options_.original->stage : nullptr, -1);
      require_usable(*analysis_.stage, "separation");
    } catch (const Failure& failure) {
      for (Index weight = 0; weight < count; ++weight) fail(weight, failure);
      return std::move(analysis_);
    }
    for (Index weight = 0; weight < count; ++weight) {
      try {
        apply_weight(weight);
      } catch (const Failure& failure) {
        fail(weight, failure);
      }
    }
    return std::move(analysis_);
  }

 private:
  bool is_replicate() const { return options_.original != nullptr; }

  // One row has a mean, which is all that a replicate needs, but no variance.
  void require_rows(const Vector& rows, const char* cause) const {
    for (int arm = 0; arm < sample_.arms; ++arm) {
      if (rows[arm] < (is_replicate() ? 1 : 2)) throw Failure(cause, arm, rows[arm]);
    }
  }

  // Nobody reads a replicate's warnings, so there a fit that did not converge is a failure.
  void require_usable(const Stage& stage, const char* cause_if_separated) const {
    const auto failed = [](const Fit& fit) { return fit.solution.convergence == Convergence::kFailed; };
    if (lacks_overlap(stage.scores, stage.sample)) throw Failure(cause_if_separated);
    if (!is_replicate()) return;
    if (stage.scores.fit && failed(*stage.scores.fit)) throw Failure("convergence");
    for (const ArmModel& model : stage.outcome) {
      if (failed(model.fit)) throw Failure("convergence");
    }
  }

  Stage fit_stage(const Sample& sample, const Stage* start, Index refit_for) const {
    const Precision precision = is_replicate() ? Precision::kEstimatesOnly : Precision::kFull;
    const ScoreRequest request{sample, start != nullptr ? &start->scores : nullptr, precision,
                               static_cast<int>(refit_for)};
    Stage stage{sample, problem_.score(request, context_), {}};
    for (int arm = 0; problem_.outcome_model && arm < sample.arms; ++arm) {
      Vector own(sample.rows);
      for (Index i = 0; i < sample.rows; ++i) own[i] = sample.multipliers[i] * static_cast<int>(sample.arm(i) == arm);
      const Fit* from = start != nullptr ? &start->outcome[arm].fit : nullptr;
      Fit fit = fit_model(*problem_.outcome_model, own.data(), from, precision, context_);
      Fitted fitted = predict(fit, context_);
      stage.outcome.push_back({std::move(fit), std::move(fitted), std::move(own)});
    }
    return stage;
  }

  void apply_weight(Index weight) {
    const Stage& first = *analysis_.stage;
    WeightResult& result = analysis_.weights[weight];
    const std::unique_ptr<Tilt> tilt = problem_.tilts[weight]();
    tilt->learn(sample_, first.scores.values());
    result.thresholds = tilt->thresholds();

    const bool holds_rows = problem_.holds_kept_rows && is_replicate() && options_.original->stage;
    const Vector multipliers = holds_rows ? trim_as_original(weight) : tilt->trim(sample_, first.scores.values());
    if (multipliers.size() == 0) return estimate(weight, *tilt, sample_, first);
    const Sample kept = sample_.with(multipliers.data());
    result.summary.kept = count_rows(kept, context_.kernels);
    require_rows(result.summary.kept, "trimmed_arm");
    if (!tilt->refits() || result.summary.kept == analysis_.arm_rows) return estimate(weight, *tilt, kept, first);

    const Stage refit = fit_stage(kept, &first, weight);
    if (options_.on_refit) options_.on_refit(weight, refit);
    require_usable(refit, "trimmed_separation");
    estimate(weight, *tilt, kept, refit);
  }

  Vector trim_as_original(Index weight) const {
    const Stage& original = *options_.original->stage;
    const std::unique_ptr<Tilt> tilt = problem_.tilts[weight]();
    tilt->learn(original.sample, original.scores.values());
    return tilt->trim(sample_, original.scores.values());
  }

  void estimate(Index weight, const Tilt& tilt, const Sample& kept, const Stage& stage) {
    const bool with_influence = analysis_.influence.size() > 0;
    const bool with_slopes =
        options_.variance != Variance::kNone && options_.variance != Variance::kFixed && stage.scores.fit;
    const WeightSummary& summary = analysis_.weights[weight].summary =
        weigh(tilt, kept, stage.scores.values(), with_slopes, weights_, context_);
    require_rows(summary.kept, "weightless_arm");
    if (!summary.effective_size.allFinite()) throw Failure("not_finite");
    if (options_.on_weights) options_.on_weights(weight, stage, weights_);

    Index column = weight * problem_.estimates_per_weight();
    for (const auto& measure : problem_.measures) {
      const std::unique_ptr<Estimate> result = measure->estimate(stage, weights_, options_.variance, context_);
      if (!result->values().allFinite()) throw Failure("not_finite");
      analysis_.estimates.segment(column, sample_.arms) = result->values();
      if (with_influence) {
        auto influence = analysis_.influence.middleCols(column, sample_.arms);
        write_influence(*result, stage, weights_, options_.variance, influence, context_);
        const double squares = context_.kernels.dot(influence.data(), influence.data(), influence.size());
        if (!std::isfinite(squares)) throw Failure("not_finite");
      }
      column += sample_.arms;
    }
  }

  void fail(Index weight, const Failure& failure) {
    const Index size = problem_.estimates_per_weight();
    analysis_.weights[weight].failure = failure;
    analysis_.estimates.segment(weight * size, size).setConstant(kNaN);
    if (analysis_.influence.size() > 0) analysis_.influence.middleCols(weight * size, size).setZero();
  }

  const Problem& problem_;
  const AnalysisOptions& options_;
  const Context& context_;
  Sample sample_;
  Analysis analysis_;
  Weights weights_;
};

}  // namespace

Analysis analyse(const Problem& problem, const AnalysisOptions& options, const Context& context) {
  return Analyst(problem, options, context).run();
}

}  // namespace equipoise
