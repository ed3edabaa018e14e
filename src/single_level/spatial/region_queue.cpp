#include "single_level/spatial/region_queue.h"

#include <numeric>

namespace stackel {
namespace {

constexpr std::size_t kAllowanceBytes = std::size_t{96} << 20;
constexpr std::size_t kBytesPerRegion = 128;

bool comes_later(const RegionQueue::Entry& a, const RegionQueue::Entry& b) {
  if (a.bound != b.bound) return a.bound > b.bound;
  // Among regions with no bound at all, a dive could follow one of them for ever.
  return std::isinf(a.bound) ? a.depth > b.depth : a.depth < b.depth;
}

}  // namespace

void RegionQueue::clear() {
  heap_.clear();
  stack_.clear();
  unused_.resize(storage_.size());
  std::iota(unused_.rbegin(), unused_.rend(), 0);
}

double RegionQueue::lowest_bound() const {
  double lowest = heap_.empty() ? kInfinity : heap_.front().bound;
  for (const Entry& entry : stack_) lowest = std::min(lowest, entry.bound);
  return lowest;
}

Region& RegionQueue::push(const Region& region, double bound, int depth, Budget& budget) {
  if (unused_.empty()) {
    unused_.push_back(static_cast<int>(storage_.size()));
    storage_.emplace_back();
  }
  const Entry entry = {bound, depth, unused_.back()};
  unused_.pop_back();
  const std::size_t bytes =
      kBytesPerRegion + region.ranges.size() * sizeof(Interval) + region.possible.size();
  if (!stack_.empty() || budget.is_due(Late::spatial_depth_first, heap_.size() * bytes, kAllowanceBytes)) {
    stack_.push_back(entry);
  } else {
    heap_.push_back(entry);
    std::push_heap(heap_.begin(), heap_.end(), comes_later);
  }
  return storage_[entry.storage] = region;
}

RegionQueue::Entry RegionQueue::pop(Region& region) {
  std::vector<Entry>& source = stack_.empty() ? heap_ : stack_;
  if (stack_.empty()) std::pop_heap(heap_.begin(), heap_.end(), comes_later);
  const Entry entry = source.back();
  source.pop_back();
  std::swap(region, storage_[entry.storage]);
  unused_.push_back(entry.storage);
  return entry;
}

}  // namespace stackel
