#pragma once

#include <memory>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/tolerances.h"
#include "single_level/milp/tree.h"

namespace stackel {

// A follower's place in the relaxation: which columns and rows are its own, and its objective.
struct FollowerShape {
  std::vector<int> columns;
  std::vector<double> costs;  // one for each of `columns`
  std::vector<int> rows;
};

// A point that the follower can take for some choices of the leader.
struct Reply {
  Status status = Status::limit;
  double value = kInfinity;
  double rounding = 0;        // of the value
  std::vector<double> point;  // the follower's own variables
  // By side: the reply is feasible wherever the leader's part of every side exceeds this.
  std::vector<double> escapes;
};

// A follower with a linear objective, whose rows hold only integer variables of the leader. Each finite side
// of a row is kept as `leader's part + own part >= bound`.
class LinearFollower {
 public:
  LinearFollower(const Milp& relaxation, FollowerShape shape);

  const FollowerShape& shape() const { return shape_; }
  const std::vector<int>& linking() const { return linking_; }
  // The follower's own columns, without any row.
  const Milp& problem() const { return columns_; }
  double work() const { return solver_->total_work(); }
  int side_count() const { return whole_.size(); }
  // The sides on the relaxation's columns; `lower` is the bound.
  const SparseRows& whole_sides() const { return whole_; }
  const SparseRows& leader_parts() const { return leader_; }
  // On the follower's own numbering.
  const SparseRows& own_parts() const { return own_; }
  // The largest value below `needed` that a whole side can take; just below `needed` without integer data.
  double whole_escape(int side, double needed) const;
  double value_at(std::span<const double> point) const;

  // The optimal reply to the point's linking variables, which must be whole. Replies are cached.
  std::shared_ptr<const Reply> best_reply(std::span<const double> point, Budget& budget);
  // The best reply found, within the query's limits, if the leader's parts of the sides have these values.
  // `costs` replaces the objective for the search; the reply's value is always the true one.
  std::shared_ptr<const Reply> search(std::span<const double> leader_values, std::span<const double> costs,
                                      const Query& query, Budget& budget);

  // Fixes the variables that every optimal reply puts at a bound, because no row resists their cost.
  void fix_dominated(Milp& relaxation) const;

 private:
  struct Side {
    int row;  // of the follower's own problem; -1 if the side only bounds one integer
    double sign;
    double leader_grid;  // the spacing of the leader's part's values; 0 if unknown
    double whole_grid;
    bool has_continuous;  // among the follower's own variables
    Rounding constants;   // the bound as written, and the fixed variables' terms
  };

  struct Start {
    std::shared_ptr<const Reply> reply;
    std::vector<double> activities;  // of the own parts
  };

  // The cheapest recent reply that is feasible, if any. It becomes the most recent.
  const Start* best_start(std::span<const double> leader_values, std::span<const double> costs);
  void add_row(const Milp& relaxation, int row, const std::vector<int>& own_column, Milp& problem);
  void set_sides(std::span<const double> leader_values);
  double rounding_of_side(int side, std::span<const double> point) const;
  std::shared_ptr<const Reply> solve_at(std::span<const double> point, Budget& budget);
  // As `search`, with the sides that are set. `start` may be null.
  std::shared_ptr<const Reply> solve(std::span<const double> costs, const Start* start, const Query& query,
                                     Budget& budget);

  FollowerShape shape_;
  Milp columns_;
  std::vector<int> linking_;
  std::vector<Side> sides_;
  SparseRows whole_;
  SparseRows leader_;
  SparseRows own_;
  std::unique_ptr<Tree> solver_;
  std::unordered_map<std::string, std::shared_ptr<const Reply>> cache_;
  std::vector<Start> starts_;
  std::vector<double> leader_values_;
};

// Whether the point is whole in these columns, up to the LP's rounding.
bool are_whole(std::span<const int> columns, std::span<const double> point);

// A compact key for the whole numbers that `point` has in `columns`.
std::string key_of(std::span<const int> columns, std::span<const double> point);

}  // namespace stackel
