#pragma once

#include "core/algebra.h"
#include "core/context.h"

namespace equipoise {

// The covariance of estimates from independent rows, given their influence values. See Units for `copies`.
Matrix cross_product(const Matrix& influence, const Context& context, const double* copies = nullptr);

}  // namespace equipoise
