// Vectors of doubles and their elementary functions, in the vector extensions of GCC and Clang.
// The including file defines EQUIPOISE_LANES and EQUIPOISE_TARGET. All is static, so the two builds never mix.
#pragma once

#include <cstdint>
#include <cstring>

#include "core/types.h"

#define EQUIPOISE_INLINE EQUIPOISE_TARGET __attribute__((always_inline)) static inline

namespace equipoise {

static constexpr Index kLanes = EQUIPOISE_LANES;
using Reals = double __attribute__((vector_size(8 * EQUIPOISE_LANES)));
using Bits = std::uint64_t __attribute__((vector_size(8 * EQUIPOISE_LANES)));
using Bytes = std::int8_t __attribute__((vector_size(EQUIPOISE_LANES)));
using Integers = int __attribute__((vector_size(4 * EQUIPOISE_LANES)));

EQUIPOISE_INLINE Reals load(const double* from) {
  Reals values;
  std::memcpy(&values, from, sizeof values);
  return values;
}

EQUIPOISE_INLINE Reals load(const int* from) {
  Integers values;
  std::memcpy(&values, from, sizeof values);
#if EQUIPOISE_LANES == 4
  // GCC splits __builtin_convertvector into halves here.
  return _mm256_cvtepi32_pd((__m128i)values);
#else
  return __builtin_convertvector(values, Reals);
#endif
}

EQUIPOISE_INLINE Reals load(const std::int8_t* from) {
#if EQUIPOISE_LANES == 4
  int four = 0;
  std::memcpy(&four, from, sizeof four);
  return _mm256_cvtepi32_pd(_mm_cvtepi8_epi32(_mm_cvtsi32_si128(four)));
#else
  return __builtin_convertvector((Integers{from[0], from[1]}), Reals);
#endif
}

EQUIPOISE_INLINE void store(double* to, Reals values) { std::memcpy(to, &values, sizeof values); }

EQUIPOISE_INLINE Reals broadcast(double value) { return value - Reals{}; }

EQUIPOISE_INLINE Bits less(Reals a, Reals b) { return (Bits)(a < b); }

EQUIPOISE_INLINE Reals select(Bits mask, Reals yes, Reals no) {
  return (Reals)((mask & (Bits)yes) | (~mask & (Bits)no));
}

EQUIPOISE_INLINE Reals magnitude(Reals values) { return (Reals)((Bits)values << 1 >> 1); }

EQUIPOISE_INLINE double total(Reals values) {
#if EQUIPOISE_LANES == 4
  return (values[0] + values[2]) + (values[1] + values[3]);
#else
  return values[0] + values[1];
#endif
}

// exp(-x) for x >= 0. It stops at exp(-700), about 1e-304, so that the result and its reciprocal stay finite.
EQUIPOISE_INLINE Reals exp_of_minus(Reals x) {
  constexpr double kRounder = 0x1.8p52;
  x = select(less(broadcast(700), x), broadcast(700), x);
  const Reals rounded = x * -0x1.71547652b82fep0 + kRounder;
  const Reals power = rounded - kRounder;
  // ln 2 in two parts, of which the first times the power is exact
  const Reals r = (power * -0x1.62e42feep-1 - x) - power * 0x1.a39ef35793c76p-33;
  // Taylor's series to degree 13, as two chains that run side by side
  const Reals s = r * r;
  const Reals even =
      ((((s * (1.0 / 479001600) + 1.0 / 3628800) * s + 1.0 / 40320) * s + 1.0 / 720) * s + 1.0 / 24) * s + 0.5;
  const Reals odd =
      ((((s * (1.0 / 6227020800) + 1.0 / 39916800) * s + 1.0 / 362880) * s + 1.0 / 5040) * s + 1.0 / 120) * s + 1.0 / 6;
  const Reals series = ((odd * r + even) * s + r) + 1.0;
  return (Reals)((Bits)series + ((Bits)rounded << 52));
}

// log(1 + t) for 0 <= t <= 1, as 2 atanh(t / (2 + t)), to a relative error of 1e-15.
EQUIPOISE_INLINE Reals log_of_one_plus(Reals t) {
  const Reals r = t / (t + 2.0);
  const Reals s = r * r;
  const Reals q = s * s;
  const Reals even =
      ((((((q * (2.0 / 29) + 2.0 / 25) * q + 2.0 / 21) * q + 2.0 / 17) * q + 2.0 / 13) * q + 2.0 / 9) * q + 0.4) * q +
      2.0;
  const Reals odd =
      (((((q * (2.0 / 27) + 2.0 / 23) * q + 2.0 / 19) * q + 2.0 / 15) * q + 2.0 / 11) * q + 2.0 / 7) * q + 2.0 / 3;
  return (odd * s + even) * r;
}

}  // namespace equipoise
