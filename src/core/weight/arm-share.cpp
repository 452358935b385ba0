#include "core/weight/arm-share.h"

#include "core/model/regression.h"

namespace equipoise {
namespace {

// The shares are a score model with no covariates.
class ArmShare : public WeightFactor {
 public:
  explicit ArmShare(const Sample& sample) : model_(make_score_regression({sample.rows, {}}, "logit", sample)) {}

  const NuisanceModel& model() const override { return *model_; }
  Vector arm_scales(const FittedModel& fit) const override { return fit.predictions().row(0); }

  void evaluate(const FittedModel& fit, const Sample& sample, Span rows, double* factor,
                Panel& log_slopes) const override {
    const Vector shares = arm_scales(fit);
    for (Index i = 0; i < rows.size; ++i) {
      const int own = sample.arm(rows.first + i);
      factor[i] = shares[own];
      for (int k = 1; k < sample.arms; ++k) log_slopes[k - 1][i] = indicator(own == k) - shares[k];
    }
  }

 private:
  SharedModel model_;
};

}  // namespace

std::shared_ptr<const WeightFactor> make_arm_share(const Sample& sample) { return std::make_shared<ArmShare>(sample); }

}  // namespace equipoise
