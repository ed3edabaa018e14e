#include "search/node_queue.h"

#include <algorithm>

#include "model/numbers.h"

namespace stackel {

int NodeQueue::pop(double promising) {
  while (!stack_.empty()) {
    const Entry entry = stack_.back();
    stack_.pop_back();
    if (entry.bound <= promising) return entry.node;
    heap_.push_back(entry);
    std::push_heap(heap_.begin(), heap_.end());
  }
  std::pop_heap(heap_.begin(), heap_.end());
  const int node = heap_.back().node;
  heap_.pop_back();
  return node;
}

double NodeQueue::least_bound() const {
  return std::min(stack_.empty() ? kInfinity : stack_.front().bound,
                  heap_.empty() ? kInfinity : heap_.front().bound);
}

void NodeQueue::clear() {
  stack_.clear();
  heap_.clear();
}

}  // namespace stackel
