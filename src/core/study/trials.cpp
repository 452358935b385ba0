#include "core/study/trials.h"

#include <algorithm>
#include <limits>

namespace equipoise {
namespace {

Problem pose_problem(const Protocol& protocol, const Draw& draw, const Selection& score_model) {
  Problem problem;
  problem.sample = {draw.outcome.size(), 2, draw.arm_codes.data()};
  problem.score = regression_scores(score_model.of(draw.columns), protocol.link, 2, draw.arm_codes.data());
  problem.tilts = protocol.tilts;
  problem.measures = {make_mean(draw.outcome.data(), protocol.normalize)};
  if (protocol.outcome_model) {
    problem.outcome_model =
        Model{protocol.outcome_model->of(draw.columns), make_family(protocol.family), draw.outcome.data()};
  }
  return problem;
}

// psweight() warns of a fit that did not converge. Nobody would read that here, so it is a failure.
void require_convergence(const Stage& stage) {
  const auto failed = [](const Fit& fit) { return fit.solution.convergence == Convergence::kFailed; };
  const auto arm_failed = [&](const ArmModel& model) { return failed(model.fit); };
  if ((stage.scores.fit && failed(*stage.scores.fit)) ||
      std::any_of(stage.outcome.begin(), stage.outcome.end(), arm_failed)) {
    throw Failure("convergence");
  }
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
  const auto weights = static_cast<Index>(protocol.tilts.size());
  const Index entries = replicates * protocol.score_models * weights;
  Trials trials{Matrix::Constant(Trials::kFigures, entries, std::numeric_limits<double>::quiet_NaN()),
                std::vector<std::string>(entries)};
  AnalysisOptions options;
  options.variance = protocol.variance;
  options.on_weights = [](Index /*weight*/, const Stage& stage, const Weights&) { require_convergence(stage); };
  context.team.run(replicates, [&](Index replicate) {
    const Draw draw = generator(replicate);
    Team alone(&context.team);
    for (Index model = 0; model < protocol.score_models; ++model) {
      const Problem problem = pose_problem(protocol, draw, draw.score_models.at(model));
      const Index entry = (replicate * protocol.score_models + model) * weights;
      record(analyse(problem, options, {alone, context.kernels}), context.kernels, entry, trials);
    }
    ++done;
  });
  return trials;
}

}  // namespace equipoise
