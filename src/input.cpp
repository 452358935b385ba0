// Scans of R's columns for the input layer, which are several times faster than R's own.
#include <Rcpp/Lightest>
#include <algorithm>
#include <cmath>

// Whether a double, integer or logical vector is free of NA, NaN and infinite values.
// [[Rcpp::export(rng = false)]]
bool cpp_all_finite(SEXP column) {
  const R_xlen_t size = Rf_xlength(column);
  if (TYPEOF(column) == REALSXP) {
    const double* values = REAL_RO(column);
    return std::all_of(values, values + size, [](double value) { return std::isfinite(value); });
  }
  const int* values = INTEGER_RO(column);
  return std::find(values, values + size, NA_INTEGER) == values + size;
}
