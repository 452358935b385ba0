// The binding of one analysis.
#include <algorithm>
#include <optional>

#include "bindings.h"
#include "core/data/pages.h"
#include "core/estimate/influence.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

using Rcpp::_;

// What R reports of a stage's models, without their rows.
struct StageFits {
  explicit StageFits(const Stage& stage) : score(stage.scores.fit) {
    for (const ArmModel& model : stage.outcome) outcome.push_back(model.fit);
  }
  std::optional<Fit> score;
  std::vector<Fit> outcome;
};

Rcpp::List wrap_fit(const Fit& fit) {
  static const char* const kConvergence[] = {"converged", "separated", "failed"};
  std::vector<bool> aliased;
  for (const Basis::Scaling& column : fit.basis.columns) aliased.push_back(column.aliased);
  return Rcpp::List::create(_["coefficients"] = to_r(fit.coefficients()), _["aliased"] = aliased,
                            _["convergence"] = kConvergence[static_cast<int>(fit.solution.convergence)],
                            _["drift"] = to_r(fit.drift()), _["log_likelihood"] = fit.solution.log_likelihood);
}

Rcpp::RObject wrap_fits(const std::optional<StageFits>& fits) {
  if (!fits) return R_NilValue;
  Rcpp::List outcome(fits->outcome.size());
  for (R_xlen_t arm = 0; arm < outcome.size(); ++arm) outcome[arm] = wrap_fit(fits->outcome[arm]);
  Rcpp::List wrapped = Rcpp::List::create(_["score"] = R_NilValue, _["outcome"] = outcome);
  if (fits->score) wrapped[0] = wrap_fit(*fits->score);
  return Rcpp::RObject(wrapped);
}

// A row for each arm of each weight, and a column for each figure.
Rcpp::NumericMatrix wrap_summaries(const Analysis& analysis) {
  const Index arms = analysis.arm_rows.size();
  Matrix figures = Matrix::Constant(arms * static_cast<Index>(analysis.weights.size()), 6, NA_REAL);
  Index row = 0;
  for (const WeightResult& result : analysis.weights) {
    const WeightSummary& summary = result.summary;
    const Vector thresholds =
        Eigen::Map<const Vector>(result.thresholds.data(), static_cast<Index>(result.thresholds.size()));
    Index column = 0;
    for (const Vector* values :
         {&analysis.arm_rows, &summary.kept, &summary.total, &summary.effective_size, &summary.largest, &thresholds}) {
      std::copy_n(values->data(), values->size(), &figures(row, column++));
    }
    row += arms;
  }
  return to_r(figures);
}

Rcpp::List wrap_failures(const Analysis& analysis) {
  Rcpp::List failures(analysis.weights.size());
  for (R_xlen_t weight = 0; weight < failures.size(); ++weight) {
    const std::optional<Failure>& failure = analysis.weights[weight].failure;
    if (!failure) continue;
    failures[weight] =
        Rcpp::List::create(_["cause"] = failure->cause, _["arm"] = failure->arm + 1, _["value"] = failure->value);
  }
  return failures;
}

// The results that have a value for each row. They are allocated before any work, and filled as it goes.
class RowResults {
 public:
  RowResults(const Problem& problem, bool with_influence)
      : scores(allocate_matrix(problem.sample.rows, problem.sample.arms)),
        refit_scores(problem.tilts.size()),
        weights(problem.tilts.size()),
        influence(allocate_matrix(with_influence ? problem.sample.rows : 0, problem.estimates())),
        weighed_(problem.tilts.size()) {
    for (R_xlen_t weight = 0; weight < weights.size(); ++weight) {
      weights[weight] = allocate_vector(problem.sample.rows);
      if (problem.tilts[weight]()->refits())
        refit_scores[weight] = allocate_matrix(problem.sample.rows, problem.sample.arms);
    }
  }

  void keep_refit(Index weight, const Stage& stage, Team& team) {
    copy(stage.scores.values(), refit_scores[weight], team);
  }

  void keep_weights(Index weight, const Weights& values, Team& team) {
    copy(values.weight, weights[weight], team);
    weighed_[weight] = true;
  }

  void finish(const Analysis& analysis, const std::vector<std::optional<StageFits>>& refits, Team& team) {
    if (analysis.stage) copy(analysis.stage->scores.values(), scores, team);
    if (!analysis.stage) std::fill(scores.begin(), scores.end(), NA_REAL);
    if (influence.size() > 0) copy(analysis.influence, influence, team);
    for (R_xlen_t weight = 0; weight < weights.size(); ++weight) {
      if (!weighed_[weight]) std::fill_n(REAL(weights[weight]), scores.nrow(), NA_REAL);
      if (!refits[weight]) refit_scores[weight] = R_NilValue;
    }
  }

  Rcpp::NumericMatrix scores;
  Rcpp::List refit_scores;
  Rcpp::List weights;
  Rcpp::NumericMatrix influence;

 private:
  // The first touch of fresh memory costs more than the copy, and threads share that too.
  template <class Values>
  static void copy(const Values& from, SEXP target, Team& team) {
    double* to = REAL(target);
    request_huge_pages(to, sizeof(double) * static_cast<std::size_t>(from.size()));
    each_chunk(team, from.size(),
               [&](Span span) { std::copy_n(from.data() + span.first, span.size, to + span.first); });
  }

  std::vector<bool> weighed_;
};

Rcpp::List analyse_for_r(const Problem& problem, Variance variance, bool with_influence, SEXP settings) {
  RowResults rows(problem, with_influence && variance != Variance::kNone);
  std::vector<std::optional<StageFits>> refits(problem.tilts.size());
  std::optional<StageFits> fits;
  Analysis analysis;
  Matrix covariance;
  {
    const Machine machine(settings);
    Team& team = machine.context().team;
    AnalysisOptions options;
    options.variance = variance;
    options.on_refit = [&](Index weight, const Stage& stage) {
      refits[weight].emplace(stage);
      rows.keep_refit(weight, stage, team);
    };
    options.on_weights = [&](Index weight, const Stage&, const Weights& values) {
      rows.keep_weights(weight, values, team);
    };
    analysis = analyse(problem, options, machine.context());
    if (analysis.influence.size() > 0) covariance = cross_product(analysis.influence, machine.context());
    if (analysis.stage) fits.emplace(*analysis.stage);
    rows.finish(analysis, refits, team);
  }
  Rcpp::List refit_models(refits.size());
  for (R_xlen_t weight = 0; weight < refit_models.size(); ++weight) refit_models[weight] = wrap_fits(refits[weight]);
  return Rcpp::List::create(_["scores"] = rows.scores, _["refit_scores"] = rows.refit_scores,
                            _["weights"] = rows.weights, _["models"] = wrap_fits(fits),
                            _["refit_models"] = refit_models, _["summary"] = wrap_summaries(analysis),
                            _["failures"] = wrap_failures(analysis), _["estimates"] = to_r(analysis.estimates),
                            _["covariance"] = to_r(covariance), _["influence"] = rows.influence);
}

}  // namespace
}  // namespace equipoise

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_analyse(SEXP problem, SEXP variance, bool with_influence, SEXP machine) {
  using namespace equipoise;
  return analyse_for_r(unpack_problem(problem), unpack_variance(variance), with_influence, machine);
}

// [[Rcpp::export(rng = false)]]
std::vector<std::string> cpp_kernels() {
  std::vector<std::string> names;
  for (const equipoise::Kernels* kernels : equipoise::available_kernels()) names.emplace_back(kernels->name);
  return names;
}
