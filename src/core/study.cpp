// The sources of study/, compiled as one: most of a file's time goes on Eigen's templates, which they share.
#include "core/study/designs.cpp"
#include "core/study/plasmode.cpp"
#include "core/study/trials.cpp"
