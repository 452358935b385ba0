// The vocabulary of the core.
#pragma once

#include <cstddef>
#include <exception>
#include <string>
#include <utility>

namespace equipoise {

using Index = std::ptrdiff_t;

// 0 or 1, from a table. GCC compiles a cast into a branch, which a row's arm defeats half of the time.
inline double indicator(bool condition) {
  static constexpr double kValues[2] = {0, 1};
  return kValues[static_cast<int>(condition)];
}

// A run of consecutive rows.
struct Span {
  Index first = 0;
  Index size = 0;
  Index end() const { return first + size; }
};

// The data admit no answer. This costs one weight or one replicate, never the whole call.
// The wording of each cause is in R/estimate-failures.R.
struct Failure : std::exception {
  explicit Failure(std::string why, int which_arm = -1, double detail = 0)
      : cause(std::move(why)), arm(which_arm), value(detail) {}
  const char* what() const noexcept override { return cause.c_str(); }

  std::string cause;
  int arm;       // From zero; negative if no one arm is at fault.
  double value;  // A figure for the message, if the cause has one.
};

}  // namespace equipoise
