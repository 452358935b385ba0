#include "core/estimate/influence.h"

#include "core/data/block.h"
#include "core/threads/passes.h"

namespace equipoise {
namespace {

// The chain rule: how an arm's value moves when a block's weights and tilts move by the given amounts.
class Derivatives {
 public:
  Derivatives(const Estimate& estimate, Index arm, Span rows, const Kernels& kernels) : kernels_(kernels), rows_(rows) {
    estimate.by_weight(static_cast<int>(arm), rows, by_weight_);
    uses_tilt_ = estimate.by_tilt(static_cast<int>(arm), rows, by_tilt_);
  }

  void along(const double* weight_change, const double* tilt_change, double* out) const {
    kernels_.multiply(by_weight_, weight_change + rows_.first, nullptr, rows_.size, out);
    if (uses_tilt_) kernels_.multiply(by_tilt_, tilt_change + rows_.first, out, rows_.size, out);
  }

 private:
  const Kernels& kernels_;
  Span rows_;
  double by_weight_[kBlockRows];
  double by_tilt_[kBlockRows];
  bool uses_tilt_;
};

// The arms' shares in stabilized weights are estimates too.
void add_share_influence(const Sample& sample, const std::vector<double>& shares, Influence direct) {
  const double total = Eigen::Map<const Vector>(sample.multipliers, sample.rows).sum();
  for (Index parameter = 0; parameter < direct.cols(); ++parameter) {
    Vector by_log_share = Vector::Zero(sample.arms);
    for (Index i = 0; i < sample.rows; ++i) by_log_share[sample.arm(i)] += direct(i, parameter);
    const double sum = by_log_share.sum();
    for (Index i = 0; i < sample.rows; ++i) {
      const int own = sample.arm(i);
      direct(i, parameter) += sample.multipliers[i] / total * (by_log_share[own] / shares[own] - sum);
    }
  }
}

}  // namespace

void write_influence(const Estimate& estimate, const Stage& stage, const Weights& weights, Variance variance,
                     Influence influence, const Context& context) {
  const auto write_direct = [&](Index arm, Span rows, const Derivatives& derivatives) {
    derivatives.along(weights.weight.data(), weights.tilt.data(), &influence(rows.first, arm));
  };
  const bool counts_weights = variance != Variance::kFixed;
  const bool counts_score = counts_weights && stage.scores.fit;
  const bool counts_shares = counts_weights && !weights.arm_shares.empty() && estimate.depends_on_arm_shares();
  // The score's first pass needs the same derivatives, and so usually writes the direct part too.
  const bool shares_pass = counts_score && !counts_shares;
  if (!shares_pass) {
    each_chunk(context.team, stage.sample.rows, [&](Span chunk) {
      each_block(context.team, chunk, [&](Span rows) {
        for (Index arm = 0; arm < influence.cols(); ++arm)
          write_direct(arm, rows, Derivatives(estimate, arm, rows, context.kernels));
      });
    });
  }
  if (counts_shares) add_share_influence(stage.sample, weights.arm_shares, influence);
  if (counts_score) {
    const auto sensitivity = [&](Index arm, Span rows, Panel& out) {
      const Derivatives derivatives(estimate, arm, rows, context.kernels);
      if (shares_pass) write_direct(arm, rows, derivatives);
      for (Index k = 0; k < weights.weight_slope.cols(); ++k) {
        derivatives.along(weights.weight_slope.col(k).data(), weights.tilt_slope.col(k).data(), out[k]);
      }
    };
    add_model_influence(*stage.scores.fit, stage.scores.fitted, stage.sample.multipliers, sensitivity, influence,
                        context);
  }
  estimate.add_own_influence(influence, context);
}

Matrix cross_product(const Matrix& influence, const Context& context) {
  Design design{influence.rows(), {}, false};
  for (Index j = 0; j < influence.cols(); ++j) design.columns.emplace_back(influence.col(j).data());
  const Basis basis{std::vector<Basis::Scaling>(design.width()), {}};
  const std::vector<double> ones(kBlockRows, 1.0);
  const Index padded = padded_width(design.width());
  const std::vector<double> sums =
      sum_chunks(context.team, design.rows, padded * padded, [&](Span chunk, double* part) {
        Block block(design, basis, context.kernels);
        each_block(context.team, chunk, [&](Span rows) {
          block.load({rows});
          block.gram(ones.data(), part);
        });
      });
  const Eigen::Map<const Matrix> upper(sums.data(), padded, padded);
  return upper.topLeftCorner(design.width(), design.width()).selfadjointView<Eigen::Upper>();
}

}  // namespace equipoise
