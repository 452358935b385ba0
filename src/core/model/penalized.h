// Logit scores for two arms that maximise a penalised likelihood.
#pragma once

#include <functional>

#include "core/chain/nuisance-model.h"

namespace equipoise {

// Firth's (1993), whose coefficients are finite even under separation.
SharedModel make_firth_score(ModelMatrix matrix, const Sample& sample);

// Gives a row for each coefficient, the intercept first: its value, and the first and second derivative in it of one
// row's penalty. All are in the data's own units.
using ShrunkenFit = std::function<Matrix(const FitRequest&)>;

// One that the caller fits, such as the elastic net. Influence values hold fixed the penalty, and which coefficients
// are zero. The matrix needs an intercept.
SharedModel make_shrunken_score(ModelMatrix matrix, ShrunkenFit fit, const Sample& sample);

}  // namespace equipoise
