#include "subsolvers/lp/simplex/kernels.h"

#include <bit>
#include <cmath>
#include <cstdint>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define STACKEL_DISPATCHED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define STACKEL_DISPATCHED
#endif

namespace stackel::kernels {
namespace {

[[gnu::always_inline]] inline double total(const double* sums) {
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

}  // namespace

STACKEL_DISPATCHED void add_multiple(double* __restrict target, const double* __restrict source,
                                     double factor, int length) {
  for (long k = 0; k < length; k += kLanes) {
#pragma GCC unroll 8
    for (long lane = 0; lane < kLanes; ++lane) target[k + lane] += factor * source[k + lane];
  }
}

STACKEL_DISPATCHED void add_squares(double* __restrict target, const double* __restrict source, int length) {
  for (long k = 0; k < length; k += kLanes) {
#pragma GCC unroll 8
    for (long lane = 0; lane < kLanes; ++lane) target[k + lane] += source[k + lane] * source[k + lane];
  }
}

STACKEL_DISPATCHED void raise_to_squares(double* __restrict target, const double* __restrict source,
                                         double factor, int length) {
  for (long k = 0; k < length; k += kLanes) {
    for (long lane = 0; lane < kLanes; ++lane) {
      const double square = source[k + lane] * source[k + lane] * factor;
      target[k + lane] = square > target[k + lane] ? square : target[k + lane];
    }
  }
}

STACKEL_DISPATCHED double dot(const double* first, const double* second, int length) {
  double sums[kLanes] = {};
  for (long k = 0; k < length; k += kLanes) {
    for (long lane = 0; lane < kLanes; ++lane) sums[lane] += first[k + lane] * second[k + lane];
  }
  return total(sums);
}

STACKEL_DISPATCHED double weighted_square(const double* row, const double* weights, int length) {
  double sums[kLanes] = {};
  for (long k = 0; k < length; k += kLanes) {
    for (long lane = 0; lane < kLanes; ++lane)
      sums[lane] += row[k + lane] * row[k + lane] * weights[k + lane];
  }
  return total(sums);
}

STACKEL_DISPATCHED int scale_row(double* row, double factor, int length, int* blocks) {
  int count = 0;
  for (int k = 0; k < length; k += kLanes) {
    double* block = row + k;
    std::uint64_t bits = 0;
    for (long lane = 0; lane < kLanes; ++lane) {
      const std::uint64_t kept = std::abs(block[lane]) < kNoise ? 0 : ~std::uint64_t{0};
      block[lane] = std::bit_cast<double>(std::bit_cast<std::uint64_t>(block[lane] * factor) & kept);
      bits |= kept;
    }
    blocks[count] = k;
    count += bits != 0 ? 1 : 0;
  }
  return count;
}

STACKEL_DISPATCHED void eliminate(std::span<double* const> targets, const double* source,
                                  std::span<const int> blocks, int slot) {
  for (double* target : targets) {
    const double factor = target[slot];
    for (const long k : blocks) {
      double sums[kLanes];  // Reading all before writing any lets the compiler use vectors.
#pragma GCC unroll 8
      for (long lane = 0; lane < kLanes; ++lane) sums[lane] = target[k + lane] + factor * source[k + lane];
#pragma GCC unroll 8
      for (long lane = 0; lane < kLanes; ++lane) target[k + lane] = sums[lane];
    }
    target[slot] = factor * source[slot];
  }
}

}  // namespace stackel::kernels
