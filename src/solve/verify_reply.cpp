#include "solve/verify_reply.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lower_level/parametric/edge_rival.h"
#include "model/algebra.h"
#include "model/tolerances.h"
#include "reformulate/scaling.h"
#include "single_level/solve_globally.h"
#include "solve/excerpt.h"
#include "solve/violations.h"
#include "stackel/error.h"

namespace stackel {
namespace {

using Verdict = Verification::Verdict;

/// The tolerance and the nodes of a second look at a reply that seems better.
constexpr double kExact = 1e-14;
constexpr std::int64_t kExactNodes = 20000;
/// Where a row only touches its limit, a reply can gain the square root of its violation, and more.
constexpr double kMostGainFromTolerance = 1e-3;
/// The share of a multiplier by which it may be off.
constexpr double kMultiplierError = 1e-9;

double largest_coefficient(const Graph& graph, NodeId formula) {
  if (graph[formula].op != Op::sum) return 1;
  double largest = std::abs(graph[formula].value);
  for (const Term& term : graph.terms(formula)) largest = std::max(largest, std::abs(term.coefficient));
  return largest;
}

/// Works on the scaled model, and speaks of the written one.
class ReplyVerifier {
 public:
  ReplyVerifier(const ModelData& written, const ModelData& scaled, int block, std::span<const double> point,
                Budget& budget)
      : original_(written),
        model_(scaled),
        index_(block),
        block_(model_.blocks[block]),
        point_(to_scaled(model_, {point.begin(), point.end()})),
        problem_(follower_problem(model_, block, point_)),
        claimed_(value_at(model_.graph, block_.objective, point_)),
        written_(value_at(written.graph, written.blocks[block].objective, point)),
        budget_(budget),
        result_{.follower = {block_.name}} {}

  ReplyCheck run(double follower_tol) {
    if (!std::isfinite(claimed_) || !std::isfinite(written_)) {
      fail(fmt::format("The objective of '{}' is undefined at the point.", block_.name));
      return std::move(result_);
    }
    result_.follower.objective = as_written(claimed_);
    tolerance_ = reply_tolerance(follower_tol, claimed_, value_at(model_.graph, block_.offset, point_)) +
                 rounding_at(model_.graph, block_.objective, point_);
    check_optimality();
    if (result_.verdict == Verdict::feasible && !is_folded_) check_edge();
    if (result_.verdict == Verdict::feasible) check_integers();
    if (result_.verdict == Verdict::feasible) check_duals();
    return std::move(result_);
  }

 private:
  void fail(std::string fault, Verdict verdict = Verdict::infeasible) {
    result_.verdict = verdict;
    result_.fault = std::move(fault);
  }

  double as_written(double objective) const {
    return block_.sign() * (written_ + (objective - claimed_) / block_.scale) + 0.0;
  }

  double written_objective(std::vector<double> point) const {
    return block_.sign() * value_at(original_.graph, original_.blocks[index_].objective,
                                    to_written(model_, std::move(point))) +
           0.0;
  }

  std::vector<double> with_reply(const Outcome& reply) const {
    std::vector<double> point = point_;
    for (std::size_t k = 0; k < block_.variables.size(); ++k) point[block_.variables[k]] = reply.point[k];
    return point;
  }

  bool meets_rows(std::span<const double> point, double tolerance) const {
    const std::vector<double> distances = row_distances(model_, block_.constraints, point);
    for (std::size_t k = 0; k < distances.size(); ++k) {
      const ConstraintData& row = model_.constraints[block_.constraints[k]];
      if (beyond_rounding(model_.graph, row, point, distances[k]) > tolerance) return false;
    }
    return true;
  }

  Query query_within(double tolerance) const {
    return {.abs_gap = 0.02 * tolerance, .feas_tol = 1e-9, .cutoff = claimed_ - 0.95 * tolerance};
  }

