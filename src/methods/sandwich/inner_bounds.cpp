#include "methods/sandwich/inner_bounds.h"

#include "lower_level/parametric/stationarity.h"
#include "methods/sandwich/response_cut.h"
#include "methods/sandwich/robust_counterpart.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

constexpr std::int64_t kMostInnerNodes = 2000;
constexpr int kMostMaxMinRounds = 12;

/// The follower's objective maximised over its stationary points. The unknowns are the follower's, then each
/// own variable's lower and upper bound in turn, and then the multipliers.
Problem stationary_problem(Graph& graph, const LowerLevel& follower) {
  Problem problem = follower.problem();
  problem.objective = graph.affine(-1, problem.objective);
  std::vector<BoundFormulas> bounds(follower.own_count());
  for (BoundFormulas& ends : bounds) {
    problem.unknowns.insert(problem.unknowns.end(), {{graph.variable_count()}, {graph.variable_count() + 1}});
    ends.lower = graph.new_variable();
    ends.upper = graph.new_variable();
  }
  derive_stationarity(graph, follower, bounds).add_to(problem);
  return problem;
}

}  // namespace

InnerBounds::InnerBounds(Bilevel& bilevel) : bilevel_(bilevel), follower_(*bilevel.followers[0]) {
  const Parts::InnerUpper kind = bilevel.settings.inner_upper;
  if (kind == Parts::InnerUpper::kkt) auxiliary_.emplace(stationary_problem(bilevel.graph, follower_));
  if (kind == Parts::InnerUpper::robust) auxiliary_.emplace(robust_counterpart(bilevel.graph, follower_));
}

Query InnerBounds::query() const {
  return {.abs_gap = 0.1 * bilevel_.options.follower_tol, .feas_tol = 1e-10, .node_limit = kMostInnerNodes};
}

void InnerBounds::bound_below(TreeNode& node) {
  if (bilevel_.settings.inner_lower == Parts::InnerLower::none) return;
  const bool relaxed = bilevel_.settings.inner_lower == Parts::InnerLower::relaxed;
  const Outcome outcome = follower_.spatial().solve(follower_.gather(node.box), query(), bilevel_.budget,
                                                    {.branching = {.integers_only = relaxed}});
  node.inner_lower = std::max(node.inner_lower, outcome.bound);
}

std::optional<std::vector<double>> InnerBounds::reply_at(const Box& box, std::span<const double> choice) {
  Box fixed = box;
  for (int k = follower_.own_count(); k < follower_.size(); ++k) {
    fixed[k] = Interval::point(follower_.is_integer(k) ? std::round(choice[k]) : choice[k]);
  }
  Outcome outcome = follower_.solve(fixed, query(), bilevel_.budget);
  if (!outcome.has_point()) return std::nullopt;
  follower_.polish(fixed, outcome.point, bilevel_.budget, false);
  return std::move(outcome.point);
}

// A reply that is proved feasible for every choice in the box, by the interval Newton test if equalities move
// it.
double InnerBounds::along_central_reply(const Box& box) {
  std::vector<double> centre;
  for (const Interval range : box) centre.push_back(range.centre());
  const std::optional<std::vector<double>> reply = reply_at(box, centre);
  if (!reply) return kInfinity;
  Box fixed = follower_.box_at(*reply);
  std::copy_n(box.begin(), follower_.own_count(), fixed.begin());
  const double cautious =
      bound_along(follower_, make_response(follower_, fixed, *reply, Tracking::equalities), box);
  return std::min(cautious,
                  bound_along(follower_, make_response(follower_, fixed, *reply, Tracking::optimum), box));
}

double InnerBounds::stationary_maximum(const Box& box) {
  if (!auxiliary_ || !is_bounded(box)) return kInfinity;
  Box extended = auxiliary_->box();
  std::copy(box.begin(), box.end(), extended.begin());
  for (int k = 0; k < follower_.own_count(); ++k) {
    extended[follower_.size() + 2 * k] = Interval::point(box[k].lo);
    extended[follower_.size() + 2 * k + 1] = Interval::point(box[k].hi);
  }
  return -auxiliary_->solve(extended, query(), bilevel_.budget).bound;
}

