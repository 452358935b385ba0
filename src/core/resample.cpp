// The sources of resample/, compiled as one: most of a file's time goes on Eigen's templates, which they share.
#include "core/resample/replicates.cpp"
#include "core/resample/unit-refits.cpp"
