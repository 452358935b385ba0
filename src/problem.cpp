#include "problem.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "core/estimate/mean.h"
#include "core/model/known.h"
#include "core/model/regression.h"
#include "core/weight/arm-share.h"

namespace equipoise {
namespace {

SharedModel unpack_score(SEXP score, const Sample& sample) {
  if (SEXP given = field(score, "given"); given != R_NilValue) {
    return std::make_shared<KnownModel>([given](const FitRequest&) { return copy_matrix(given); });
  }
  if (SEXP learner = field(score, "learner"); learner != R_NilValue) {
    return std::make_shared<KnownModel>([learner](const FitRequest& request) {
      const Rcpp::NumericVector multipliers(request.sample.multipliers,
                                            request.sample.multipliers + request.sample.rows);
      const bool is_replicate = request.precision == Precision::kEstimatesOnly;
      const Rcpp::RObject scores = Rcpp::Function(learner)(multipliers, request.refit_for + 1, is_replicate);
      return copy_matrix(scores);
    });
  }
  return make_score_regression(unpack_model_matrix(field(score, "columns"), sample.rows), text(score, "link"), sample);
}

TiltFactory unpack_tilt(SEXP tilt) {
  if (SEXP custom = field(tilt, "custom"); custom != R_NilValue) {
    return [custom] {
      return make_custom_tilt([custom](const Matrix& scores) {
        const Rcpp::RObject values = Rcpp::Function(custom)(to_r(scores));
        return copy_matrix(values);
      });
    };
  }
  const TiltSpec spec{text(tilt, "name"), scalar<double>(tilt, "parameter"), scalar<bool>(tilt, "refit")};
  return [spec] { return make_tilt(spec); };
}

OutcomeModels unpack_outcome_models(SEXP outcome, const Sample& sample) {
  SEXP columns = field(outcome, "columns");
  if (columns == R_NilValue) return {};
  return regress_in_each_arm({unpack_model_matrix(columns, sample.rows), make_family(text(outcome, "family")),
                              reals(field(outcome, "values"))},
                             sample.arms);
}

std::vector<SharedEstimator> unpack_estimators(SEXP outcome, const Sample& sample) {
  if (field(outcome, "status") != R_NilValue) return unpack_survival_estimators(outcome);
  const OutcomeModels models = unpack_outcome_models(outcome, sample);
  std::vector<SharedEstimator> estimators;
  SEXP wanted = field(outcome, "measures");
  for (R_xlen_t i = 0; i < Rf_xlength(wanted); ++i) {
    const std::string name = text(VECTOR_ELT(wanted, i), "name");
    if (name != "mean") throw std::invalid_argument("Unknown estimator: " + name);
    estimators.push_back(make_mean(reals(field(outcome, "values")), scalar<bool>(outcome, "normalize"), models));
  }
  return estimators;
}

Resampler unpack_resampler(SEXP replication, const Sample& sample) {
  const std::string kind = text(replication, "kind");
  if (kind == "multipliers") return given_multipliers(sample, reals(field(replication, "multipliers")));
  const Units units{integers(field(replication, "unit_codes")), scalar<int>(replication, "units")};
  if (kind == "bootstrap") return bootstrap_draws(sample, units, unpack_seed(field(replication, "seed")));
  if (kind == "half_weights") return half_weights(sample, units);
  throw std::invalid_argument("Unknown replicates: " + kind);
}

}  // namespace

ModelMatrix unpack_model_matrix(SEXP columns, Index rows) {
  ModelMatrix matrix{rows, {}, scalar<bool>(columns, "intercept"), reals(field(columns, "offset"))};
  SEXP values = field(columns, "values");
  const int* levels = integers(field(columns, "level"));
  for (R_xlen_t j = 0; j < Rf_xlength(values); ++j) {
    SEXP column = VECTOR_ELT(values, j);
    if (Rf_xlength(column) != rows) throw std::invalid_argument("A column has the wrong length.");
    matrix.columns.push_back(TYPEOF(column) == REALSXP ? Column(reals(column)) : Column(integers(column), levels[j]));
  }
  return matrix;
}

WeightRecipe unpack_weight(SEXP tilt) {
  const bool is_stabilized = Rf_asLogical(field(tilt, "stabilized")) == 1;
  return [is_stabilized, factory = unpack_tilt(tilt)](const SharedModel& score, const Sample& sample) {
    Weighting weighting{score, factory, {}};
    if (is_stabilized) weighting.factors.push_back(make_arm_share(sample));
    return weighting;
  };
}

Problem unpack_problem(SEXP problem) {
  SEXP arm = field(problem, "arm"), tilts = field(problem, "tilts");
  const Index rows = Rf_xlength(arm);
  const double* sampling_weights = reals(field(problem, "sampling_weights"));
  const int* clusters = integers(field(problem, "clusters"));
  Problem unpacked;
  unpacked.sample = {rows, scalar<int>(problem, "arms"), integers(arm), sampling_weights, sampling_weights};
  unpacked.units = {clusters, clusters != nullptr ? *std::max_element(clusters, clusters + rows) : rows};
  const SharedModel score = unpack_score(field(problem, "score"), unpacked.sample);
  for (R_xlen_t i = 0; i < Rf_xlength(tilts); ++i) {
    unpacked.weightings.push_back(unpack_weight(VECTOR_ELT(tilts, i))(score, unpacked.sample));
  }
  unpacked.estimators = unpack_estimators(field(problem, "outcome"), unpacked.sample);
  return unpacked;
}

Variance unpack_variance(SEXP name) {
  return choose<Variance>(Rcpp::as<std::string>(name), {{"none", Variance::kNone},
                                                        {"sandwich", Variance::kSandwich},
                                                        {"zhou2020", Variance::kZhou2020},
                                                        {"fixed", Variance::kFixed},
                                                        {"small_sample", Variance::kSmallSample}});
}

Replication unpack_replication(SEXP replication, const Sample& sample) {
  const auto held =
      choose<Held>(text(replication, "held"),
                   {{"nothing", Held::kNothing}, {"kept_rows", Held::kKeptRows}, {"everything", Held::kEverything}});
  return {unpack_resampler(replication, sample), scalar<int>(replication, "count"), held};
}

}  // namespace equipoise
