// The bindings of the bootstrap and of a survey's replicate weights. Each returns a column for each replicate.
#include "core/resample/replicates.h"

#include <algorithm>

#include "bindings.h"

namespace equipoise {
namespace {

Rcpp::NumericMatrix replicate_for_r(const Problem& problem, const MultiplierSource& source, Index replicates,
                                    const Rcpp::Function& progress, SEXP settings) {
  std::atomic<Index> done{0};
  Matrix estimates;
  {
    const Machine machine(settings, [&] { progress(static_cast<double>(done)); });
    estimates = run_replicates(problem, source, replicates, done, machine.context());
  }
  return to_r(estimates);
}

}  // namespace
}  // namespace equipoise

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_bootstrap(SEXP problem, SEXP plan, Rcpp::Function progress, SEXP machine) {
  using namespace equipoise;
  const Problem unpacked = unpack_problem(problem);
  const MultiplierSource draws = bootstrap_draws(unpacked.sample, integers(field(plan, "unit_codes")),
                                                 Rcpp::as<int>(field(plan, "units")), unpack_seed(field(plan, "seed")));
  return replicate_for_r(unpacked, draws, Rcpp::as<int>(field(plan, "replicates")), progress, machine);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_reweigh(SEXP problem, SEXP multipliers, Rcpp::Function progress, SEXP machine) {
  using namespace equipoise;
  const double* values = reals(multipliers);
  const Index rows = Rf_nrows(multipliers);
  const auto columns = [=](Index replicate, double* out) { std::copy_n(values + replicate * rows, rows, out); };
  Problem unpacked = unpack_problem(problem);
  unpacked.holds_kept_rows = Rcpp::as<bool>(field(problem, "holds_kept_rows"));
  return replicate_for_r(unpacked, columns, Rf_ncols(multipliers), progress, machine);
}
