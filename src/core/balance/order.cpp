#include "core/balance/order.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numeric>

namespace equipoise {
namespace {

constexpr int kDigitBits = 11;
constexpr std::uint64_t kDigitMask = (std::uint64_t{1} << kDigitBits) - 1;
constexpr std::uint64_t kSign = std::uint64_t{1} << 63;

// An integer that sorts as the double does. Negating it keeps the low zeros of a negative whole number.
std::uint64_t sort_key(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return (bits & kSign) != 0 ? kSign - (bits ^ kSign) : kSign + bits;
}

}  // namespace

void sort_by_value(std::vector<RowValue>& items) {
  if (items.size() <= kDigitMask) {
    std::stable_sort(items.begin(), items.end(),
                     [](const RowValue& a, const RowValue& b) { return a.value < b.value; });
    return;
  }
  // Ages and counts differ in only a few bits, and so need only a pass or two.
  const std::uint64_t first = sort_key(items.front().value);
  std::uint64_t varying = 0;
  for (const RowValue& item : items) varying |= sort_key(item.value) ^ first;

  std::vector<RowValue> sorted(items.size());
  for (int shift = 0; shift < 64; shift += kDigitBits) {
    while (shift < 63 && ((varying >> shift) & 1) == 0) ++shift;
    if ((varying >> shift) == 0) break;
    const auto digit = [shift](const RowValue& item) { return (sort_key(item.value) >> shift) & kDigitMask; };
    std::array<std::size_t, kDigitMask + 2> starts{};
    for (const RowValue& item : items) ++starts[digit(item) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const RowValue& item : items) sorted[starts[digit(item)]++] = item;
    items.swap(sorted);
  }
}

}  // namespace equipoise