  // A reply that is feasible only within a tolerance can undercut the true optimum, so it refutes nothing.
  Outcome best_reply() {
    Query query = query_within(tolerance_);
    Outcome best = solve_globally(problem_, query, budget_);
    if (!best.has_point() || meets_rows(with_reply(best), kExact)) return best;
    query.feas_tol = kExact;
    query.node_limit = kExactNodes;
    GlobalSolver solver(problem_);
    Outcome exact = solver.solve(solver.spatial().box(), query, budget_);
    if (exact.has_point() && !meets_rows(with_reply(exact), kExact)) {  // the convex solvers are not so exact
      query.good_enough = claimed_ - tolerance_;
      exact = solver.spatial().solve(solver.spatial().box(), query, budget_, {.start = best.point});
    }
    if (exact.status != Status::limit || exact.objective <= claimed_ - tolerance_) return exact;
    const bool is_far_better = claimed_ - best.objective > kMostGainFromTolerance * (1 + std::abs(claimed_));
    return is_far_better ? std::move(best) : Outcome{.bound = std::max(best.bound, exact.bound)};
  }

  // In a row such as y <= u - u x, the terms that cancel at x = 1 leave their rounding for y to use, and a
  // large cost magnifies that. With the leader's values folded in there is none. A rival with other integers
  // is a real one.
  bool holds_with_choice_folded(const Outcome& rival) try {
    for (std::size_t k = 0; k < block_.variables.size(); ++k) {
      if (problem_.unknowns[k].integer &&
          (!rival.has_point() || rival.point[k] != point_[block_.variables[k]]))
        return false;
    }
    Graph graph = model_.graph;
    std::unordered_map<NodeId, NodeId> values;
    for (const int variable : model_.leader().variables)
      values[graph.variable(variable)] = graph.constant(point_[variable]);
    std::vector<NodeId> bodies(problem_.rows.size());
    std::ranges::transform(problem_.rows, bodies.begin(), &Row::body);
    const std::vector<NodeId> images = substitute(graph, bodies, std::move(values));
    if (images == bodies) return false;
    Problem folded = problem_;
    folded.graph = &graph;
    for (std::size_t k = 0; k < images.size(); ++k) folded.rows[k].body = images[k];
    Query query = query_within(tolerance_);
    query.node_limit = kExactNodes;
    if (solve_globally(folded, query, budget_).bound < claimed_ - tolerance_) return false;
    result_.follower.bound = as_written(claimed_ - tolerance_);
    return is_folded_ = rival_at_edge(folded, claimed_reply(), tolerance_, budget_).empty();
  } catch (const InputError&) {  // a constant is undefined
    return false;
  }

  /// Up to the last digits, which a large cost can make count. Written units may be too coarse to tell.
  bool is_claimed_reply(std::span<const double> reply, bool in_written_units) const {
    for (std::size_t k = 0; k < block_.variables.size(); ++k) {
      const double unit = in_written_units ? model_.variables[block_.variables[k]].unit : 1;
      const double claimed = point_[block_.variables[k]];
      if (unit * std::abs(reply[k] - claimed) >
          kExactTolerance + kVerifyingRounding * unit * std::abs(claimed))
        return false;
    }
    return true;
  }

  std::vector<double> claimed_reply() const {
    std::vector<double> reply;
    reply.reserve(problem_.unknowns.size());
    for (const Unknown& unknown : problem_.unknowns) reply.push_back(point_[unknown.index]);
    return reply;
  }

  // The reply is held against the proven bound on the follower's optimum, never against the best value found.
  void check_optimality() {
    const Outcome best = best_reply();
    if (best.status == Status::unbounded)
      return fail(fmt::format("The problem of '{}' is unbounded.", block_.name));
    if (best.bound > -kInfinity) result_.follower.bound = as_written(std::min(best.bound, claimed_));
    if (best.bound >= claimed_ - tolerance_ || holds_with_choice_folded(best)) return;
    if (best.status == Status::optimal && is_claimed_reply(best.point, false)) return;
    if (!best.has_point() || is_claimed_reply(best.point, true))
      return fail(fmt::format("The reply of '{}' could not be proved optimal.", block_.name),
                  Verdict::undecided);
    refute_by(best);
  }

  void check_edge() {
    const Outcome rival{.point = rival_at_edge(problem_, claimed_reply(), 2 * tolerance_, budget_)};
    if (rival.point.empty() || is_claimed_reply(rival.point, true)) return;
    result_.follower.bound.reset();
    refute_by(rival);
  }

  void refute_by(const Outcome& best) {
    fail(fmt::format("'{}' would not answer so: with {} its objective is {:.8g} instead of {:.8g}.",
                     block_.name, model_.format_values(block_.variables, with_reply(best)),
                     written_objective(with_reply(best)), as_written(claimed_)));
  }

