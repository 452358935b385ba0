// Any link with any variance function, by quasi-likelihood.
#pragma once

#include <memory>
#include <string>

#include "core/model/family.h"

namespace equipoise {

// Fisher's expected curvature always leads uphill, and the sandwich needs the observed one.
enum class Curvature { kExpected, kObserved };

// The names are those of R's quasi(). It is for fits only, and predicts nothing but the mean.
std::shared_ptr<const Family> make_quasi_family(const std::string& link, const std::string& variance,
                                                Curvature curvature);

}  // namespace equipoise
