#pragma once

#include <deque>
#include <span>
#include <vector>

#include "lower_level/convex/convex_follower.h"
#include "methods/penalty/penalised_problem.h"

namespace stackel {

// A penalised solution is only nearly feasible, and can beat the optimum. This finds exactly feasible points
// by imposing drives as constraints, and keeps the best.
class ExactPoints {
 public:
  ExactPoints(const KktSystem& system, const Milp& milp, const Query& query, Budget& budget);

  const Outcome& best() const { return best_; }
  bool found_unbounded() const { return best_.status == Status::unbounded; }
  double work() const;
  // Takes over another's point, if it is better.
  void adopt(const Outcome& other);
  // The leader's variables that enter the followers' problems, if they are `few_choices`; else empty.
  const std::vector<int>& few_linking() const { return few_linking_; }

  // Solves the problem under the drives. Returns the bound there.
  double solve(std::span<const Drive> drives);
  // The same where the drives fix the linking variables at the point's values, so that the followers'
  // replies decide most pairs.
  double solve_choice(std::span<const Drive> drives, std::span<const double> point);
  // A short search in the pattern of the followers' replies to the rounded point. Returns whether it paid.
  bool ask_followers(std::span<const double> point);

 private:
  void impose(std::span<const Drive> drives);
  void restrict(int column, double lower, double upper);
  const Outcome& search(std::int64_t node_limit);

  const Milp& milp_;
  Query query_;
  Budget& budget_;
  std::deque<ConvexFollower> followers_;
  std::vector<int> few_linking_;
  Tree tree_;
  Outcome best_;
};

}  // namespace stackel
