#include "core/weight/tilt.h"

#include <stdexcept>
#include <utility>

#include "core/weight/own-score.h"
#include "core/weight/shapes.h"
#include "core/weight/thresholds.h"

namespace equipoise {
namespace {

// The effect in one arm's own population.
class OneArm : public Shaped<Focal> {
 public:
  explicit OneArm(int arm) : Shaped({arm}), arm_(arm) {}
  int focal() const override { return arm_; }

 private:
  int arm_;
};

// The caller's function sees all rows at once, on the caller's thread.
class Custom : public Tilt {
 public:
  explicit Custom(TiltFunction function) : function_(std::move(function)) {}

  void prepare(const Matrix& scores) override { values_ = function_(scores); }

  void weigh(const Sample& sample, const Matrix& scores, Span rows, const Kernels& /*kernels*/,
             Weights& out) const override {
    for (Index i = rows.first; i < rows.end(); ++i) {
      const auto slope = [&](int k) { return values_(i, k); };
      write_weight(sample, i, scores.row(i), values_(i, 0), slope, out);
    }
  }

 private:
  TiltFunction function_;
  Matrix values_;
};

}  // namespace

std::unique_ptr<Tilt> make_tilt(const TiltSpec& spec) {
  const std::string& name = spec.name;
  if (name == "ipw") return std::make_unique<Shaped<Flat>>();
  if (name == "own_score") return std::make_unique<OwnScore>();
  if (name == "focal") return std::make_unique<OneArm>(static_cast<int>(spec.parameter) - 1);
  if (name == "overlap") return std::make_unique<Shaped<Overlap>>();
  if (name == "matching") return std::make_unique<Shaped<Matching>>();
  if (name == "entropy") return std::make_unique<Shaped<Entropy>>();
  if (name == "beta") return std::make_unique<Shaped<Beta>>(Beta{spec.parameter});
  if (name == "trapezoid") return std::make_unique<Shaped<Trapezoid>>(Trapezoid{spec.parameter});
  if (name == "trim") return trim_at(spec.parameter, spec.refit);
  if (name == "trim_optimal") return trim_optimally(spec.refit);
  if (name == "trim_quantile") return trim_at_quantile(spec.parameter, spec.refit);
  if (name == "truncate_weights") return truncate_weights(spec.parameter);
  if (name == "truncate_scores") return truncate_scores(spec.parameter);
  throw std::invalid_argument("Unknown tilt: " + name);
}

std::unique_ptr<Tilt> make_custom_tilt(TiltFunction function) { return std::make_unique<Custom>(std::move(function)); }

}  // namespace equipoise
