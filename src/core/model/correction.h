// The part of an estimate's influence values that comes from having fitted a model.
#pragma once

#include <functional>

#include "core/data/panel.h"
#include "core/model/fit.h"

namespace equipoise {

// Columns of influence values: one for each parameter, with a row for each row of the data.
using Influence = Eigen::Ref<Matrix>;

// Writes a parameter's derivative in each row's canonical parameters: a column for each of the model's predictors.
// It is called once for each parameter and block, before any influence value is read.
using Sensitivity = std::function<void(Index parameter, Span block, Panel& out)>;

// With U the sum of sensitivity times x, and A the information, adds residual x'A^-1 U to each row's value.
// `multipliers` are those that the model was fitted with.
void add_model_influence(const Fit& fit, const Fitted& fitted, const double* multipliers,
                         const Sensitivity& sensitivity, Influence influence, const Context& context);

}  // namespace equipoise