// The stationary points cover only those choices for which the node has a best reply: it must hold a feasible
// one, and no formula may end at an open edge of its domain there.
double InnerBounds::extend_to_every_choice(const Box& box, double stationary) {
  const CompiledProblem& problem = follower_.compiled();
  BoxEvaluator& intervals = follower_.intervals();
  intervals.move_to(box);
  const auto is_defined = [&](const TapeRow& row) { return intervals.is_defined(row.slot()); };
  const bool closed = intervals.is_defined(problem.objective.slot) &&
                      std::all_of(problem.rows.begin(), problem.rows.end(), is_defined);
  if (closed && problem.rows.empty()) return stationary;
  const double along = along_central_reply(box);
  return closed && along < kInfinity ? std::min(stationary, follower_.has_equalities() ? along : kInfinity)
                                     : along;
}

double InnerBounds::robust_minimum(const Box& box) {
  if (!auxiliary_ || !is_bounded(box)) return kInfinity;
  const int own = follower_.own_count();
  Box extended(box.begin(), box.begin() + own);
  for (int k = own; k < follower_.size(); ++k) {
    extended.insert(extended.end(), {Interval::point(box[k].lo), Interval::point(box[k].hi)});
  }
  Query asked = query();
  asked.node_limit = kMostInnerNodes / 10;
  const Outcome outcome = auxiliary_->solve(extended, asked, bilevel_.budget);
  if (!outcome.has_point()) return kInfinity;
  const Response constant{.offset = {outcome.point.begin(), outcome.point.begin() + own},
                          .slope = Matrix(own, follower_.size() - own)};
  return bound_along(follower_, constant, box);
}

// Falk and Hoffman's method: maximise the least of the responses found so far, and answer the maximiser. Each
// round's bound is valid. Where the node has no feasible reply, no response applies and the ceiling remains.
double InnerBounds::max_min(const Box& box, double ceiling) {
  Graph graph = bilevel_.graph;
  const int own = follower_.own_count();
  Problem master{.graph = &graph};
  std::vector<double> choice(follower_.size());
  for (int k = own; k < follower_.size(); ++k) {
    master.unknowns.push_back({follower_.variable(k), box[k].lo, box[k].hi, follower_.is_integer(k)});
    choice[k] = box[k].centre();
  }
  master.unknowns.push_back({graph.variable_count(), -kInfinity, ceiling});
  const NodeId level = graph.new_variable();
  master.objective = graph.affine(-1, level);

  double attained = -kInfinity;
  for (int round = 0; round < kMostMaxMinRounds && ceiling > attained + query().abs_gap; ++round) {
    const std::optional<std::vector<double>> reply = reply_at(box, choice);
    if (!reply) break;
    attained = std::max(attained, follower_.value(*reply).hi);
    Box fixed = follower_.box_at(*reply);
    std::copy_n(box.begin(), own, fixed.begin());
    for (const Tracking tracking : {Tracking::equalities, Tracking::optimum}) {
      std::optional<Disjunction> cut =
          response_cut(graph, follower_, make_response(follower_, fixed, *reply, tracking), box, level);
      if (cut) add_cut(master, std::move(*cut));
    }
    const Outcome outcome = Spatial(master).solve(query(), bilevel_.budget);
    ceiling = std::min(ceiling, -outcome.bound);
    if (!outcome.has_point() || std::equal(choice.begin() + own, choice.end(), outcome.point.begin())) break;
    std::copy(outcome.point.begin(), outcome.point.end() - 1, choice.begin() + own);
  }
  return ceiling;
}

void InnerBounds::bound_above(TreeNode& node) {
  const Parts::InnerUpper kind = bilevel_.settings.inner_upper;
  if (kind == Parts::InnerUpper::none) return;
  const Box box = follower_.gather(node.box);
  double& everywhere = node.inner_upper.everywhere;
  if (node.level == 0) {  // the root holds every reply, so no reply exceeds the objective's range there
    follower_.intervals().move_to(box);
    const Interval range = follower_.intervals().range(follower_.compiled().objective.slot);
    if (!range.empty()) everywhere = range.hi;
  }
  if (kind == Parts::InnerUpper::kkt) {
    node.inner_upper.own_part = stationary_maximum(box);
    everywhere = std::min(everywhere, extend_to_every_choice(box, node.inner_upper.own_part));
  } else if (kind == Parts::InnerUpper::robust) {
    everywhere = std::min(
        {everywhere, robust_minimum(box), follower_.has_equalities() ? along_central_reply(box) : kInfinity});
  } else {
    everywhere = max_min(box, everywhere);
  }
}

}  // namespace stackel
