// What the bindings share: from R's lists to the core's views, and back.
// Nothing is copied on the way in, so R's objects must outlive what is made from them.
#pragma once

#include <Rcpp/Lightest>
#include <cstdint>
#include <functional>

#include "core/estimate/analysis.h"

namespace equipoise {

// A list's element, or NULL.
SEXP field(SEXP list, const char* name);
// A vector's data, or null for NULL.
const double* reals(SEXP values);
const int* integers(SEXP values);

// The kernels that this processor runs, fastest first.
std::vector<const Kernels*> available_kernels();
// `machine` is the list from machine_settings() in R.
const Kernels& unpack_kernels(SEXP machine);

// The threads and kernels of one call. Ctrl-C stops the work, and `report` runs about twenty times a second.
// R's allocator may jump past C++ destructors, so make R's large objects with allocate_vector() or allocate_matrix().
class Machine {
 public:
  explicit Machine(SEXP machine, const std::function<void()>& report = nullptr);
  const Context& context() const { return context_; }

 private:
  Team team_;
  Context context_;
};

// `columns` is the list from model_columns() in R.
Design unpack_design(SEXP columns, Index rows);
// `tilt` is a list from core_tilt() in R. A custom one calls R, and so must run on the main thread.
TiltFactory unpack_tilt(SEXP tilt);
// `outcome` is the list from core_outcome() in R, for a time to an event.
std::vector<std::shared_ptr<const Measure>> unpack_survival_measures(SEXP outcome);
// `problem` is the list from core_problem() in R.
Problem unpack_problem(SEXP problem);
Variance unpack_variance(SEXP name);
// `seed` is the pair of integers from draw_seed() in R.
std::uint64_t unpack_seed(SEXP seed);

// R's doubles, not yet set. If R has no memory for them, C++ unwinds before R's error goes on, so nothing leaks.
Rcpp::NumericVector allocate_vector(Index size);
Rcpp::NumericMatrix allocate_matrix(Index rows, Index columns);

Rcpp::NumericVector to_r(const Vector& values);
Rcpp::NumericMatrix to_r(const Matrix& values);

}  // namespace equipoise
