// A generalised linear model that is fitted under the weights. With r the derivative of a row's quasi-likelihood in its
// predictor, it solves the sum of w r x = 0, and so a row's weight moves the coefficients by A^-1 r x.
#pragma once

#include <memory>

#include "core/estimate/coefficients.h"

namespace equipoise {

// Writes r for a block that is loaded with these rows, with zeros where the weight is zero and in the padding.
void unit_residuals(const GlmFit& fit, const Block& block, Span rows, const double* weights, const Kernels& kernels,
                    double* out);

// The parameters are the coefficients. `scoring`, if not null, is the same family with its expected curvature, which
// finds the solution before the model's own family finishes it.
SharedEstimator make_weighted_glm(Glm glm, std::shared_ptr<const Family> scoring, RegressionRows rows);

}  // namespace equipoise
