#include "core/survival/timeline.h"

#include <algorithm>
#include <utility>

namespace equipoise {
namespace {

// The root of the machine's precision, as in all.equal().
constexpr double kRounding = 0x1p-26;

bool is_later(double time, double other) { return time - other > kRounding * other; }

}  // namespace

Timeline::Timeline(const double* times, const int* status, Index rows) : status_(status), steps_(rows) {
  std::vector<std::pair<double, int>> sorted(rows);
  for (Index i = 0; i < rows; ++i) sorted[i] = {times[i], static_cast<int>(i)};
  std::sort(sorted.begin(), sorted.end());
  order_.reserve(rows);
  for (const auto& [time, row] : sorted) {
    if (times_.empty() || is_later(time, times_.back())) times_.push_back(time);
    steps_[row] = static_cast<int>(times_.size()) - 1;
    order_.push_back(row);
  }
}

Index Timeline::steps_through(double time) const {
  const auto is_reached = [time](double other) { return !is_later(other, time); };
  return std::partition_point(times_.begin(), times_.end(), is_reached) - times_.begin();
}

bool Timeline::is_after(double time, Index step) const { return is_later(time, times_[step]); }

}  // namespace equipoise
