#include "core/chain/fitted-models.h"

#include <stdexcept>

namespace equipoise {

void FittedModels::fit(const NuisanceModel& model, const FittedModels* start, Precision precision, int refit_for,
                       const Context& context) {
  if (entry_of(model) != nullptr) return;
  const FitRequest request{sample_, start != nullptr ? start->find(model) : nullptr, precision, refit_for};
  try {
    entries_.push_back({&model, model.fit(request, context), {}});
  } catch (const Failure& failure) {
    entries_.push_back({&model, nullptr, failure});
  }
}

const FittedModel& FittedModels::of(const NuisanceModel& model) const {
  const Entry* entry = entry_of(model);
  if (entry == nullptr) throw std::logic_error("A link uses a model that it did not name.");
  if (entry->failure) throw Failure(*entry->failure);
  return *entry->fit;
}

const FittedModel* FittedModels::find(const NuisanceModel& model) const {
  const Entry* entry = entry_of(model);
  return entry != nullptr ? entry->fit.get() : nullptr;
}

const FittedModels::Entry* FittedModels::entry_of(const NuisanceModel& model) const {
  for (const Entry& entry : entries_) {
    if (entry.model == &model) return &entry;
  }
  return nullptr;
}

}  // namespace equipoise
