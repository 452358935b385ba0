// The fits of an analysis's models to one sample. Weights share them, unless one trims and refits.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/chain/nuisance-model.h"

namespace equipoise {

class FittedModels {
 public:
  explicit FittedModels(const Sample& sample) : sample_(sample) {}

  const Sample& sample() const { return sample_; }

  // Fits the model, unless that has been tried. `start`, if not null, has fits to rows that include these.
  void fit(const NuisanceModel& model, const FittedModels* start, Precision precision, int refit_for,
           const Context& context);

  // Throws the model's Failure, if it had one.
  const FittedModel& of(const NuisanceModel& model) const;
  // Null if the model failed, or was never fitted.
  const FittedModel* find(const NuisanceModel& model) const;

 private:
  struct Entry {
    const NuisanceModel* model;
    std::shared_ptr<const FittedModel> fit;
    std::optional<Failure> failure;
  };
  const Entry* entry_of(const NuisanceModel& model) const;

  Sample sample_;
  std::vector<Entry> entries_;
};

}  // namespace equipoise
