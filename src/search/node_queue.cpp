#include "search/node_queue.h"

#include <algorithm>

#include "model/numbers.h"

namespace stackel {

void NodeQueue::push_stranger(int node, double bound) {
  heap_.push_back({bound, node});
  std::push_heap(heap_.begin(), heap_.end());
}

int NodeQueue::pop(double promising) {
  while (!stack_.empty()) {
    const Entry entry = stack_.back();
    stack_.pop_back();
    if (entry.bound <= promising) return entry.node;
    push_stranger(entry.node, entry.bound);
  }
  return pop_stranger();
}

int NodeQueue::pop_oldest() {
  if (stack_.empty()) return -1;
  const int node = stack_.front().node;
  stack_.erase(stack_.begin());
  return node;
}

int NodeQueue::pop_stranger() {
  if (heap_.empty()) return -1;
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
