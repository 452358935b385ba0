// The sources of weight/, compiled as one: most of a file's time goes on Eigen's templates, which they share.
#include "core/weight/arm-share.cpp"
#include "core/weight/composed.cpp"
#include "core/weight/dose.cpp"
#include "core/weight/history.cpp"
#include "core/weight/observation.cpp"
#include "core/weight/thresholds.cpp"
#include "core/weight/tilt.cpp"
#include "core/weight/weighing.cpp"
