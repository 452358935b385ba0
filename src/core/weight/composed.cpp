#include "core/weight/composed.h"

#include <utility>
#include <vector>

namespace equipoise {
namespace {

class TrimThen : public Tilt {
 public:
  TrimThen(std::unique_ptr<Tilt> trimming, std::unique_ptr<Tilt> tilt)
      : trimming_(std::move(trimming)), tilt_(std::move(tilt)) {}

  void learn(const Sample& sample, const Matrix& scores) override { trimming_->learn(sample, scores); }
  std::vector<double> thresholds() const override { return trimming_->thresholds(); }
  Vector trim(const Sample& sample, const Matrix& scores) const override { return trimming_->trim(sample, scores); }
  bool refits() const override { return trimming_->refits(); }

  void prepare(const Matrix& scores) override { tilt_->prepare(scores); }
  void weigh(const Sample& sample, const Matrix& scores, Span rows, const Kernels& kernels,
             Weights& out) const override {
    tilt_->weigh(sample, scores, rows, kernels, out);
  }
  int focal() const override { return tilt_->focal(); }

 private:
  std::unique_ptr<Tilt> trimming_;
  std::unique_ptr<Tilt> tilt_;
};

// It names no focal arm, so that estimators average over its tilts.
class Orthogonal : public Tilt {
 public:
  explicit Orthogonal(std::unique_ptr<Tilt> tilt) : tilt_(std::move(tilt)) {}

  void learn(const Sample& sample, const Matrix& scores) override { tilt_->learn(sample, scores); }
  std::vector<double> thresholds() const override { return tilt_->thresholds(); }
  Vector trim(const Sample& sample, const Matrix& scores) const override { return tilt_->trim(sample, scores); }
  bool refits() const override { return tilt_->refits(); }

  void prepare(const Matrix& scores) override {
    tilt_->prepare(scores);
    if (tilt_->focal() >= 0) return;
    sloped_.weight.resize(scores.rows());
    sloped_.tilt.resize(scores.rows());
    sloped_.score.weight.resize(scores.rows(), scores.cols() - 1);
    sloped_.score.tilt.resize(scores.rows(), scores.cols() - 1);
  }

  void weigh(const Sample& sample, const Matrix& scores, Span rows, const Kernels& kernels,
             Weights& out) const override {
    tilt_->weigh(sample, scores, rows, kernels, out);
    if (tilt_->focal() >= 0) return indicate_focal(sample, rows, out);
    tilt_->weigh(sample, scores, rows, kernels, sloped_);
    // The sum in k is the slope of h in the log of the row's own score, over that score. The slopes add up to zero.
    for (Index i = rows.first; i < rows.end(); ++i) {
      const int own = sample.arm(i);
      const double slope = own == 0 ? -sloped_.score.tilt.row(i).sum() : sloped_.score.tilt(i, own - 1);
      out.tilt[i] += slope / scores(i, own);
    }
  }

 private:
  void indicate_focal(const Sample& sample, Span rows, Weights& out) const {
    const int focal = tilt_->focal();
    for (Index i = rows.first; i < rows.end(); ++i) {
      out.tilt[i] = sample.multipliers[i] * indicator(sample.arm(i) == focal);
    }
    if (out.score.tilt.size() > 0) out.score.tilt.middleRows(rows.first, rows.size).setZero();
  }

  std::unique_ptr<Tilt> tilt_;
  // Known scores leave no room for slopes in the chain's own weights. Each thread writes rows of its own.
  mutable Weights sloped_;
};

}  // namespace

std::unique_ptr<Tilt> trim_then(std::unique_ptr<Tilt> trimming, std::unique_ptr<Tilt> tilt) {
  return std::make_unique<TrimThen>(std::move(trimming), std::move(tilt));
}

std::unique_ptr<Tilt> orthogonalise(std::unique_ptr<Tilt> tilt) {
  return std::make_unique<Orthogonal>(std::move(tilt));
}

}  // namespace equipoise
