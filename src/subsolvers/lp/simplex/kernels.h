#pragma once

#include <cstddef>
#include <new>
#include <span>
#include <vector>

// The simplex method's inner loops, compiled for several instruction sets and chosen when the program loads.
// Lengths are multiples of kLanes. Sums are taken in one fixed order, so every processor gets the same bits.
namespace stackel::kernels {

inline constexpr int kLanes = 8;
// Entries this small are what cancellation leaves of a zero.
inline constexpr double kNoise = 1e-15;

inline int padded(size_t length) { return static_cast<int>((length + kLanes - 1) / kLanes * kLanes); }

template <typename T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};
  T* allocate(size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T* memory, size_t /*count*/) { ::operator delete(memory, kAlignment); }
  bool operator==(const CacheLineAllocator&) const = default;
};
using Vector = std::vector<double, CacheLineAllocator<double>>;

// target += factor * source
void add_multiple(double* target, const double* source, double factor, int length);
// target += source^2
void add_squares(double* target, const double* source, int length);
// target = max(target, factor * source^2)
void raise_to_squares(double* target, const double* source, double factor, int length);
double dot(const double* first, const double* second, int length);
// The sum of weights[k] * row[k]^2.
double weighted_square(const double* row, const double* weights, int length);
// Multiplies a row by `factor`, and zeroes its entries that were noise. Lists where its blocks of kLanes
// entries begin, but for those that are all zero, and returns their number.
int scale_row(double* row, double factor, int length, int* blocks);
// Substitutes `source`, which is zero outside the blocks, for the variable of column `slot` in each target.
void eliminate(std::span<double* const> targets, const double* source, std::span<const int> blocks, int slot);

}  // namespace stackel::kernels
