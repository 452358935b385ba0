// The sources of estimate/, compiled as one: most of a file's time goes on Eigen's templates, which they share.
#include "core/estimate/adjusted-mean.cpp"
#include "core/estimate/coefficients.cpp"
#include "core/estimate/cox.cpp"
#include "core/estimate/mean.cpp"
#include "core/estimate/quantile.cpp"
#include "core/estimate/rate.cpp"
#include "core/estimate/weighted-glm.cpp"
