// The sources of sensitivity/, compiled as one: most of a file's time goes on Eigen's templates, which they share.
#include "core/sensitivity/bounds.cpp"
#include "core/sensitivity/shifts.cpp"
