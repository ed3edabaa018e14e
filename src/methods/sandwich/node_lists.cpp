#include "methods/sandwich/node_lists.h"

#include <set>

namespace stackel {

NodeLists::NodeLists(const std::vector<Sublist>& sublists) {
  for (const Sublist& sublist : sublists) {
    sublists_.push_back({sublist.cell});
    for (const int node : sublist.nodes) join(node, static_cast<int>(sublists_.size()) - 1);
  }
}

void NodeLists::join(int node, int sublist) {
  if (node >= static_cast<int>(memberships_.size())) memberships_.resize(node + 1);
  memberships_[node].push_back(sublist);
  sublists_[sublist].nodes.push_back(node);
}

void NodeLists::remove(int node) {
  for (const int sublist : memberships_[node]) std::erase(sublists_[sublist].nodes, node);
  std::vector<int>().swap(memberships_[node]);
}

void NodeLists::split_follower(int node, int first, int second) {
  const std::vector<int> affected = memberships_[node];
  remove(node);
  for (const int sublist : affected) {
    join(first, sublist);
    join(second, sublist);
  }
}

void NodeLists::split_leader(int node, int variable, int first, Interval below, int second, Interval above) {
  const std::vector<int> affected = memberships_[node];
  remove(node);
  memberships_.resize(std::max<std::size_t>(memberships_.size(), std::max(first, second) + 1));
  for (const int sublist : affected) {
    const Interval range = sublists_[sublist].cell[variable];
    if (range.hi <= below.hi || range.lo >= above.lo) {
      join(range.hi <= below.hi ? first : second, sublist);
      continue;
    }
    if (unused_.empty()) {
      unused_.push_back(static_cast<int>(sublists_.size()));
      sublists_.emplace_back();
    }
    const int twin = unused_.back();
    unused_.pop_back();
    sublists_[twin].cell = sublists_[sublist].cell;
    sublists_[twin].cell[variable].lo = above.lo;
    sublists_[sublist].cell[variable].hi = below.hi;
    for (const int other : sublists_[sublist].nodes) join(other, twin);
    join(first, sublist);
    join(second, twin);
  }
}

std::vector<int> NodeLists::remove_sublist(int sublist) {
  std::vector<int> orphans;
  for (const int node : sublists_[sublist].nodes) {
    std::erase(memberships_[node], sublist);
    if (memberships_[node].empty()) orphans.push_back(node);
  }
  sublists_[sublist].nodes.clear();
  unused_.push_back(sublist);
  return orphans;
}

std::vector<int> NodeLists::independent_list(std::span<const int> nodes) const {
  std::set<int> found;
  std::set<int> seen(nodes.begin(), nodes.end());
  std::vector<int> pending(seen.begin(), seen.end());
  while (!pending.empty()) {
    const int node = pending.back();
    pending.pop_back();
    for (const int sublist : memberships_[node]) {
      if (!found.insert(sublist).second) continue;
      for (const int other : sublists_[sublist].nodes) {
        if (seen.insert(other).second) pending.push_back(other);
      }
    }
  }
  return {found.begin(), found.end()};
}

std::vector<int> NodeLists::nodes_of(std::span<const int> sublists) const {
  std::vector<int> nodes;
  for (const int sublist : sublists)
    nodes.insert(nodes.end(), sublists_[sublist].nodes.begin(), sublists_[sublist].nodes.end());
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

}  // namespace stackel
