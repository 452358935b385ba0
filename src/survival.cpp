// The bindings of a time to an event.
#include <algorithm>
#include <string>

#include "core/survival/curve.h"
#include "core/survival/estimators.h"
#include "problem.h"

namespace equipoise {
namespace {

std::shared_ptr<const Timeline> unpack_timeline(SEXP outcome) {
  SEXP times = field(outcome, "values");
  return std::make_shared<Timeline>(reals(times), integers(field(outcome, "status")), Rf_xlength(times));
}

SharedEstimator unpack_estimator(SEXP estimator, const std::shared_ptr<const Timeline>& timeline) {
  const std::string name = text(estimator, "name");
  if (name == "log_hazard") {
    return make_log_hazard(
        timeline, choose<Ties>(text(estimator, "ties"), {{"breslow", Ties::kBreslow}, {"efron", Ties::kEfron}}));
  }
  const auto summary = choose<CurveSummary>(name, {{"survival", CurveSummary::kSurvival},
                                                   {"rmst", CurveSummary::kRestrictedMean},
                                                   {"curve_point", CurveSummary::kCurvePoint}});
  return make_curve_summary(timeline, summary, scalar<double>(estimator, "time"));
}

Rcpp::List wrap_curves(const std::vector<Curve>& curves, const Timeline& timeline) {
  using Rcpp::_;
  Rcpp::List wrapped(curves.size());
  for (R_xlen_t which = 0; which < wrapped.size(); ++which) {
    const Curve& curve = curves[which];
    Rcpp::NumericVector times = allocate_vector(curve.survival.size());
    std::transform(curve.steps.begin(), curve.steps.end(), times.begin(), [&](Index at) { return timeline.time(at); });
    wrapped[which] = Rcpp::List::create(
        _["time"] = times, _["n.risk"] = to_r(curve.rows_at_risk), _["n.event"] = to_r(curve.rows_with_event),
        _["weighted.risk"] = to_r(curve.weight_at_risk), _["estimate"] = to_r(curve.survival),
        _["variance"] = to_r(curve.variance), _["failed"] = curve.failed);
  }
  return wrapped;
}

}  // namespace

std::vector<SharedEstimator> unpack_survival_estimators(SEXP outcome) {
  SEXP wanted = field(outcome, "measures");
  if (Rf_xlength(wanted) == 0) return {};
  const std::shared_ptr<const Timeline> timeline = unpack_timeline(outcome);
  std::vector<SharedEstimator> estimators(Rf_xlength(wanted));
  for (R_xlen_t i = 0; i < Rf_xlength(wanted); ++i) estimators[i] = unpack_estimator(VECTOR_ELT(wanted, i), timeline);
  return estimators;
}

}  // namespace equipoise

// Each arm's curve under each weight, with an analytic variance.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_trace_curves(SEXP problem, SEXP variance, SEXP runtime) {
  using namespace equipoise;
  const std::shared_ptr<const Timeline> timeline = unpack_timeline(field(problem, "outcome"));
  const std::vector<Curve> curves =
      trace_curves(unpack_problem(problem), *timeline, unpack_variance(variance), Runtime(runtime).context());
  return wrap_curves(curves, *timeline);
}

// The same, with variances from replicates.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_replicate_curves(SEXP problem, SEXP replication, Rcpp::Function progress, SEXP runtime) {
  using namespace equipoise;
  const Problem unpacked = unpack_problem(problem);
  const std::shared_ptr<const Timeline> timeline = unpack_timeline(field(problem, "outcome"));
  std::vector<Curve> curves;
  {
    std::atomic<Index> done{0};
    const Runtime running(runtime, [&] { progress(static_cast<double>(done)); });
    curves = replicate_curves(unpacked, *timeline, unpack_replication(replication, unpacked.sample),
                              scalar<std::vector<double>>(replication, "scales"),
                              scalar<bool>(replication, "about_estimate"), done, running.context());
  }
  return wrap_curves(curves, *timeline);
}
