// The solver, the rank check, the test for separation and the means, for sums over rows that R fetches from a database.
#include <utility>

#include "bindings.h"
#include "core/estimate/weighted-means.h"
#include "core/model/overlap.h"
#include "core/model/rank.h"
#include "core/model/solver.h"
#include "problem.h"

namespace equipoise {
namespace {

using Rcpp::_;

Sums unpack_sums(SEXP sums) {
  Sums unpacked;
  unpacked.log_likelihood = Rf_asReal(field(sums, "log_likelihood"));
  unpacked.gradient = copy_vector(field(sums, "gradient"));
  unpacked.information = copy_matrix(field(sums, "information"));
  return unpacked;
}

class RemoteLikelihood : public Objective {
 public:
  explicit RemoteLikelihood(SEXP sums_at) : sums_at_(sums_at) {}

  Sums at(const Vector& coefficients) override {
    const Rcpp::RObject sums = sums_at_(to_r(coefficients));
    return unpack_sums(sums);
  }

 private:
  Rcpp::Function sums_at_;
};

// R has folded the earlier sweeps into its columns, so here they change nothing, and only count.
Basis unpack_basis(SEXP basis) {
  const Rcpp::NumericVector magnitude(field(basis, "magnitude"));
  const Rcpp::LogicalVector aliased(field(basis, "aliased"));
  Basis unpacked;
  for (R_xlen_t j = 0; j < magnitude.size(); ++j) {
    Basis::Scaling& column = unpacked.columns.emplace_back();
    column.magnitude = magnitude[j];
    column.aliased = aliased[j] != 0;
  }
  for (const int column : Rcpp::IntegerVector(field(basis, "swept"))) {
    unpacked.sweeps.push_back({column - 1, std::vector<double>(column - 1), 1});
  }
  return unpacked;
}

}  // namespace
}  // namespace equipoise

// `sums_at` is an R function of the coefficients, and `sums` is its value at `start`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_maximise(SEXP sums_at, SEXP start, SEXP sums, double rows, double tolerance) {
  using namespace equipoise;
  static const char* const kConvergence[] = {"converged", "separated", "failed"};
  RemoteLikelihood likelihood(sums_at);
  ThreadPool pool(1);
  const Solution solution =
      maximise(likelihood, copy_vector(start), unpack_sums(sums), {rows, 1, false, tolerance}, pool);
  Matrix inverse = Matrix::Identity(solution.coefficients.size(), solution.coefficients.size());
  for (Index j = 0; j < inverse.cols(); ++j) inverse.col(j) = solution.information.solve(inverse.col(j));
  return Rcpp::List::create(_["coefficients"] = to_r(solution.coefficients), _["inverse"] = to_r(inverse),
                            _["convergence"] = kConvergence[static_cast<int>(solution.convergence)],
                            _["drift"] = to_r(solution.drift), _["log_likelihood"] = solution.log_likelihood);
}

// The new working columns are the old ones times `step`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_refine_basis(SEXP basis, SEXP gram, double mass) {
  using namespace equipoise;
  Basis refined = unpack_basis(basis);
  ThreadPool pool(1);
  refine_basis(refined, copy_matrix(gram), mass, pool);
  Matrix step = Matrix::Identity(Rf_ncols(gram), Rf_ncols(gram));
  for (Index j = 0; j < step.cols(); ++j) refined.undo_sweeps(step.col(j).data());
  std::vector<double> magnitude;
  std::vector<bool> aliased;
  std::vector<int> swept;
  for (const Basis::Scaling& column : refined.columns) {
    magnitude.push_back(column.magnitude);
    aliased.push_back(column.aliased);
  }
  for (const Basis::Sweep& sweep : refined.sweeps) swept.push_back(static_cast<int>(sweep.column) + 1);
  return Rcpp::List::create(_["magnitude"] = magnitude, _["aliased"] = aliased, _["swept"] = swept,
                            _["step"] = to_r(step));
}

// `best_overlap` is an R function of no arguments.
// [[Rcpp::export(rng = false)]]
bool cpp_lacks_overlap(bool is_separated, SEXP best_overlap) {
  using namespace equipoise;
  const Rcpp::Function ask(best_overlap);
  return lacks_overlap(is_separated ? Convergence::kSeparated : Convergence::kConverged,
                       [&ask] { return Rcpp::as<double>(ask()); });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_weighted_means(SEXP sums, SEXP arm_scales, bool normalize, SEXP variance) {
  using namespace equipoise;
  const MeanSums unpacked{copy_vector(field(sums, "weights")), copy_vector(field(sums, "outcomes")),
                          scalar<double>(sums, "tilts")};
  const WeightedMeans means = weighted_means(unpacked, copy_vector(arm_scales), normalize, unpack_variance(variance));
  return Rcpp::List::create(_["values"] = to_r(means.values), _["centre"] = to_r(means.centre),
                            _["divisor"] = to_r(means.divisor), _["by_tilt"] = to_r(means.by_tilt));
}
