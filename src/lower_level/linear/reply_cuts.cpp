#include "lower_level/linear/reply_cuts.h"

#include <cmath>

namespace stackel {
namespace {

constexpr size_t kRememberedReplies = 200;
constexpr int kNodesForOneBound = 50;

}  // namespace

double least_in_node(const SparseRows& rows, int row, const NodeSolver& node) {
  const auto columns = rows.columns(row);
  const auto values = rows.values(row);
  double sum = 0;
  for (size_t k = 0; k < columns.size(); ++k)
    sum += values[k] * (values[k] > 0 ? node.lower(columns[k]) : node.upper(columns[k]));
  return sum;
}

void ReplyCuts::remember(std::shared_ptr<const Reply> reply) {
  if (reply->point.empty()) return;
  std::erase_if(memory_, [&](const auto& known) {
    return known->value == reply->value && known->escapes == reply->escapes;
  });
  if (memory_.size() == kRememberedReplies) memory_.erase(memory_.begin());
  memory_.push_back(std::move(reply));
}

Cut ReplyCuts::at_most(const Reply& reply) const {
  return {follower_.shape().columns, follower_.shape().costs, -kInfinity, reply.value + reply.rounding};
}

// A reply is rated by the way out that is nearest to the vertex, as a share of the room that there is for it.
std::optional<Cut> ReplyCuts::from_memory(NodeSolver& node) {
  if (memory_.empty()) return std::nullopt;
  const SparseRows& parts = follower_.leader_parts();
  const auto vertex = node.lp().primal();
  at_vertex_.resize(parts.size());
  least_.resize(parts.size());
  for (int side = 0; side < parts.size(); ++side) {
    at_vertex_[side] = parts.activity(side, vertex);
    least_[side] = least_in_node(parts, side, node);
  }
  const auto can_escape = [&](const Reply& reply, int side) {
    return least_[side] <= reply.escapes[side] + 1e-9 * (1 + std::abs(at_vertex_[side]));
  };
  const double value = follower_.value_at(vertex);
  auto best = memory_.end();
  double best_score = 0;
  for (auto known = memory_.begin(); known != memory_.end(); ++known) {
    const Reply& reply = **known;
    const double gain = value - reply.value;
    if (gain <= 1e-6 * (1 + std::abs(value))) continue;
    double nearest = 2;
    for (int side = 0; side < parts.size() && gain * nearest > best_score; ++side) {
      if (!can_escape(reply, side)) continue;
      nearest = std::min(nearest, (at_vertex_[side] - reply.escapes[side]) /
                                      std::clamp(at_vertex_[side] - least_[side], 1e-9, 1e9));
    }
    if (gain * nearest > best_score) {
      best_score = gain * nearest;
      best = known;
    }
  }
  if (best == memory_.end()) return std::nullopt;
  std::rotate(best, best + 1, memory_.end());
  const Reply& reply = *memory_.back();
  bool has_escape = false;
  for (int side = 0; side < parts.size(); ++side) has_escape = has_escape || can_escape(reply, side);
  if (!has_escape) return at_most(reply);
  if (!intersection_.start(node)) return std::nullopt;
  intersection_.add_facet(follower_.shape().columns, follower_.shape().costs, 1, reply.value);
  for (int side = 0; side < parts.size(); ++side) {
    if (can_escape(reply, side))
      intersection_.add_facet(parts.columns(side), parts.values(side), 1, reply.escapes[side]);
  }
  return intersection_.finish();
}

std::optional<Cut> ReplyCuts::value_bound(NodeSolver& node, double below, Budget& budget) {
  const SparseRows& parts = follower_.leader_parts();
  least_.resize(parts.size());
  for (int side = 0; side < parts.size(); ++side) {
    least_[side] = least_in_node(parts, side, node);
    if (std::isinf(least_[side])) return std::nullopt;
  }
  const Query query{.cutoff = below, .node_limit = kNodesForOneBound};
  const auto reply = follower_.search(least_, follower_.shape().costs, query, budget);
  if (reply->status == Status::unbounded) return Cut{.lower = 1};  // Then no reply is ever optimal.
  if (reply->point.empty()) return std::nullopt;
  remember(reply);
  return at_most(*reply);
}

}  // namespace stackel
