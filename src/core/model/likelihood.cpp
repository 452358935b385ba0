#include "core/model/likelihood.h"

#include <algorithm>

#include "core/threads/passes.h"

namespace equipoise {
namespace {

// A pass accumulates the log-likelihood, the mass, the gradients, and a matrix for each pair of predictors.
constexpr Index kScalars = 2;

std::vector<int> counted_rows(const double* multipliers, Index rows) {
  if (std::find(multipliers, multipliers + rows, 0.0) == multipliers + rows) return {};
  std::vector<int> list(rows);
  Index count = 0;
  for (Index i = 0; i < rows; ++i) {
    list[count] = static_cast<int>(i);
    count += static_cast<Index>(multipliers[i] != 0);
  }
  list.resize(count);
  return list;
}

double sum_of(const double* values, Index rows) { return Eigen::Map<const Vector>(values, rows).sum(); }

}  // namespace

Likelihood::Likelihood(const Glm& model, const Basis& basis, const double* multipliers, const Context& context)
    : model_(model),
      basis_(basis),
      multipliers_(multipliers),
      context_(context),
      predictors_(model.family->predictors()),
      padded_(padded_width(model.matrix.width())),
      list_(counted_rows(multipliers, model.matrix.rows)) {
  rows_ = list_.empty() ? model.matrix.rows : static_cast<Index>(list_.size());
  basis_changed();
  if (!loaded_ || list_.empty()) return;
  gathered_.resize(padded_rows(rows_), 2);
  pack_column(context.kernels, model.response, rows_of({0, rows_}), gathered_.col(0).data());
  pack_column(context.kernels, multipliers_, rows_of({0, rows_}), gathered_.col(1).data());
}

void Likelihood::load_observed(Span span, double* response, double* multiplier) const {
  const bool is_gathered = gathered_.size() > 0;
  const BlockRows rows = is_gathered ? BlockRows{span} : rows_of(span);
  pack_column(context_.kernels, is_gathered ? Column(gathered_.col(0).data()) : model_.response, rows, response);
  pack_column(context_.kernels, is_gathered ? gathered_.col(1).data() : multipliers_, rows, multiplier);
}

void Likelihood::basis_changed() {
  loaded_ = load_if_small(model_.matrix, basis_, context_.kernels, rows_of({0, rows_}));
}

Sums Likelihood::at(const Vector& coefficients) {
  const Index size = kScalars + predictors_ * padded_ + predictors_ * (predictors_ + 1) / 2 * padded_ * padded_;
  const std::vector<double> totals =
      sum_chunks(context_.pool, rows_, size, [&](Span chunk, double* part) { add_chunk(coefficients, chunk, part); });
  mass_ = totals[1];
  Sums sums = unpack(totals);
  drop_aliased(basis_, sums);
  return sums;
}

void Likelihood::add_chunk(const Vector& coefficients, Span chunk, double* totals) {
  const Kernels& kernels = context_.kernels;
  Block block(model_.matrix, basis_, kernels, loaded_.get());
  LikelihoodTerms terms(predictors_);
  double* gradients = totals + kScalars;
  double* grams = gradients + predictors_ * padded_;
  each_block(context_.pool, chunk, [&](Span span) {
    block.load(rows_of(span));
    load_observed(span, terms.response(), terms.multiplier());
    for (Index k = 0; k < predictors_; ++k) {
      block.predict(coefficients.data() + k * model_.matrix.width(), terms.predictor[k]);
    }
    totals[0] += model_.family->evaluate(kernels, terms, span.size);
    totals[1] += sum_of(terms.curvature[0], span.size);
    for (Index k = 0; k < predictors_; ++k) block.project(terms.residual[k], gradients + k * padded_);
    for (Index pair = 0; pair < predictors_ * (predictors_ + 1) / 2; ++pair) {
      block.gram(terms.curvature[pair], grams + pair * padded_ * padded_);
    }
  });
}

Sums Likelihood::unpack(const std::vector<double>& totals) const {
  const Index width = model_.matrix.width(), size = predictors_ * width;
  Sums sums{totals[0], Vector(size), Matrix(size, size)};
  const double* gram = totals.data() + kScalars + predictors_ * padded_;
  for (Index l = 0; l < predictors_; ++l) {
    std::copy_n(totals.data() + kScalars + l * padded_, width, sums.gradient.data() + l * width);
    for (Index k = 0; k <= l; ++k, gram += padded_ * padded_) {
      for (Index j = 0; j < width; ++j) {
        for (Index i = 0; i < width; ++i) {
          const double value = gram[std::max(i, j) * padded_ + std::min(i, j)];
          sums.information(k * width + i, l * width + j) = sums.information(l * width + i, k * width + j) = value;
        }
      }
    }
  }
  return sums;
}

Likelihood::Moments Likelihood::moments() const {
  const std::vector<double> totals = sum_chunks(context_.pool, rows_, 3 + predictors_, [&](Span chunk, double* part) {
    Panel values(2);
    each_block(context_.pool, chunk, [&](Span span) {
      const Eigen::Map<const Vector> multiplier(values[0], span.size), value(values[1], span.size);
      load_observed(span, values[1], values[0]);
      part[0] += multiplier.sum();
      for (Index k = 0; k < predictors_; ++k) {
        if (predictors_ > 1) pack_column(context_.kernels, model_.response_of(k), rows_of(span), values[1]);
        part[3 + k] += multiplier.dot(value);
      }
      part[1] += multiplier.dot(value.cwiseAbs2());
      if (model_.matrix.offset == nullptr) return;
      pack_column(context_.kernels, model_.matrix.offset, rows_of(span), values[1]);
      part[2] += multiplier.dot(value);
    });
  });
  Moments moments{totals[0], {totals.begin() + 3, totals.end()}, totals[1] / totals[0], totals[2] / totals[0]};
  for (double& mean : moments.response_means) mean /= moments.rows;
  return moments;
}

void drop_aliased(const Basis& basis, Sums& sums) {
  for (Index j = 0; j < sums.gradient.size(); ++j) {
    if (!basis.columns[j % basis.columns.size()].aliased) continue;
    sums.gradient[j] = 0;
    sums.information.row(j).setZero();
    sums.information.col(j).setZero();
  }
}

}  // namespace equipoise
