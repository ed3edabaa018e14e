#pragma once

#include "evaluate/propagator.h"
#include "search/budget.h"

namespace stackel {

/// The open regions of a search, lowest bound first. Regions are recycled, so a warm queue does not allocate.
/// Once they fill its memory allowance it turns depth-first, which stops it growing.
class RegionQueue {
 public:
  struct Entry {
    double bound;
    int depth;
    int storage = 0;
  };

  void clear();
  bool empty() const { return heap_.empty() && stack_.empty(); }
  std::int64_t size() const { return static_cast<std::int64_t>(heap_.size() + stack_.size()); }
  double lowest_bound() const;

  /// Adds a copy of the region, and returns it for the caller to narrow.
  Region& push(const Region& region, double bound, int depth, Budget& budget);
  Entry pop(Region& region);

  template <class Visit>
  void for_each(Visit visit) const {
    for (const std::vector<Entry>* entries : {&heap_, &stack_}) {
      for (const Entry& entry : *entries) visit(storage_[entry.storage], entry);
    }
  }

 private:
  std::vector<Region> storage_;
  std::vector<int> unused_;
  std::vector<Entry> heap_;
  std::vector<Entry> stack_;
};

}  // namespace stackel
