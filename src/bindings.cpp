#include "bindings.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string>

namespace equipoise {
namespace {

std::string text(SEXP list, const char* name) { return Rcpp::as<std::string>(field(list, name)); }

Matrix from_r(SEXP matrix) { return Eigen::Map<const Matrix>(reals(matrix), Rf_nrows(matrix), Rf_ncols(matrix)); }

Rcpp::NumericVector multipliers_of(const Sample& sample) {
  return {sample.multipliers, sample.multipliers + sample.rows};
}

ScoreModel unpack_score(SEXP score, const Sample& sample) {
  if (SEXP given = field(score, "given"); given != R_NilValue) {
    return [given](const ScoreRequest&, const Context&) { return Scores{{from_r(given), {}}, {}}; };
  }
  if (SEXP learner = field(score, "learner"); learner != R_NilValue) {
    return [learner](const ScoreRequest& request, const Context&) {
      const bool is_replicate = request.precision == Precision::kEstimatesOnly;
      const Rcpp::RObject scores =
          Rcpp::Function(learner)(multipliers_of(request.sample), request.refit_for + 1, is_replicate);
      return Scores{{from_r(scores), {}}, {}};
    };
  }
  return regression_scores(unpack_design(field(score, "columns"), sample.rows), text(score, "link"), sample.arms,
                           sample.arm_codes);
}

std::vector<std::shared_ptr<const Measure>> unpack_measures(SEXP outcome) {
  if (field(outcome, "status") != R_NilValue) return unpack_survival_measures(outcome);
  std::vector<std::shared_ptr<const Measure>> measures;
  SEXP wanted = field(outcome, "measures");
  for (R_xlen_t i = 0; i < Rf_xlength(wanted); ++i) {
    const std::string name = text(VECTOR_ELT(wanted, i), "name");
    if (name != "mean") throw std::invalid_argument("Unknown measure: " + name);
    measures.push_back(make_mean(reals(field(outcome, "values")), Rcpp::as<bool>(field(outcome, "normalize"))));
  }
  return measures;
}

}  // namespace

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

const Kernels& unpack_kernels(SEXP machine) {
  const std::string wanted = text(machine, "kernel");
  for (const Kernels* kernels : available_kernels()) {
    if (wanted == "auto" || wanted == kernels->name) return *kernels;
  }
  throw std::invalid_argument("Unknown kernels: " + wanted);
}

Machine::Machine(SEXP machine, const std::function<void()>& report)
    : team_(Rcpp::as<int>(field(machine, "threads")),
            [report] {
              Rcpp::checkUserInterrupt();
              if (report) report();
            }),
      context_{team_, unpack_kernels(machine)} {}

Design unpack_design(SEXP columns, Index rows) {
  Design design{rows, {}, Rcpp::as<bool>(field(columns, "intercept")), reals(field(columns, "offset"))};
  SEXP values = field(columns, "values");
  const int* levels = integers(field(columns, "level"));
  for (R_xlen_t j = 0; j < Rf_xlength(values); ++j) {
    SEXP column = VECTOR_ELT(values, j);
    if (Rf_xlength(column) != rows) throw std::invalid_argument("A column has the wrong length.");
    design.columns.push_back(TYPEOF(column) == REALSXP ? Column(reals(column)) : Column(integers(column), levels[j]));
  }
  return design;
}

TiltFactory unpack_tilt(SEXP tilt) {
  if (SEXP custom = field(tilt, "custom"); custom != R_NilValue) {
    return [custom] {
      return make_custom_tilt([custom](const Matrix& scores) {
        const Rcpp::RObject values = Rcpp::Function(custom)(to_r(scores));
        return from_r(values);
      });
    };
  }
  const TiltSpec spec{text(tilt, "name"), Rcpp::as<double>(field(tilt, "parameter")),
                      Rcpp::as<bool>(field(tilt, "refit"))};
  return [spec] { return make_tilt(spec); };
}

Problem unpack_problem(SEXP problem) {
  SEXP arm = field(problem, "arm"), tilts = field(problem, "tilts"), outcome = field(problem, "outcome");
  const double* sampling_weights = reals(field(problem, "sampling_weights"));
  Problem unpacked;
  unpacked.sample = {Rf_xlength(arm), Rcpp::as<int>(field(problem, "arms")), integers(arm), sampling_weights,
                     sampling_weights};
  unpacked.score = unpack_score(field(problem, "score"), unpacked.sample);
  for (R_xlen_t i = 0; i < Rf_xlength(tilts); ++i) unpacked.tilts.push_back(unpack_tilt(VECTOR_ELT(tilts, i)));
  unpacked.measures = unpack_measures(outcome);
  if (SEXP columns = field(outcome, "columns"); columns != R_NilValue) {
    unpacked.outcome_model = Model{unpack_design(columns, unpacked.sample.rows), make_family(text(outcome, "family")),
                                   reals(field(outcome, "values"))};
  }
  return unpacked;
}

Variance unpack_variance(SEXP name) {
  const auto method = Rcpp::as<std::string>(name);
  if (method == "sandwich") return Variance::kSandwich;
  if (method == "zhou2020") return Variance::kZhou2020;
  return method == "fixed" ? Variance::kFixed : Variance::kNone;
}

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
