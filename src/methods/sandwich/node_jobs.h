#pragma once

#include <deque>
#include <optional>

#include "methods/sandwich/node_bounder.h"
#include "methods/sandwich/sandwich_tree.h"
#include "search/lane_books.h"

namespace stackel {

/// A copy of a node, with all that is needed to bound it away from the tree. A node gets first its inner
/// bounds and then, if it is still open after the fathoming that they allow, its outer ones.
struct NodeJob {
  enum class Kind { inner_lower, inner_both, outer };

  Kind kind = Kind::outer;
  TreeNode node;
  std::vector<Cover> covers;

  STACKEL_FIELDS(kind, node, covers)
};

/// The tree's nodes that await their bounds from a lane.
class NodeJobs {
 public:
  NodeJobs(const SandwichSettings& settings, SandwichTree& tree) : settings_(settings), tree_(tree) {}

  /// Marks the node as busy until it is bounded.
  void add(int number, bool wants_inner_upper);
  /// Nothing if none is waiting.
  std::optional<NodeJob> next();
  /// Puts the job's bounds into the tree.
  void finish(NodeJob job);

 private:
  void set_busy(TreeNode& node, bool busy);

  const SandwichSettings& settings_;
  SandwichTree& tree_;
  std::deque<std::pair<int, NodeJob::Kind>> waiting_;  ///< with the node's number
};

/// Does one job at a time for the driver: see search/driver.h. The node stays in the tree meanwhile, and is
/// counted there.
class SandwichLane {
 public:
  SandwichLane(const Bilevel& main, const Box& root, Budget& budget)
      : bilevel_(main.model, main.options, budget), bounder_(bilevel_, root) {}

  NodeBounder::News news() const { return bounder_.news(); }
  void hear(const NodeBounder::News& news, const Frontier& /*elsewhere*/) { bounder_.hear(news); }

  bool has_nodes() const { return state_ == State::due; }
  static bool is_over() { return false; }
  void step();
  static std::int64_t nodes() { return 0; }
  double work() const { return bilevel_.work(); }
  static Frontier frontier() { return {}; }
  void take(NodeJob job);
  void release(std::vector<NodeJob>& parcel);

 private:
  enum class State { idle, due, done };

  Bilevel bilevel_;
  NodeBounder bounder_;
  NodeJob job_;
  State state_ = State::idle;
};

}  // namespace stackel
