#include "core/sensitivity/bounds.h"

#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace equipoise {
namespace {

// Each arm's mean, once for each of its bounds, with any shifts.
class ShiftedMeans : public Estimate {
 public:
  // `score` is null if the shifts' own dependence on it is not to be counted.
  ShiftedMeans(const Estimate& mean, Index per_arm, const Shifts* shifts, const NuisanceModel* score)
      : mean_(mean), per_arm_(per_arm), shifts_(shifts), score_(score), values_(mean.values().size() * per_arm) {
    for (Index bound = 0; bound < values_.size(); ++bound) {
      values_[bound] = mean.values()[bound / per_arm] + (shifts != nullptr ? shifts->value(bound) : 0);
    }
  }

  const Vector& values() const override { return values_; }
  std::optional<Failure> failure(Index bound) const override { return mean_.failure(bound / per_arm_); }

  void by_weight(Index bound, Span rows, double* out) const override {
    mean_.by_weight(bound / per_arm_, rows, out);
    if (shifts_ != nullptr) shifts_->add_by_weight(bound, rows, out);
  }

  bool by_tilt(Index bound, Span rows, double* out) const override {
    return mean_.by_tilt(bound / per_arm_, rows, out);
  }
  bool depends_on_arm_scales() const override { return mean_.depends_on_arm_scales(); }

  std::vector<Use> uses() const override {
    std::vector<Use> used = mean_.uses();
    for (Use& use : used) use.parameters = {use.parameters.first * per_arm_, use.parameters.size * per_arm_};
    if (score_ != nullptr) used.push_back({score_, {0, values_.size()}});
    return used;
  }

  void by_prediction(const NuisanceModel& model, Index bound, Span rows, Panel& out) const override {
    if (&model == score_) return shifts_->by_score(bound, rows, out);
    mean_.by_prediction(model, bound / per_arm_, rows, out);
  }

  void add_own_correction(Index bound, Span rows, double* influence) const override {
    mean_.add_own_correction(bound / per_arm_, rows, influence);
  }

  bool leverage(Index bound, Span rows, double* out) const override {
    return mean_.leverage(bound / per_arm_, rows, out);
  }

 private:
  const Estimate& mean_;
  Index per_arm_;
  const Shifts* shifts_;
  const NuisanceModel* score_;
  Vector values_;
};

// What the bounds refer to. It is a base so that it is built before them.
struct BoundParts {
  std::unique_ptr<Estimate> own_mean;
  Shifts own_shifts;
};

class BoundEstimate : private BoundParts, public ShiftedMeans {
 public:
  BoundEstimate(BoundParts parts, Index per_arm, const NuisanceModel* score)
      : BoundParts(std::move(parts)), ShiftedMeans(*own_mean, per_arm, &own_shifts, score) {
    // The shifts go with the first addend, which is the mean that the weights take.
    for (const Estimate* addend : own_mean->addends()) {
      const bool is_first = addends_.empty();
      addends_.push_back(std::make_unique<ShiftedMeans>(*addend, per_arm, is_first ? &own_shifts : nullptr,
                                                        is_first ? score : nullptr));
    }
  }

  std::vector<const Estimate*> addends() const override {
    std::vector<const Estimate*> all;
    all.reserve(addends_.size());
    for (const auto& addend : addends_) all.push_back(addend.get());
    return all;
  }

 private:
  std::vector<std::unique_ptr<Estimate>> addends_;
};

class Bounds : public Estimator {
 public:
  Bounds(SharedEstimator mean, SensitivityModel model) : mean_(std::move(mean)), model_(std::move(model)) {}

  Index parameters(int arms) const override { return arms * model_.bounds_per_arm(); }
  std::vector<const NuisanceModel*> models() const override { return mean_->models(); }

  std::unique_ptr<Estimate> estimate(const FittedModels& models, const Weights& weights, Variance variance,
                                     const Context& context) const override {
    const bool counts_score = variance != Variance::kFixed && weights.focal < 0;
    BoundParts parts{mean_->estimate(models, weights, variance, context), Shifts(model_, models, weights, context)};
    return std::make_unique<BoundEstimate>(std::move(parts), model_.bounds_per_arm(),
                                           counts_score ? weights.score.model : nullptr);
  }

 private:
  SharedEstimator mean_;
  SensitivityModel model_;
};

}  // namespace

SharedEstimator make_bounds(SharedEstimator mean, SensitivityModel model) {
  return std::make_shared<Bounds>(std::move(mean), std::move(model));
}

}  // namespace equipoise
