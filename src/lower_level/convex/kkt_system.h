#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/model_data.h"
#include "model/problem.h"
#include "search/budget.h"
#include "single_level/milp/milp.h"

namespace stackel {

// One side of a follower's constraint or bound, or an equality, with its multiplier.
struct KktCondition {
  int multiplier;
  int column;   // rests at `side` unless the multiplier is zero; -1 for an equality
  int row;      // the problem's row of a constraint; -1 for a bound
  double side;  // of `column`
  double sign;  // -1 for an upper side, else 1: the Lagrangian holds -sign * multiplier * body
};

struct KktFollower {
  std::vector<int> variables;     // those that are not fixed
  std::vector<int> stationarity;  // the problem's row for each of them
  std::vector<KktCondition> conditions;
};

// A bilevel model with each follower replaced by its optimality conditions. Unknown k is the graph's variable
// k; the model's own come first, then multipliers and the inequalities' activities. Multipliers have no bound
// but their sign.
class KktSystem {
 public:
  // The model must be one that `kkt_refusal` or `prove_kkt` accepts. The latter has bounds by constraint.
  KktSystem(const ModelData& model, Budget& budget, std::span<const double> largest_multipliers = {});
  KktSystem(const KktSystem&) = delete;
  KktSystem& operator=(const KktSystem&) = delete;

  // The question for the system, given that for the model.
  Query query_for(const Options& options) const;

  // Where multipliers are not unique they can be endless, and rounding then hides every other term of their
  // rows. Takes such a point from the outcome, whose bound stays valid.
  void drop_absorbed_point(Outcome& outcome) const;

  bool is_cut_short = false;  // the budget ran out, and the system is of no use
  Graph graph;
  Problem problem;
  std::vector<KktFollower> followers;
  std::vector<std::pair<int, int>> dual_rows;  // each `constraint.dual` with the row that defines it
  std::vector<std::string> names;              // by unknown
  std::vector<std::string> row_names;          // by row
  std::string objective_name;
  int leader_rows = 0;  // the first of the problem's
  bool leader_sees_multipliers = false;
  bool has_plain_followers = true;  // their rows hold no unknown that stands for a product

 private:
  struct Builder;

  double least_row_scale_ = 1;
};

// Why the KKT conditions might not describe the followers' optima, or nothing: each follower is continuous
// or has whole vertices, its constraints are linear and its objective convex quadratic in its own variables.
std::optional<std::string> kkt_refusal(const ModelData& model, Budget& budget);
std::optional<std::string> quadratic_follower_refusal(const ModelData& model, int block, Budget& budget);

// Whether the leader's variables too enter the followers' constraints linearly, and their objectives at most
// quadratically. Products with a binary of the leader count as linear.
bool has_linear_kkt_conditions(const ModelData& model);

// The single-level problem as text, for a model that `prove_kkt` accepts.
std::string kkt_reformulation(const ModelData& model);

}  // namespace stackel
