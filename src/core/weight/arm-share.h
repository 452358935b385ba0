#pragma once

#include "core/chain/weight-factor.h"

namespace equipoise {

// The share of a row's own arm in the sample, which stabilizes inverse probability weights.
std::shared_ptr<const WeightFactor> make_arm_share(const Sample& sample);

}  // namespace equipoise
