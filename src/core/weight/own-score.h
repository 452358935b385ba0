// Inverse probability weights from a model for each arm, whose scores need not add up to 1.
#pragma once

#include "core/weight/tilt.h"

namespace equipoise {

// A row weighs 1 / e_k in its own arm k. The canonical parameters are the log(e_k), for k from 0.
class OwnScore : public Tilt {
 public:
  void weigh(const Sample& sample, const Matrix& scores, Span rows, const Kernels& /*kernels*/,
             Weights& out) const override {
    for (Index i = rows.first; i < rows.end(); ++i) {
      out.tilt[i] = sample.multipliers[i];
      out.weight[i] = sample.multipliers[i] / scores(i, sample.arm(i));
    }
    for (Index k = 0; k < out.score.weight.cols(); ++k) {
      out.score.tilt.col(k).segment(rows.first, rows.size).setZero();
      for (Index i = rows.first; i < rows.end(); ++i) {
        out.score.weight(i, k) = -out.weight[i] * indicator(sample.arm(i) == k);
      }
    }
  }
};

}  // namespace equipoise
