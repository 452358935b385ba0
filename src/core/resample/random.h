#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

namespace equipoise {

// The xoshiro256++ generator of Blackman and Vigna. The distributions of <random> differ between compilers, so none
// is used. Each replicate has a stream of its own, which makes its draws independent of the threads.
class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t stream) {
    std::uint64_t counter = mix(seed) + mix(~stream);
    for (std::uint64_t& word : state_) word = mix(counter += 0x9e3779b97f4a7c15U);
  }

  std::uint64_t next() {
    const std::uint64_t result = rotate(state_[0] + state_[3], 23) + state_[0], shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = rotate(state_[3], 45);
    return result;
  }

  // Uniform on 0 ... bound - 1, exactly, by Lemire's multiplication with rejection.
  std::uint32_t below(std::uint32_t bound) {
    while (true) {
      const std::uint64_t product = (next() >> 32) * bound;
      const auto low = static_cast<std::uint32_t>(product);
      if (low >= bound || low >= (0U - bound) % bound) return static_cast<std::uint32_t>(product >> 32);
    }
  }

  // Uniform on [0, 1)
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  // Standard normal, by Marsaglia's polar method, which makes two at a time.
  double normal() {
    has_spare_ = !has_spare_;
    if (!has_spare_) return spare_;
    while (true) {
      const double x = 2 * uniform() - 1, y = 2 * uniform() - 1, square = x * x + y * y;
      if (square >= 1 || square == 0) continue;
      const double factor = polar_factor(square);
      spare_ = y * factor;
      return x * factor;
    }
  }

  // The same numbers as so many calls of normal(), without the branch that a fifth of the tries would mispredict.
  void fill_normal(double* out, std::ptrdiff_t count) {
    if (has_spare_ && count > 0) {
      *out++ = normal();
      --count;
    }
    for (std::ptrdiff_t filled = 0; filled + 2 <= count;) {
      const double x = out[filled] = 2 * uniform() - 1, y = out[filled + 1] = 2 * uniform() - 1, square = x * x + y * y;
      filled += 2 * (static_cast<std::ptrdiff_t>(square < 1) & static_cast<std::ptrdiff_t>(square > 0));
    }
    for (std::ptrdiff_t i = 0; i + 2 <= count; i += 2) {
      const double factor = polar_factor(out[i] * out[i] + out[i + 1] * out[i + 1]);
      out[i] *= factor;
      out[i + 1] *= factor;
    }
    if (count % 2 == 1) out[count - 1] = normal();
  }

 private:
  static double polar_factor(double square) { return std::sqrt(-2 * std::log(square) / square); }

  static std::uint64_t rotate(std::uint64_t word, int bits) { return (word << bits) | (word >> (64 - bits)); }

  // The finaliser of SplitMix64
  static std::uint64_t mix(std::uint64_t word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9U;
    word = (word ^ (word >> 27)) * 0x94d049bb133111ebU;
    return word ^ (word >> 31);
  }

  std::uint64_t state_[4] = {};
  double spare_ = 0;
  bool has_spare_ = false;
};

}  // namespace equipoise
