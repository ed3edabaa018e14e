#include "methods/branch_cut/interdiction_cuts.h"

#include <cmath>
#include <map>

namespace stackel {
namespace {

constexpr int kNodesForOneSearch = 50;
constexpr size_t kMostItemsCompared = 500;

}  // namespace

InterdictionCuts::InterdictionCuts(LinearFollower& follower, const Milp& relaxation) : follower_(follower) {
  if (!find_blocks(relaxation)) blocks_.clear();
  substitutes_.resize(blocks_.size());
  if (applies() && blocks_.size() <= kMostItemsCompared) find_substitutes();
}

bool InterdictionCuts::find_blocks(const Milp& relaxation) {
  const SparseRows& leader = follower_.leader_parts();
  const SparseRows& own = follower_.own_parts();
  const Milp& problem = follower_.problem();
  std::vector<char> is_needed(problem.column_count(), 0);  // Lowering it could violate a row.
  unblocked_.assign(own.size(), 0);
  for (int side = 0; side < own.size(); ++side) {
    for (size_t k = 0; k < own.columns(side).size(); ++k) {
      if (own.values(side)[k] > 0) is_needed[own.columns(side)[k]] = 1;
    }
    if (leader.columns(side).empty()) continue;
    if (leader.columns(side).size() > 1 || own.columns(side).size() > 1) return false;
    const int binary = leader.columns(side)[0];
    const double slope = leader.values(side)[0];
    if (relaxation.lower[binary] != 0 || relaxation.upper[binary] != 1) return false;
    if (own.lower[side] != std::min(slope, 0.0)) return false;  // Blocked, the row must read `item <= 0`.
    unblocked_[side] = std::max(slope, 0.0);
    blocks_.push_back({own.columns(side)[0], binary, slope < 0});
  }
  return std::all_of(blocks_.begin(), blocks_.end(), [&](const Block& block) {
    return !is_needed[block.item] && problem.lower[block.item] == 0;
  });
}

void InterdictionCuts::find_substitutes() {
  const SparseRows& own = follower_.own_parts();
  const Milp& problem = follower_.problem();
  const std::vector<double>& costs = follower_.shape().costs;
  std::vector<std::map<int, double>> uses(problem.column_count());
  std::vector<int> blockers(problem.column_count(), 0);
  for (int side = 0; side < own.size(); ++side) {
    if (!follower_.leader_parts().columns(side).empty()) {
      const bool admits_one = own.values(side)[0] + unblocked_[side] >= own.lower[side];
      blockers[own.columns(side)[0]] += admits_one ? 1 : 2;
      continue;
    }
    for (size_t k = 0; k < own.columns(side).size(); ++k)
      uses[own.columns(side)[k]][side] = -own.values(side)[k];
  }
  const auto is_plain = [&](int item) {
    return problem.integer[item] && problem.upper[item] == 1 && blockers[item] == 1 && costs[item] < 0;
  };
  for (size_t a = 0; a < blocks_.size(); ++a) {
    const std::map<int, double>& freed = uses[blocks_[a].item];
    const auto fits = [&](const auto& use) {
      return freed.contains(use.first) && freed.at(use.first) >= use.second;
    };
    for (size_t b = 0; b < blocks_.size() && is_plain(blocks_[a].item); ++b) {
      const int item = blocks_[b].item;
      if (b != a && is_plain(item) && std::all_of(uses[item].begin(), uses[item].end(), fits))
        substitutes_[a].push_back(static_cast<int>(b));
    }
    std::sort(substitutes_[a].begin(), substitutes_[a].end(),
              [&](int p, int q) { return costs[blocks_[p].item] < costs[blocks_[q].item]; });
  }
}

// If an item of the reply is blocked and an unused one that fits in its place is not, the follower takes
// that.
void InterdictionCuts::add_substitutions(const Reply& reply, std::span<const double> point,
                                         std::vector<double>& losses) const {
  std::vector<char> taken(blocks_.size(), 0);
  for (size_t a = 0; a < blocks_.size(); ++a) {
    if (reply.point[blocks_[a].item] == 0 || blocks_[a].share(point) < 1e-6) continue;
    int best = -1;
    double best_gain = 1e-9;
    for (const int b : substitutes_[a]) {
      if (taken[b] || reply.point[blocks_[b].item] != 0) continue;
      const double gain =
          -follower_.shape().costs[blocks_[b].item] * (blocks_[a].share(point) - blocks_[b].share(point));
      if (gain > best_gain) {
        best_gain = gain;
        best = b;
      }
    }
    if (best < 0) continue;
    taken[best] = 1;
    losses[a] += follower_.shape().costs[blocks_[best].item];
    losses[best] -= follower_.shape().costs[blocks_[best].item];
  }
}

std::optional<Cut> InterdictionCuts::separate(std::span<const double> point, bool is_integral,
                                              Budget& budget) {
  const FollowerShape& shape = follower_.shape();
  std::vector<double> costs = shape.costs;
  for (const Block& block : blocks_) {
    // A blocked item keeps a trace of its worth: in the reply it costs nothing here and strengthens the cut.
    const double worth = std::min(shape.costs[block.item], 0.0);
    costs[block.item] -= worth * std::min(block.share(point), 1 - 1e-4);
  }
  const Query query = is_integral ? Query{} : Query{.rel_gap = 1e-3, .node_limit = kNodesForOneSearch};
  const auto reply = follower_.search(unblocked_, costs, query, budget);
  if (reply->point.empty()) return std::nullopt;

  std::vector<double> losses;
  losses.reserve(blocks_.size());
  for (const Block& block : blocks_)
    losses.push_back(-std::min(shape.costs[block.item], 0.0) * reply->point[block.item]);
  add_substitutions(*reply, point, losses);
  std::vector<double> slopes(point.size(), 0);
  Cut cut{shape.columns, shape.costs, -kInfinity, reply->value};
  double violation = follower_.value_at(point) - reply->value;
  for (size_t k = 0; k < blocks_.size(); ++k) {
    slopes[blocks_[k].binary] += blocks_[k].blocks_at_one ? -losses[k] : losses[k];
    if (!blocks_[k].blocks_at_one) cut.upper += losses[k];
    violation -= losses[k] * blocks_[k].share(point);
  }
  for (const int column : follower_.linking()) {
    if (slopes[column] != 0) cut.add(column, slopes[column]);
  }
  if (violation <= 1e-5 * (1 + std::abs(reply->value))) return std::nullopt;
  return cut;
}

}  // namespace stackel
