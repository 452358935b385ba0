// From the lists of R to a weighted regression, and to the weights of a dose or of repeated treatments.
#include <stdexcept>
#include <string>
#include <utility>

#include "core/estimate/cox.h"
#include "core/estimate/weighted-glm.h"
#include "core/model/quasi-family.h"
#include "core/weight/dose.h"
#include "core/weight/history.h"
#include "problem.h"

namespace equipoise {
namespace {

RiskRanges unpack_ranges(SEXP ranges) {
  SEXP opens = field(ranges, "opens");
  return {Rf_xlength(opens), integers(opens), integers(field(ranges, "enter")), integers(field(ranges, "leave")),
          integers(field(ranges, "status"))};
}

std::shared_ptr<const WeightFactor> unpack_exposure_factor(SEXP factor, const int* persons, Index rows) {
  ModelMatrix matrix = unpack_model_matrix(field(factor, "columns"), rows);
  SEXP response = field(factor, "response");
  const std::string kind = text(factor, "kind");
  const bool is_numerator = scalar<bool>(factor, "is_numerator");
  if (kind == "normal") return make_dose_density(std::move(matrix), reals(response), is_numerator);
  if (kind == "entropy_balancing") return make_dose_balance(std::move(matrix), reals(response));
  const bool is_staying = choose<bool>(kind, {{"treatment", false}, {"dropout", true}});
  return make_history_factor(
      std::move(matrix), {persons, integers(response), integers(field(factor, "at_risk")), is_staying, is_numerator});
}

}  // namespace

SharedEstimator unpack_regression(SEXP regression) {
  const RegressionRows rows{scalar<int>(regression, "count"), integers(field(regression, "places"))};
  ModelMatrix matrix = unpack_model_matrix(field(regression, "columns"), rows.count);
  if (SEXP ranges = field(regression, "ranges"); ranges != R_NilValue) {
    const bool is_efron = choose<bool>(text(regression, "ties"), {{"breslow", false}, {"efron", true}});
    return make_cox(std::move(matrix), unpack_ranges(ranges), is_efron, rows);
  }
  const Column response(reals(field(regression, "values")));
  if (field(regression, "canonical") != R_NilValue) {
    return make_weighted_glm({std::move(matrix), make_family(text(regression, "canonical")), response}, nullptr, rows);
  }
  const auto family = [regression](Curvature curvature) {
    return make_quasi_family(text(regression, "link"), text(regression, "variance"), curvature);
  };
  return make_weighted_glm({std::move(matrix), family(Curvature::kObserved), response}, family(Curvature::kExpected),
                           rows);
}

void unpack_exposure(SEXP exposure, Index rows, Weighting& weighting) {
  SEXP factors = field(exposure, "factors");
  const int* persons = integers(field(exposure, "persons"));
  for (R_xlen_t i = 0; i < Rf_xlength(factors); ++i) {
    weighting.factors.push_back(unpack_exposure_factor(VECTOR_ELT(factors, i), persons, rows));
  }
  if (field(exposure, "cap") != R_NilValue) weighting.cap = scalar<double>(exposure, "cap");
}

}  // namespace equipoise
