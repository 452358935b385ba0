// The binding of every kind of replicate.
#include <algorithm>

#include "problem.h"

// The parameters, with a column for each replicate.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_replicate(SEXP problem, SEXP replication, Rcpp::Function progress, SEXP runtime) {
  using namespace equipoise;
  const Problem unpacked = unpack_problem(problem);
  const Replication replicates = unpack_replication(replication, unpacked.sample);
  Rcpp::NumericMatrix parameters = allocate_matrix(unpacked.parameters(), replicates.count);
  const Reducer keep = [out = parameters.begin()](Index replicate, const Vector& estimates) {
    std::copy_n(estimates.data(), estimates.size(), out + replicate * estimates.size());
  };
  std::atomic<Index> done{0};
  const Runtime running(runtime, [&] { progress(static_cast<double>(done)); });
  run_replicates(unpacked, replicates, keep, done, running.context());
  return parameters;
}
