// The bindings of the simulations. R/study-tasks.R describes a `source` and a `protocol`.
#include <utility>

#include "core/study/designs.h"
#include "core/study/plasmode.h"
#include "core/study/trials.h"
#include "problem.h"

namespace equipoise {
namespace {

using Rcpp::_;

Selection unpack_selection(SEXP model) {
  Selection selection{scalar<std::vector<int>>(model, "columns"), scalar<bool>(model, "intercept")};
  for (int& column : selection.columns) --column;
  return selection;
}

std::vector<Selection> unpack_selections(SEXP models) {
  std::vector<Selection> selections(Rf_xlength(models));
  for (R_xlen_t i = 0; i < Rf_xlength(models); ++i) selections[i] = unpack_selection(VECTOR_ELT(models, i));
  return selections;
}

Scenario unpack_scenario(SEXP source) {
  const bool is_omission = scalar<std::string>(source, "design") == "omission";
  return {is_omission ? Scenario::Kind::kOmission : Scenario::Kind::kTransformation,
          copy_vector(field(source, "score")), copy_vector(field(source, "effect"))};
}

Plasmode unpack_plasmode(SEXP source) {
  using Noise = Plasmode::Noise;
  const auto noise = scalar<std::string>(source, "noise");
  SEXP residuals = field(source, "residuals");
  return {copy_matrix(field(source, "columns")),
          copy_vector(field(source, "score")),
          copy_matrix(field(source, "means")),
          noise == "added" ? Noise::kAdded : (noise == "multiplied" ? Noise::kMultiplied : Noise::kBernoulli),
          {copy_vector(VECTOR_ELT(residuals, 0)), copy_vector(VECTOR_ELT(residuals, 1))}};
}

// Data sets that R has made already.
Generator given_draws(SEXP given) {
  std::vector<Draw> draws(Rf_xlength(given));
  for (R_xlen_t i = 0; i < Rf_xlength(given); ++i) {
    SEXP draw = VECTOR_ELT(given, i);
    draws[i] = {copy_matrix(field(draw, "columns")), scalar<std::vector<int>>(draw, "arm"),
                copy_vector(field(draw, "outcome")), unpack_selections(field(draw, "models"))};
  }
  return [all = std::move(draws)](Index replicate) { return all.at(replicate); };
}

// Gives each replicate its own stream, and each draw the source's models.
Generator seeded(SEXP source, Index skipped, std::function<Draw(Random&)> make) {
  return [make = std::move(make), skipped, seed = unpack_seed(field(source, "seed")),
          models = unpack_selections(field(source, "models"))](Index replicate) {
    Random random(seed, static_cast<std::uint64_t>(skipped + replicate));
    Draw draw = make(random);
    draw.score_models = models;
    return draw;
  };
}

Generator unpack_generator(SEXP source, Index skipped) {
  const auto kind = scalar<std::string>(source, "kind");
  if (kind == "given") return given_draws(field(source, "draws"));
  if (kind == "plasmode") {
    return seeded(source, skipped,
                  [plasmode = unpack_plasmode(source)](Random& random) { return draw_plasmode(plasmode, random); });
  }
  return seeded(source, skipped, [scenario = unpack_scenario(source), rows = scalar<int>(source, "n")](Random& random) {
    return observe(draw_people(scenario, rows, random), random);
  });
}

Protocol unpack_protocol(SEXP source, SEXP list) {
  Protocol protocol;
  protocol.score_models = Rf_xlength(field(source, "models"));
  protocol.link = scalar<std::string>(list, "link");
  SEXP tilts = field(list, "tilts");
  for (R_xlen_t i = 0; i < Rf_xlength(tilts); ++i) protocol.weights.push_back(unpack_weight(VECTOR_ELT(tilts, i)));
  if (SEXP model = field(list, "outcome_model"); model != R_NilValue) {
    protocol.outcome_model = unpack_selection(model);
    protocol.family = scalar<std::string>(list, "family");
  }
  protocol.normalize = scalar<bool>(list, "normalize");
  protocol.variance = unpack_variance(field(list, "variance"));
  return protocol;
}

Rcpp::List wrap_people(const People& units) {
  return Rcpp::List::create(_["covariates"] = to_r(units.covariates), _["score"] = to_r(units.score),
                            _["baseline"] = to_r(units.baseline), _["effect"] = to_r(units.effect));
}

}  // namespace
}  // namespace equipoise

// Runs `count` replicates, after the first `skipped`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_trials(SEXP source, SEXP protocol, int skipped, int count, Rcpp::Function progress, SEXP runtime) {
  using namespace equipoise;
  std::atomic<Index> done{0};
  Trials trials;
  {
    const Runtime running(runtime, [&] { progress(static_cast<double>(done)); });
    trials = run_trials(unpack_protocol(source, protocol), unpack_generator(source, skipped), count, done,
                        running.context());
  }
  return Rcpp::List::create(_["figures"] = to_r(trials.figures), _["failures"] = trials.failures);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_study_units(SEXP source, SEXP normals) {
  using namespace equipoise;
  return wrap_people(make_people(unpack_scenario(source), copy_matrix(normals)));
}

// The replicate that follows the first `skipped`, as cpp_trials() draws it.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_study_draw(SEXP source, int skipped) {
  using namespace equipoise;
  Random random(unpack_seed(field(source, "seed")), static_cast<std::uint64_t>(skipped));
  const People units = draw_people(unpack_scenario(source), scalar<int>(source, "n"), random);
  const Draw draw = observe(units, random);
  return Rcpp::List::create(_["units"] = wrap_people(units), _["arm"] = draw.arm_codes,
                            _["outcome"] = to_r(draw.outcome));
}
