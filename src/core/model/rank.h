#pragma once

#include "core/data/basis.h"
#include "core/model/cholesky.h"

namespace equipoise {

// Improves a basis from the weighted cross-products of its working columns, whose weights add up to `mass`.
// Marks the columns that are mere rounding error as aliased, and sweeps those that are nearly collinear.
// Returns whether it swept any: then the caller must take the cross-products again, and call again.
//
// Normal equations square the condition number. Sweeping the data themselves and repeating is the Cholesky QR
// algorithm with reorthogonalisation: it has a QR decomposition's accuracy, yet needs only sums over rows.
bool refine_basis(Basis& basis, Matrix gram, double mass, ThreadPool& pool, Absorbed absorbed = {});

}  // namespace equipoise
