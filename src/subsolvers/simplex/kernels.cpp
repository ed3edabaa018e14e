#include "subsolvers/simplex/kernels.h"

#include <cmath>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define STACKEL_DISPATCHED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define STACKEL_DISPATCHED
#endif

namespace stackel::kernels {
namespace {

// Entries this small are what cancellation leaves of a zero.
constexpr double kNoise = 1e-15;

[[gnu::always_inline]] inline void add_lanes(double* __restrict target, const double* __restrict source,
                                             double factor, int length) {
  for (long k = 0; k < length; k += kLanes) {
#pragma GCC unroll 8
    for (long lane = 0; lane < kLanes; ++lane) target[k + lane] += factor * source[k + lane];
  }
}

[[gnu::always_inline]] inline double total(const double* sums) {
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

}  // namespace

STACKEL_DISPATCHED void add_multiple(double* __restrict target, const double* __restrict source,
                                     double factor, int length) {
  add_lanes(target, source, factor, length);
}

STACKEL_DISPATCHED void add_squares(double* __restrict target, const double* __restrict source, int length) {
  for (long k = 0; k < length; k += kLanes) {
#pragma GCC unroll 8
    for (long lane = 0; lane < kLanes; ++lane) target[k + lane] += source[k + lane] * source[k + lane];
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

STACKEL_DISPATCHED void eliminate(double* matrix, int rows, int stride, int pivot_row, int slot) {
  const double* source = matrix + static_cast<long>(pivot_row) * stride;
  int begin = 0;  // Problems made of blocks leave long runs of zeros at both ends.
  int end = stride;
  while (source[begin] == 0 && begin < slot) ++begin;
  while (source[end - 1] == 0 && end - 1 > slot) --end;
  begin -= begin % kLanes;
  const int length = (end - begin + kLanes - 1) / kLanes * kLanes;
  for (int row = 0; row < rows; ++row) {
    double* target = matrix + static_cast<long>(row) * stride;
    const double factor = target[slot];
    if (factor == 0 || row == pivot_row) continue;
    if (std::abs(factor) < kNoise) {
      target[slot] = 0;
      continue;
    }
    add_lanes(target + begin, source + begin, factor, length);
    target[slot] = factor * source[slot];
  }
}

}  // namespace stackel::kernels
