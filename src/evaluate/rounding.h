#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "model/numbers.h"

// Sums and products rounded down or up. The error of each operation is computed, so exact results stay exact
// and the processor's rounding mode is never touched.

namespace stackel::rounding {

/// Products smaller than this may have underflowed, which would hide their error.
inline constexpr double kTiny = 1e-290;

/// Two doubles in one vector register.
using Pair = double __attribute__((vector_size(16)));

/// The bits of a pair, or of a comparison of pairs: all set where it holds. They are held as 32-bit words
/// because GCC leaves the vector registers for logic on 64-bit masks.
using Bits = std::int32_t __attribute__((vector_size(16)));

template <class Vector>
Bits bits(Vector vector) {
  return std::bit_cast<Bits>(vector);
}

/// a * b - product, without rounding. The instruction for it is chosen at run time, and inlined: a call to
/// the C library would cost more than the rest of an interval product.
inline Pair product_error(Pair a, Pair b, Pair product) {
#if defined(__x86_64__) && !defined(__FMA__)
  if (__builtin_cpu_supports("fma")) [[likely]] {
    asm volatile("vfmsub231pd %2, %1, %0" : "+x"(product) : "x"(a), "x"(b));
    return product;
  }
#endif
  return Pair{std::fma(a[0], b[0], -product[0]), std::fma(a[1], b[1], -product[1])};
}

/// The nonzero `value`, or the double just below it where `exact` is not set.
inline Pair down_unless(Pair value, Bits exact) {
  using Words = std::uint64_t __attribute__((vector_size(16)));
  const Bits direction = bits(value > 0.0) | bits(Words{1, 1});
  const Bits step = direction & ~exact & bits(value > -kInfinity);
  return std::bit_cast<Pair>(std::bit_cast<Words>(value) + std::bit_cast<Words>(step));
}

inline Pair add_down(Pair a, Pair b) {
  const Pair sum = a + b;
  const Pair part = sum - a;
  return down_unless(sum, bits((a - (sum - part)) + (b - part) >= 0.0));
}

inline Pair multiply_down(Pair a, Pair b) {
  const Pair product = a * b;
  const Pair rounded = down_unless(product, bits(product_error(a, b, product) >= 0.0));
  const Bits sizeable = bits(std::bit_cast<Pair>(bits(product) & ~bits(Pair{-0.0, -0.0})) > kTiny);
  const Bits nonzero = bits(a != 0.0) & bits(b != 0.0);
  const Bits negative = nonzero & (bits(a > 0.0) ^ bits(b > 0.0));
  const Bits below_tiny = negative & bits(Pair{-2 * kTiny, -2 * kTiny});
  return std::bit_cast<Pair>((sizeable & bits(rounded)) | (~sizeable & below_tiny));
}

inline double add_down(double a, double b) { return add_down(Pair{a}, Pair{b})[0]; }
inline double multiply_down(double a, double b) { return multiply_down(Pair{a}, Pair{b})[0]; }
inline double add_up(double a, double b) { return -add_down(-a, -b); }
inline double multiply_up(double a, double b) { return -multiply_down(-a, b); }

}  // namespace stackel::rounding
