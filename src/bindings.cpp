#include "bindings.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string>

namespace equipoise {

SEXP field(SEXP list, const char* name) {
  if (TYPEOF(list) != VECSXP) return R_NilValue;
  const Rcpp::Shield<SEXP> names(Rf_getAttrib(list, R_NamesSymbol));
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

const double* reals(SEXP values) {
  if (values != R_NilValue && TYPEOF(values) != REALSXP) throw std::invalid_argument("Expected doubles.");
  return values == R_NilValue ? nullptr : REAL_RO(values);
}

const int* integers(SEXP values) {
  if (TYPEOF(values) == LGLSXP) return LOGICAL_RO(values);
  if (values != R_NilValue && TYPEOF(values) != INTSXP) throw std::invalid_argument("Expected integers.");
  return values == R_NilValue ? nullptr : INTEGER_RO(values);
}

std::vector<const Kernels*> available_kernels() {
  std::vector<const Kernels*> kernels{avx512_kernels(), avx2_kernels(), &portable_kernels()};
  kernels.erase(std::remove(kernels.begin(), kernels.end(), nullptr), kernels.end());
  return kernels;
}

const Kernels& unpack_kernels(SEXP runtime) {
  const std::string wanted = text(runtime, "kernel");
  for (const Kernels* kernels : available_kernels()) {
    if (wanted == "auto" || wanted == kernels->name) return *kernels;
  }
  throw std::invalid_argument("Unknown kernels: " + wanted);
}

Runtime::Runtime(SEXP runtime, const std::function<void()>& report)
    : pool_(Rcpp::as<int>(field(runtime, "threads")),
            [report] {
              Rcpp::checkUserInterrupt();
              if (report) report();
            }),
      context_{pool_, unpack_kernels(runtime)} {}

SparseValues unpack_sparse(SEXP column, Index rows) {
  SEXP values = field(column, "values");
  const SparseValues sparse{integers(field(column, "rows")), reals(values), Rf_xlength(values)};
  const bool fits = scalar<int>(column, "n") == rows && Rf_xlength(field(column, "rows")) == sparse.count;
  if (!fits) throw std::invalid_argument("A column has the wrong length.");
  return sparse;
}

Vector copy_vector(SEXP values) { return Eigen::Map<const Vector>(reals(values), Rf_xlength(values)); }

Matrix copy_matrix(SEXP values) { return Eigen::Map<const Matrix>(reals(values), Rf_nrows(values), Rf_ncols(values)); }

std::uint64_t unpack_seed(SEXP seed) {
  return static_cast<std::uint64_t>(integers(seed)[0]) << 32 | static_cast<std::uint64_t>(integers(seed)[1]);
}

Rcpp::NumericVector allocate_vector(Index size) {
  return Rcpp::unwindProtect([size] { return Rf_allocVector(REALSXP, size); });
}

Rcpp::NumericMatrix allocate_matrix(Index rows, Index columns) {
  return Rcpp::unwindProtect(
      [=] { return Rf_allocMatrix(REALSXP, static_cast<int>(rows), static_cast<int>(columns)); });
}

Rcpp::NumericVector to_r(const Vector& values) {
  Rcpp::NumericVector vector = allocate_vector(values.size());
  std::copy_n(values.data(), values.size(), vector.begin());
  return vector;
}

Rcpp::NumericMatrix to_r(const Matrix& values) {
  Rcpp::NumericMatrix matrix = allocate_matrix(values.rows(), values.cols());
  std::copy_n(values.data(), values.size(), matrix.begin());
  return matrix;
}

}  // namespace equipoise
