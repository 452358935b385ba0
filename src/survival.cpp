// The bindings of a time to an event.
#include <string>

#include "bindings.h"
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

}  // namespace

std::vector<std::shared_ptr<const Measure>> unpack_survival_measures(SEXP outcome) {
  const std::shared_ptr<const Timeline> timeline = unpack_timeline(outcome);
  SEXP wanted = field(outcome, "measures");
  std::vector<std::shared_ptr<const Measure>> measures(Rf_xlength(wanted));
  for (R_xlen_t i = 0; i < Rf_xlength(wanted); ++i) measures[i] = unpack_measure(VECTOR_ELT(wanted, i), timeline);
  return measures;
}

}  // namespace equipoise
