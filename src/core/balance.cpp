// The sources of balance/, compiled as one: most of a file's time goes on Eigen's templates, which they share.
#include "core/balance/order.cpp"
#include "core/balance/sums.cpp"
