#include "core/study/trials.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace equipoise {
namespace {

Matrix unknown(Index rows, Index columns) {
  return Matrix::Constant(rows, columns, std::numeric_limits<double>::quiet_NaN());
}

bool is_count(double value) { return value >= 0 && value == std::floor(value); }

Vector total_events(const Sample& sample, const double* outcome, const Weights& weights) {
  Vector totals = Vector::Zero(sample.arms);
  for (Index i = 0; i < sample.rows; ++i) totals[sample.arm_codes[i] - 1] += weights.weight[i] > 0 ? outcome[i] : 0;
  return totals;
}

// The terms of a simulation compare arms under one weight, so the covariances between weights are never needed.
Matrix own_covariance(const Matrix& influence, Span parameters, const Kernels& kernels) {
  Matrix covariance(parameters.size, parameters.size);
  for (Index j = 0; j < parameters.size; ++j) {
    for (Index k = 0; k <= j; ++k) {
      covariance(j, k) = covariance(k, j) =
          kernels.dot(&influence(0, parameters.first + j), &influence(0, parameters.first + k), influence.rows());
    }
  }
  return covariance;
}

}  // namespace

Trials::Trials(const Problem& problem, Index replicates)
    : estimates(unknown(problem.parameters(), replicates)),
      covariance(unknown(problem.parameters() * problem.parameters_per_weight(), replicates)),
      failures(problem.weightings.size() * static_cast<std::size_t>(replicates)),
      kept(unknown(static_cast<Index>(problem.weightings.size()) * problem.sample.arms, replicates)),
      largest_share(kept),
      effective_size(kept),
      events(kept),
      largest_count(unknown(1, replicates)) {}

void Trials::record(Index replicate, const Problem& problem, const double* outcome, Variance variance,
                    const Context& context) {
  const Sample& sample = problem.sample;
  const Index arms = sample.arms, size = problem.parameters_per_weight();
  AnalysisOptions options;
  options.variance = variance;
  options.must_converge = true;
  if (std::all_of(outcome, outcome + sample.rows, is_count)) {
    largest_count(0, replicate) = *std::max_element(outcome, outcome + sample.rows);
    options.on_weights = [&](Index weight, const FittedModels&, const Weights& weights) {
      events.col(replicate).segment(weight * arms, arms) = total_events(sample, outcome, weights);
    };
  }
  const Analysis analysis = analyse(problem, options, context);
  estimates.col(replicate) = analysis.estimates;
  const auto weights = static_cast<Index>(analysis.weights.size());
  for (Index weight = 0; weight < weights; ++weight) {
    const WeightResult& result = analysis.weights[weight];
    if (result.failure) {
      failures[replicate * weights + weight] = result.failure->cause;
      continue;
    }
    const Matrix own = own_covariance(analysis.influence, {weight * size, size}, context.kernels);
    std::copy_n(own.data(), own.size(), &covariance(weight * own.size(), replicate));
    for (Index arm = 0; arm < arms; ++arm) {
      kept(weight * arms + arm, replicate) = result.summary.kept[arm];
      largest_share(weight * arms + arm, replicate) = result.summary.largest[arm] / result.summary.total[arm];
      effective_size(weight * arms + arm, replicate) = result.summary.effective_size[arm];
    }
  }
}

}  // namespace equipoise
