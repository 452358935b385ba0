// The sources of data/, compiled as one: most of a file's time goes on Eigen's templates, which they share.
#include "core/data/basis.cpp"
#include "core/data/block.cpp"
#include "core/data/pages.cpp"
#include "core/data/structure.cpp"
