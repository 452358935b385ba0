#include "core/study/trials.h"

#include <algorithm>
#include <limits>

#include "core/estimate/mean.h"
#include "core/model/regression.h"
#include "core/resample/replicates.h"

namespace equipoise {
namespace {

Problem pose_problem(const Protocol& protocol, const Draw& draw, const Selection& score_model) {
  Problem problem;
  problem.sample = {draw.outcome.size(), 2, draw.arm_codes.data()};
  const SharedModel score = make_score_regression(score_model.of(draw.columns), protocol.link, problem.sample);
  for (const WeightRecipe& weight : protocol.weights) problem.weightings.push_back(weight(score, problem.sample));
  OutcomeModels models;
  if (protocol.outcome_model) {
    models = regress_in_each_arm(
        {protocol.outcome_model->of(draw.columns), make_family(protocol.family), draw.outcome.data()}, 2);
  }
  problem.estimators = {make_mean(draw.outcome.data(), protocol.normalize, models)};
  return problem;
}

// Fills an entry for each weight, from `entry` on.
void record(const Analysis& analysis, const Kernels& kernels, Index entry, Trials& trials) {
  Index column = 0;
  for (const WeightResult& result : analysis.weights) {
    if (result.failure) {
      trials.failures[entry] = result.failure->cause;
    } else {
      const Index rows = analysis.influence.rows();
      const double *untreated = &analysis.influence(0, column), *treated = &analysis.influence(0, column + 1);
      trials.figures.col(entry) << analysis.estimates[column], analysis.estimates[column + 1],
          kernels.dot(untreated, untreated, rows), kernels.dot(untreated, treated, rows),
          kernels.dot(treated, treated, rows);
    }
    ++entry;
    column += 2;
  }
}

}  // namespace

Trials run_trials(const Protocol& protocol, const Generator& generator, Index replicates, std::atomic<Index>& done,
                  const Context& context) {
  const auto weights = static_cast<Index>(protocol.weights.size());
  const Index entries = replicates * protocol.score_models * weights;
  Trials trials{Matrix::Constant(Trials::kFigures, entries, std::numeric_limits<double>::quiet_NaN()),
                std::vector<std::string>(entries)};
  AnalysisOptions options;
  options.variance = protocol.variance;
  options.must_converge = true;
  each_replicate({0, replicates}, done, context, [&](Index replicate, const Context& alone) {
    const Draw draw = generator(replicate);
    for (Index model = 0; model < protocol.score_models; ++model) {
      const Problem problem = pose_problem(protocol, draw, draw.score_models.at(model));
      const Index entry = (replicate * protocol.score_models + model) * weights;
      record(analyse(problem, options, alone), context.kernels, entry, trials);
    }
  });
  return trials;
}

}  // namespace equipoise
