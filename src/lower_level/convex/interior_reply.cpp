// Two proofs of Slater's condition for all of the leader's choices. One reply may serve them all, which
// intervals show. Or the rows are convex in both levels' variables together: then a mixture of replies to the
// corners of the leader's box serves the same mixture of corners.
#include "lower_level/convex/interior_reply.h"

#include <algorithm>

#include "evaluate/box_evaluator.h"
#include "evaluate/convexity.h"
#include "model/algebra.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

/// What a linear row may be missed by, and the margin that is then proof of an interior.
constexpr double kLinearSlack = 1e-11;
constexpr double kLeastMargin = 1e-7;
constexpr std::int64_t kNodesForAMargin = 200;
constexpr std::size_t kMostCornerVariables = 6;

using Choice = std::vector<double>;  // a value for each parameter

class InteriorSearch {
 public:
  InteriorSearch(const ModelData& model, int block, std::span<const Interval> box,
                 std::span<const Row> strict, Budget& budget)
      : model_(model), block_(model.blocks[block]), box_(box), budget_(budget), graph_(model.graph) {
    const auto is_own = [&](int variable) { return model.variables[variable].block == block; };
    for (const int index : block_.constraints) {
      const Row row = row_of(model, index);
      if (std::isinf(row.lower) && std::isinf(row.upper)) continue;
      const int order = degree(graph_, row.body, is_own);
      if (order > 0) demands_.push_back({row, order > 1, index});
    }
    for (const Row& row : strict) demands_.push_back({row, true, -1});
    for (const NodeId id : reachable(graph_, bodies())) {
      if (graph_[id].op == Op::variable && !is_own(graph_[id].a)) parameters_.push_back(graph_[id].a);
    }
  }

  bool one_serves_all(std::vector<double>& largest_multipliers) {
    const std::vector<double> reply = reply_to({corner(0), corner(~std::size_t{0})});
    if (reply.empty()) return false;
    std::vector<NodeId> roots = bodies();
    roots.push_back(block_.objective);
    const Tape tape(graph_, high_point_problem(model_).positions(), roots);
    BoxEvaluator evaluator(tape);
    evaluator.move_to(box_);
    const double least = evaluator.range(tape.slot_of(block_.objective)).lo;
    std::vector<Interval> at_reply(box_.begin(), box_.end());
    for (std::size_t k = 0; k < block_.variables.size(); ++k)
      at_reply[block_.variables[k]] = Interval::point(reply[k]);
    evaluator.move_to(at_reply);
    const auto margin_of = [&](const Demand& demand) {
      const int slot = tape.slot_of(demand.row.body);
      const Interval range = evaluator.range(slot);
      if (!evaluator.is_defined(slot)) return -kInfinity;
      return std::min(std::isinf(demand.row.lower) ? kInfinity : range.lo - demand.row.lower,
                      std::isinf(demand.row.upper) ? kInfinity : demand.row.upper - range.hi);
    };
    const auto holds = [&](const Demand& demand) {
      return margin_of(demand) >= (demand.is_strict ? kLeastMargin : -kLinearSlack);
    };
    if (!std::ranges::all_of(demands_, holds)) return false;
    // The Lagrangian at the reply is no less than the optimum, so the multipliers times their margins add up
    // to no more than what the reply loses. Twice that allows for the slack in the linear rows.
    const double loss = evaluator.range(tape.slot_of(block_.objective)).hi - least;
    for (const Demand& demand : demands_) {
      if (demand.is_strict && demand.constraint >= 0 && loss >= 0)
        largest_multipliers[demand.constraint] = 2 * loss / margin_of(demand);
    }
    return true;
  }

  bool corners_serve_all() {
    const auto is_bounded = [&](int variable) { return box_[variable].bounded(); };
    if (parameters_.size() > kMostCornerVariables || !std::ranges::all_of(parameters_, is_bounded) ||
        !is_jointly_convex())
      return false;
    for (std::size_t bits = 0; bits < std::size_t{1} << parameters_.size(); ++bits) {
      if (reply_to({corner(bits)}).empty()) return false;
    }
    return true;
  }

 private:
  struct Demand {
    Row row;
    bool is_strict;
    int constraint;  // or -1
  };

  std::vector<NodeId> bodies() const {
    std::vector<NodeId> formulas(demands_.size());
    std::ranges::transform(demands_, formulas.begin(), [](const Demand& demand) { return demand.row.body; });
    return formulas;
  }

  Choice corner(std::size_t bits) const {
    Choice choice;
    for (std::size_t k = 0; k < parameters_.size(); ++k) {
      const Interval range = box_[parameters_[k]];
      const double end = (bits >> (k % 64) & 1) != 0 ? range.hi : range.lo;
      choice.push_back(std::isfinite(end) ? end : range.centre());
    }
    return choice;
  }

  bool is_jointly_convex() {
    std::vector<Interval> box(box_.begin(), box_.end());
    box.resize(graph_.variable_count());
    Convexity convexity(graph_, std::move(box), [&] { return budget_.exhausted(); });
    return std::ranges::all_of(demands_, [&](const Demand& demand) {
      return (std::isinf(demand.row.upper) || convexity.convex_sum(demand.row.body, 1)) &&
             (std::isinf(demand.row.lower) || convexity.convex_sum(demand.row.body, -1));
    });
  }

  void add_rows(const Choice& choice, NodeId margin, Problem& problem) {
    std::unordered_map<NodeId, NodeId> values;
    for (std::size_t k = 0; k < choice.size(); ++k)
      values[graph_.variable(parameters_[k])] = graph_.constant(choice[k]);
    const std::vector<NodeId> images = substitute(graph_, bodies(), std::move(values));
    for (std::size_t k = 0; k < images.size(); ++k) {
      Row row = demands_[k].row;
      const Term terms[] = {{images[k], 1},
                            {margin, demands_[k].is_strict ? (std::isinf(row.lower) ? 1 : -1) : 0.0}};
      row.body = graph_.sum(terms);
      problem.rows.push_back(row);
    }
  }

  /// A reply that is well inside at each of the choices, or nothing.
  std::vector<double> reply_to(const std::vector<Choice>& choices) {
    Problem problem{.graph = &graph_};
    for (const int variable : block_.variables)
      problem.unknowns.push_back({variable, box_[variable].lo, box_[variable].hi});
    problem.unknowns.push_back({graph_.variable_count(), 2 * kLeastMargin, 1});
    const NodeId margin = graph_.new_variable();
    problem.objective = graph_.affine(-1, margin);
    for (const Choice& choice : choices) add_rows(choice, margin, problem);
    const Query query{
        .abs_gap = kLeastMargin, .rel_gap = 1, .feas_tol = kLinearSlack, .node_limit = kNodesForAMargin};
    return solve_globally(problem, query, budget_).point;
  }

  const ModelData& model_;
  const BlockData& block_;
  std::span<const Interval> box_;
  Budget& budget_;
  Graph graph_;
  std::vector<Demand> demands_;
  std::vector<int> parameters_;  // the leader's variables in them
};

}  // namespace

bool has_interior_reply(const ModelData& model, int block, std::span<const Interval> box,
                        std::span<const Row> strict, std::vector<double>& largest_multipliers,
                        Budget& budget) {
  InteriorSearch search(model, block, box, strict, budget);
  return search.one_serves_all(largest_multipliers) || search.corners_serve_all();
}

}  // namespace stackel
