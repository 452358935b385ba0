// Generalised linear models, fitted by maximum likelihood, as links of the chain.
#pragma once

#include <string>

#include "core/chain/nuisance-model.h"
#include "core/model/glm.h"

namespace equipoise {

// Fitted to the rows of one arm or, if `arm` is negative, to all. It predicts for all rows either way.
SharedModel make_regression(Glm glm, int arm = -1);

// A "logit" or "probit" model of the arm. With more than two arms it is the multinomial logit.
Glm score_glm(ModelMatrix matrix, const std::string& link, const Sample& sample);
SharedModel make_score_regression(ModelMatrix matrix, const std::string& link, const Sample& sample);

}  // namespace equipoise
