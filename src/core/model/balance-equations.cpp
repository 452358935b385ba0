#include "core/model/balance-equations.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/data/pages.h"
#include "core/threads/passes.h"

namespace equipoise {

BalanceEquations::BalanceEquations(WorkingColumns columns, const Sample& sample, Balancing method,
                                   std::unique_ptr<Tilt> tilt)
    : columns_(columns),
      sample_(sample),
      method_(method),
      tilt_(std::move(tilt)),
      family_(method == Balancing::kArms && sample.arms > 2 ? make_multinomial(sample.arms) : make_family("logit")) {
  allocate_rows(scores_, sample.rows, sample.arms);
  allocate_rows(weights_.weight, sample.rows);
  allocate_rows(weights_.tilt, sample.rows);
  allocate_rows(weights_.score.weight, sample.rows, BalanceEquations::predictors());
  allocate_rows(weights_.score.tilt, sample.rows, BalanceEquations::predictors());
}

Imbalance BalanceEquations::move_to(const Vector& coefficients, const Context& context) {
  each_chunk(context.pool, sample_.rows, [&](Span chunk) { predict(coefficients, chunk, context); });
  tilt_->prepare(scores_);

  const Index count = predictors(), width = columns_.width(), padded = padded_width(width);
  const std::vector<double> sums = sum_chunks(context.pool, sample_.rows, 1 + count * padded * (1 + count * padded),
                                              [&](Span chunk, double* part) { add_chunk(chunk, part, context); });
  Imbalance imbalance{Vector(count * width), Matrix(count * width, count * width), sums[0] / sample_.arms};
  for (Index k = 0; k < count; ++k) std::copy_n(&sums[1 + k * padded], width, &imbalance.totals[k * width]);
  for (Index pair = 0; pair < count * count; ++pair) {
    const Eigen::Map<const Matrix> gram(&sums[1 + (count + pair * padded) * padded], padded, padded);
    imbalance.jacobian.block(pair % count * width, pair / count * width, width, width) =
        gram.topLeftCorner(width, width).selfadjointView<Eigen::Upper>();
  }
  return imbalance;
}

void BalanceEquations::predict(const Vector& coefficients, Span chunk, const Context& context) {
  Block block = columns_.lean_block(context.kernels);
  Panel predictor(predictors()), fitted(sample_.arms);
  each_block(context.pool, chunk, [&](Span rows) {
    block.load({rows});
    for (Index k = 0; k < predictors(); ++k) block.predict(&coefficients[k * columns_.width()], predictor[k]);
    if (method_ == Balancing::kArms) {
      family_->predict(context.kernels, predictor, rows.size, fitted);
      for (Index k = 0; k < sample_.arms; ++k) std::copy_n(fitted[k], rows.size, &scores_(rows.first, k));
      return;
    }
    for (Index k = 0; k < sample_.arms; ++k) {
      context.kernels.probabilities(predictor[k], padded_rows(rows.size), fitted[0], fitted[1]);
      Eigen::Map<Eigen::ArrayXd> score(&scores_(rows.first, k), rows.size);
      std::copy_n(fitted[1], rows.size, score.data());
      // The odds are the predictor's exponential.
      if (method_ == Balancing::kEntropy) score /= Eigen::Map<const Eigen::ArrayXd>(fitted[0], rows.size);
    }
  });
}

// The sum of the weights, then each predictor's totals, then a matrix for each pair of predictors.
void BalanceEquations::add_chunk(Span chunk, double* sums, const Context& context) {
  const Index count = predictors(), padded = padded_width(columns_.width());
  Block block = columns_.block(context.kernels);
  Panel r(count), c(count * count);
  each_block(context.pool, chunk, [&](Span rows) {
    tilt_->weigh(sample_, scores_, rows, context.kernels, weights_);
    sums[0] += weights_.weight.segment(rows.first, rows.size).sum();
    block.load({rows});
    residuals(context.kernels, rows, r);
    curvatures(context.kernels, block, rows, c);
    for (Index k = 0; k < count; ++k) {
      zero_padding(r[k], rows.size);
      block.project(r[k], sums + 1 + k * padded);
    }
    for (Index pair = 0; pair < count * count; ++pair) {
      if (method_ != Balancing::kArms && pair % count != pair / count) continue;  // The arms' models are separate.
      zero_padding(c[pair], rows.size);
      block.gram(c[pair], sums + 1 + (count + pair * padded) * padded);
    }
  });
}

void BalanceEquations::apply_signs(const double* values, Index k, Span rows, double* out) const {
  const bool is_between_arms = method_ == Balancing::kArms;
  const Index plus = is_between_arms ? k + 1 : k, minus = is_between_arms ? 0 : -1;
  for (Index i = 0; i < rows.size; ++i) {
    const int arm = sample_.arm(rows.first + i);
    out[i] = values[i] * (indicator(arm == plus) - indicator(arm == minus));
  }
}

void BalanceEquations::residuals(const Kernels& /*kernels*/, Span rows, Panel& out) const {
  for (Index k = 0; k < predictors(); ++k) {
    apply_signs(&weights_.weight[rows.first], k, rows, out[k]);
    if (method_ == Balancing::kArms) continue;
    for (Index i = 0; i < rows.size; ++i) out[k][i] -= sample_.multipliers[rows.first + i];
  }
}

void BalanceEquations::to_predictors(Span rows, Panel& derivatives) const {
  if (method_ != Balancing::kTilting) return;
  for (Index k = 0; k < predictors(); ++k) {
    for (Index i = 0; i < rows.size; ++i) derivatives[k][i] *= 1 - scores_(rows.first + i, k);
  }
}

bool BalanceEquations::curvatures(const Kernels& kernels, const Block& /*block*/, Span rows, Panel& out) const {
  const Index count = predictors();
  Panel falls(count);
  for (Index l = 0; l < count; ++l)
    kernels.pack_reals(&weights_.score.weight(rows.first, l), rows.size, 0, -1, falls[l]);
  to_predictors(rows, falls);
  for (Index pair = 0; pair < count * count; ++pair) apply_signs(falls[pair / count], pair % count, rows, out[pair]);
  return true;
}

}  // namespace equipoise
