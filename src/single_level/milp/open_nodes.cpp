#include "single_level/milp/open_nodes.h"

#include <numeric>
#include <utility>

namespace stackel {

// Several nodes share a cut, so each counts a part of it.
std::size_t bytes_of(const LinearNode& node) {
  std::size_t bytes = sizeof(LinearNode) + node.changes.capacity() * sizeof(BoundChange);
  for (const SharedCut& kept : node.cuts) bytes += 64 + 4 * kept->cut.columns.size();
  return bytes;
}

void OpenNodes::clear() {
  queue_.clear();
  next_ = -1;
  diving_ = false;
  unused_.resize(store_.size());
  std::iota(unused_.rbegin(), unused_.rend(), 0);
  bytes_ = 0;
}

Frontier OpenNodes::frontier() const {
  const double next = next_ >= 0 && !diving_ ? store_[next_].bound : kInfinity;
  return {std::min(next, queue_.least_bound()), queue_.size() + (next_ >= 0 ? 1 : 0), bytes_};
}

int OpenNodes::put(LinearNode& node) {
  if (unused_.empty()) {
    unused_.push_back(static_cast<int>(store_.size()));
    store_.emplace_back();
  }
  const int index = unused_.back();
  unused_.pop_back();
  bytes_ += bytes_of(node);
  std::swap(store_[index], node);
  return index;
}

void OpenNodes::remove(int index, LinearNode& node) {
  std::swap(node, store_[index]);
  store_[index].cuts.clear();
  unused_.push_back(index);
  bytes_ -= bytes_of(node);
}

void OpenNodes::push(LinearNode& node, Place place) {
  const int index = put(node);
  if (place == Place::queue) return queue_.push(index, store_[index].bound);
  next_ = index;
  diving_ = place == Place::dive;
}

bool OpenNodes::pop(double promising, LinearNode& node) {
  if (next_ >= 0 && !diving_ && store_[next_].bound > promising) {
    queue_.push(next_, store_[next_].bound);
    next_ = -1;
  }
  const bool is_child = next_ >= 0;
  diving_ = diving_ && is_child;
  remove(is_child ? std::exchange(next_, -1) : queue_.pop(promising), node);
  return is_child;
}

void OpenNodes::take(LinearNode node) {
  const int index = put(node);
  queue_.push_stranger(index, store_[index].bound);
}

void OpenNodes::lend(std::int64_t most, std::vector<LinearNode>& parcel) {
  int index = next_ >= 0 ? std::exchange(next_, -1) : queue_.pop_oldest();
  for (; index >= 0; index = queue_.pop_oldest()) queue_.push_stranger(index, store_[index].bound);
  for (; most > 0 && !queue_.empty(); --most) remove(queue_.pop_stranger(), parcel.emplace_back());
}

void OpenNodes::spare(Spare share, std::vector<LinearNode>& parcel) {
  const int kept = next_ >= 0 ? 0 : 1;
  const std::int64_t wanted = share.wanted_of(queue_.size());
  for (std::int64_t moved = 0; queue_.size() > kept && moved < std::max(wanted, share.best); ++moved) {
    const int stranger = queue_.pop_stranger();
    if (stranger < 0 && moved >= wanted) return;
    remove(stranger >= 0 ? stranger : queue_.pop_oldest(), parcel.emplace_back());
  }
}

std::array<std::vector<const LinearNode*>, 2> OpenNodes::list() const {
  std::array<std::vector<const LinearNode*>, 2> nodes;
  queue_.for_each([&](int index, bool is_stacked) { nodes[is_stacked ? 1 : 0].push_back(&store_[index]); });
  if (next_ >= 0 && !diving_) nodes[1].push_back(&store_[next_]);
  return nodes;
}

void OpenNodes::release(std::vector<LinearNode>& parcel) {
  if (next_ >= 0 && !diving_) remove(next_, parcel.emplace_back());
  for (int index = 0; (index = queue_.pop_oldest()) >= 0;) remove(index, parcel.emplace_back());
  for (int index = 0; (index = queue_.pop_stranger()) >= 0;) remove(index, parcel.emplace_back());
  clear();
}

}  // namespace stackel
