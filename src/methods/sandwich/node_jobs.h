#pragma once

#include <deque>
#include <functional>

#include "methods/sandwich/node_bounder.h"
#include "methods/sandwich/sandwich_tree.h"

namespace stackel {

/// Bounds the tree's nodes on several threads. A job is a copy of a node, which gets first its inner bounds
/// and then, if it is still open after the fathoming that they allow, its outer ones.
class NodeJobs {
 public:
  /// `main` keeps the best point.
  NodeJobs(Bilevel& bilevel, const Box& root, SandwichTree& tree, NodeBounder& main);

  /// Marks the node as busy until it is bounded.
  void add(int number, bool wants_inner_upper);
  /// `more_jobs` is called when none is waiting, and returns false if it can add none for now. `after_job` is
  /// called once a job's bounds are in the tree.
  void run(const std::function<bool()>& more_jobs, const std::function<void()>& after_job);

 private:
  enum class Kind { inner_lower, inner_both, outer };
  struct Job {
    int number;
    Kind kind;
  };
  struct Lane;

  bool hand_over(Job job, Lane& lane);
  static void work(Lane& lane);
  void collect(Lane& lane);
  void release(TreeNode& node);

  Bilevel& bilevel_;
  const Box& root_;
  SandwichTree& tree_;
  NodeBounder& main_;
  std::deque<Job> waiting_;
};

}  // namespace stackel
