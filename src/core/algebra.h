// Eigen, for the small algebra and as storage. Its instructions are fixed when it is compiled, so the kernels avoid it.
#pragma once

#include <Eigen/Core>

#include "core/types.h"

namespace equipoise {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

}  // namespace equipoise
