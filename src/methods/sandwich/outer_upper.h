#pragma once

#include "methods/sandwich/node.h"
#include "methods/sandwich/replies.h"

namespace stackel {

/// Turns choices of the leader into solutions of the bilevel problem, and keeps the best.
class OuterUpper {
 public:
  explicit OuterUpper(Bilevel& bilevel);

  /// Asks the followers about the leader's choice in `point`, whose other values are a guess at their
  /// replies. `parts` is as for Replies::ask. Returns whether a better solution was missed only narrowly.
  bool probe(const std::vector<double>& point, const TreeNode& node, std::span<const Box> parts);

  /// After `probe`: what a follower answered.
  const BestReply& reply(int follower) const { return replies_[follower].current(); }

  /// Takes another's best point, if that is better.
  void adopt(const std::vector<double>& point, double objective);
  double objective() const { return objective_; }
  const std::vector<double>& point() const { return point_; }
  /// Nodes with no outer bound below this are of no interest.
  double cutoff() const;

 private:
  std::optional<std::vector<double>> best_for_leader(const std::vector<double>& point,
                                                     std::span<const Box> parts);
  void try_guess(const std::vector<double>& guess, const TreeNode& node);
  bool improves(const std::vector<double>& point, int precision);
  bool offer(const std::vector<double>& point, int precision);

  Bilevel& bilevel_;
  std::vector<Replies> replies_;
  CompiledProblem high_point_;
  PointEvaluator evaluator_;
  std::optional<Spatial> leaders_choice_;
  std::vector<double> point_;
  double objective_ = kInfinity;
  bool near_miss_ = false;
};

}  // namespace stackel
