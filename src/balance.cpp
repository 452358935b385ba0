// The binding of the sums behind tables of balance.
#include <cmath>
#include <stdexcept>

#include "bindings.h"
#include "core/balance/sums.h"

namespace equipoise {
namespace {

SEXP of_length(SEXP values, R_xlen_t rows) {
  if (values != R_NilValue && Rf_xlength(values) != rows) throw std::invalid_argument("A column has the wrong length.");
  return values;
}

SumsRequest unpack_request(SEXP layout, bool distances, SEXP probabilities) {
  SEXP arm = field(layout, "arm"), weights = field(layout, "weights"), strata = field(layout, "strata");
  SumsRequest request;
  request.arms = Rcpp::as<int>(field(layout, "arms"));
  request.arm_codes = integers(arm);
  request.counts = reals(of_length(field(layout, "counts"), Rf_xlength(arm)));
  for (R_xlen_t i = 0; i < Rf_xlength(weights); ++i) {
    request.weights.push_back(reals(of_length(VECTOR_ELT(weights, i), Rf_xlength(arm))));
  }
  for (R_xlen_t i = 0; i < Rf_xlength(strata); ++i) {
    SEXP rows = VECTOR_ELT(strata, i);
    request.strata.push_back({integers(rows), Rf_xlength(rows == R_NilValue ? arm : rows)});
  }
  request.distances = distances;
  request.probabilities.assign(reals(probabilities), reals(probabilities) + Rf_xlength(probabilities));
  return request;
}

Variable unpack_variable(SEXP values, R_xlen_t rows) {
  if (TYPEOF(values) == VECSXP) return {nullptr, nullptr, 0, unpack_sparse(values, rows)};
  if (TYPEOF(of_length(values, rows)) == REALSXP) return {reals(values), nullptr, 0};
  return {nullptr, integers(values), Rf_nlevels(values)};
}

// One member of a variable's sums, with its strata end to end.
Rcpp::NumericVector join(const VariableSums* sums, Index strata, std::vector<double> VariableSums::*member) {
  Rcpp::NumericVector joined = allocate_vector(strata * static_cast<Index>((sums->*member).size()));
  double* out = joined.begin();
  for (Index stratum = 0; stratum < strata; ++stratum) {
    for (const double value : sums[stratum].*member) *out++ = std::isnan(value) ? NA_REAL : value;
  }
  return joined;
}

}  // namespace
}  // namespace equipoise

// `columns` is a list of numeric vectors, factors and sparse columns, and `layout` the list from lay_out_rows() in R.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sum_variables(SEXP columns, SEXP layout, bool distances, SEXP probabilities, SEXP runtime) {
  using namespace equipoise;
  using Rcpp::_;
  const SumsRequest request = unpack_request(layout, distances, probabilities);
  std::vector<Variable> variables;
  for (R_xlen_t i = 0; i < Rf_xlength(columns); ++i) {
    variables.push_back(unpack_variable(VECTOR_ELT(columns, i), Rf_xlength(field(layout, "arm"))));
  }
  const std::vector<VariableSums> sums = sum_variables(variables, request, Runtime(runtime).context().pool);

  const auto strata = static_cast<Index>(request.strata.size());
  Rcpp::List wrapped(variables.size());
  for (R_xlen_t i = 0; i < wrapped.size(); ++i) {
    const auto part = [&](auto member) { return join(&sums[i * strata], strata, member); };
    wrapped[i] = Rcpp::List::create(_["rows"] = part(&VariableSums::rows), _["total"] = part(&VariableSums::total),
                                    _["squares"] = part(&VariableSums::squares), _["mean"] = part(&VariableSums::mean),
                                    _["spread"] = part(&VariableSums::spread), _["ks"] = part(&VariableSums::distance),
                                    _["quantiles"] = part(&VariableSums::quantiles));
  }
  return wrapped;
}
