// The sources of threads/, compiled as one: most of a file's time goes on Eigen's templates, which they share.
#include "core/threads/thread-pool.cpp"