  // A continuous reply that is nearly feasible is near a feasible one. That is not so for integers.
  void check_integers() {
    const auto is_integer = [&](int variable) { return model_.variables[variable].integer; };
    if (std::ranges::none_of(block_.variables, is_integer) || meets_rows(point_, kExactTolerance)) return;
    Problem completion = problem_;
    completion.objective = Graph::kZero;
    for (Unknown& unknown : completion.unknowns) {
      if (unknown.integer) unknown.lower = unknown.upper = std::round(point_[unknown.index]);
    }
    const Query query{.feas_tol = kExactTolerance, .node_limit = kExactNodes};
    if (solve_globally(completion, query, budget_).status != Status::infeasible) return;
    fail(
        fmt::format("'{}' cannot answer so: its integers do not meet its constraints exactly.", block_.name));
  }

  /// Moves each row with a dual into the objective, at that price. Returns how much error that may bring, or
  /// NaN if a sign is wrong.
  double price_rows(Graph& graph, Problem& problem) {
    std::vector<Term> terms = {{block_.objective, 1}};
    double error = 0;
    for (std::size_t k = 0; k < block_.constraints.size(); ++k) {
      const ConstraintData& row = model_.constraints[block_.constraints[k]];
      if (row.dual < 0) continue;
      const double multiplier = model_.multiplier_per_dual(row) * point_[row.dual];
      const double side = multiplier > 0 ? row.lower : row.upper;
      const double effect = std::abs(multiplier) * largest_coefficient(graph, row.body);
      if (std::isinf(side) && effect > tolerance_) {
        fail(fmt::format("{} has the wrong sign.", model_.format_values({&row.dual, 1}, point_)));
        return std::nan("");
      }
      problem.rows[k] = {};
      if (std::isfinite(side)) terms.push_back({graph.affine(1, row.body, -side), -multiplier});
      error += std::isfinite(side) ? kMultiplierError * (effect + std::abs(multiplier * side)) : effect;
    }
    problem.objective = graph.sum(terms);
    return error;
  }

  // Prices are multipliers exactly if, with their rows priced instead of imposed, nothing beats the reply's
  // value (the saddle-point theorem). For a convex follower a neighbourhood decides that, and within it the
  // prices' rounding cannot add up.
  void check_duals() {
    std::vector<int> duals;
    for (const int row : block_.constraints) {
      if (model_.constraints[row].dual >= 0) duals.push_back(model_.constraints[row].dual);
    }
    if (duals.empty()) return;
    Graph graph = model_.graph;
    Problem priced = problem_;
    priced.graph = &graph;
    const double tolerance = 2 * tolerance_ + price_rows(graph, priced);
    if (std::isnan(tolerance)) return;
    for (Unknown& unknown : priced.unknowns) {
      const double value =
          std::clamp(point_[unknown.index], unknown.lower, std::max(unknown.lower, unknown.upper));
      const double radius = 1 + 1e-3 * std::abs(value);
      unknown = {unknown.index, std::max(unknown.lower, value - radius),
                 std::min(unknown.upper, value + radius)};
    }
    const Outcome best = solve_globally(priced, query_within(tolerance), budget_);
    if (best.bound >= claimed_ - tolerance) return;
    fail(fmt::format(best.has_point() ? fmt::runtime("The multipliers of '{}' at this reply cannot be {}.")
                                      : fmt::runtime("The multipliers of '{}' could not be proved to be {}."),
                     block_.name, model_.format_values(duals, point_)),
         best.has_point() ? Verdict::infeasible : Verdict::undecided);
  }

  const ModelData& original_;
  const ModelData& model_;
  int index_;
  const BlockData& block_;
  std::vector<double> point_;
  Problem problem_;
  double claimed_;
  double written_;  // the same objective, as written but minimised
  double tolerance_ = 0;
  bool is_folded_ = false;  // the reply passed with the leader's values folded in
  Budget& budget_;
  ReplyCheck result_;
};

}  // namespace

ReplyCheck check_reply(const PreparedModel& model, int block, std::span<const double> point,
                       const Options& options, Budget& budget) {
  if (model.written().blocks.size() == 2)
    return ReplyVerifier(model.written(), model.scaled(), block, point, budget).run(options.follower_tol);
  const Excerpt own(model, block, point);
  return ReplyVerifier(own.written, own.scaled, Excerpt::kFollower, own.point, budget)
      .run(options.follower_tol);
}

}  // namespace stackel
