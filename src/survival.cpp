// The bindings of a time to an event.
#include <algorithm>
#include <string>

#include "bindings.h"
#include "core/survival/curve-replicates.h"
#include "core/survival/measures.h"

namespace equipoise {
namespace {

std::shared_ptr<const Timeline> unpack_timeline(SEXP outcome) {
  SEXP times = field(outcome, "values");
  return std::make_shared<Timeline>(reals(times), integers(field(outcome, "status")), Rf_xlength(times));
}

std::shared_ptr<const Measure> unpack_measure(SEXP measure, const std::shared_ptr<const Timeline>& timeline) {
  const auto name = Rcpp::as<std::string>(field(measure, "name"));
  if (name == "log_hazard") {
    const bool is_efron = Rcpp::as<std::string>(field(measure, "ties")) == "efron";
    return make_log_hazard(timeline, is_efron ? Ties::kEfron : Ties::kBreslow);
  }
  const CurveSummary summary = name == "survival" ? CurveSummary::kSurvival
                               : name == "rmst"   ? CurveSummary::kRestrictedMean
                                                  : CurveSummary::kCurvePoint;
  return make_curve_summary(timeline, summary, Rcpp::as<double>(field(measure, "time")));
}

// A survey's replicate weights, or else bootstrap draws.
ReplicatePlan unpack_replicates(SEXP plan, const Sample& sample) {
  ReplicatePlan unpacked{nullptr, Rcpp::as<std::vector<double>>(field(plan, "scales")),
                         Rcpp::as<bool>(field(plan, "about_estimate"))};
  if (const double* values = reals(field(plan, "multipliers"))) {
    unpacked.source = [values, rows = sample.rows](Index which, double* out) {
      std::copy_n(values + which * rows, rows, out);
    };
  } else {
    unpacked.source = bootstrap_draws(sample, integers(field(plan, "unit_codes")), Rcpp::as<int>(field(plan, "units")),
                                      unpack_seed(field(plan, "seed")));
  }
  return unpacked;
}

Rcpp::List wrap_curves(const std::vector<Curve>& curves, const Timeline& timeline, const std::vector<int>& failed) {
  using Rcpp::_;
  Rcpp::List wrapped(curves.size());
  for (R_xlen_t which = 0; which < wrapped.size(); ++which) {
    const Curve& curve = curves[which];
    Rcpp::NumericVector times = allocate_vector(curve.survival.size());
    std::transform(curve.steps.begin(), curve.steps.end(), times.begin(), [&](Index at) { return timeline.time(at); });
    wrapped[which] = Rcpp::List::create(
        _["time"] = times, _["n.risk"] = to_r(curve.rows_at_risk), _["n.event"] = to_r(curve.rows_with_event),
        _["weighted.risk"] = to_r(curve.weight_at_risk), _["estimate"] = to_r(curve.survival),
        _["variance"] = to_r(curve.variance), _["failed"] = failed.empty() ? 0 : failed[which]);
  }
  return wrapped;
}

}  // namespace

std::vector<std::shared_ptr<const Measure>> unpack_survival_measures(SEXP outcome) {
  SEXP wanted = field(outcome, "measures");
  if (Rf_xlength(wanted) == 0) return {};
  const std::shared_ptr<const Timeline> timeline = unpack_timeline(outcome);
  std::vector<std::shared_ptr<const Measure>> measures(Rf_xlength(wanted));
  for (R_xlen_t i = 0; i < Rf_xlength(wanted); ++i) measures[i] = unpack_measure(VECTOR_ELT(wanted, i), timeline);
  return measures;
}

}  // namespace equipoise

// Each arm's curve under each weight, with an analytic variance. `clusters` is NULL, or codes that count from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_trace_curves(SEXP problem, SEXP variance, SEXP clusters, SEXP machine) {
  using namespace equipoise;
  const Problem unpacked = unpack_problem(problem);
  const std::shared_ptr<const Timeline> timeline = unpack_timeline(field(problem, "outcome"));
  Units units{integers(clusters), unpacked.sample.rows};
  if (units.codes != nullptr) units.count = *std::max_element(units.codes, units.codes + unpacked.sample.rows);
  const Variance method = unpack_variance(variance);
  const std::vector<Curve> curves = trace_curves(unpacked, *timeline, method, units, Machine(machine).context());
  return wrap_curves(curves, *timeline, {});
}

// The same, with variances from replicates.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_replicate_curves(SEXP problem, SEXP plan, Rcpp::Function progress, SEXP machine) {
  using namespace equipoise;
  Problem unpacked = unpack_problem(problem);
  unpacked.holds_kept_rows = Rcpp::as<bool>(field(plan, "holds_kept_rows"));
  const std::shared_ptr<const Timeline> timeline = unpack_timeline(field(problem, "outcome"));
  const ReplicatePlan replicates = unpack_replicates(plan, unpacked.sample);
  std::vector<Curve> curves;
  std::vector<int> failed;
  {
    std::atomic<Index> done{0};
    const Machine running(machine, [&] { progress(static_cast<double>(done)); });
    curves = trace_curves(unpacked, *timeline, Variance::kNone, {}, running.context());
    failed = replicate_curves(unpacked, *timeline, replicates, curves, done, running.context());
  }
  return wrap_curves(curves, *timeline, failed);
}
