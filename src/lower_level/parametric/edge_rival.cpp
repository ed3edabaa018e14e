// A reply that meets a row only up to rounding may lie outside the exact feasible set. Where the leader goes
// to the very edge of the choices that have a reply, that set may even be empty, and a bound on the
// follower's optimum then passes any reply at all. So the rows are widened until they hold the reply for
// certain, and the follower is searched once more.
#include "lower_level/parametric/edge_rival.h"

#include <algorithm>
#include <cmath>

#include "evaluate/box_evaluator.h"
#include "model/algebra.h"
#include "model/tolerances.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

constexpr std::int64_t kRivalNodes = 300;
/// Where a row only touches its limit, a reply gains about the square root of what the row is widened by.
constexpr double kGainPerRoot = 10;

/// Returns by how much the most was widened, which is zero if the reply is feasible for certain.
double widen_to_hold(Problem& problem, std::span<const double> reply) {
  double most = 0;
  const auto widen = [&most](double& lower, double& upper, Interval held) {
    if (held.empty() || !held.bounded() || held.within({lower, upper})) return;
    most = std::max({most, lower - held.lo, held.hi - upper, kEpsilon});
    lower = std::min(lower, held.lo - held.width());
    upper = std::max(upper, held.hi + held.width());
  };
  std::vector<NodeId> bodies;
  bodies.reserve(problem.rows.size());
  for (const Row& row : problem.rows) bodies.push_back(row.body);
  std::vector<int> variables(reply.size());
  std::ranges::transform(problem.unknowns, variables.begin(), &Unknown::index);
  const Tape tape(*problem.graph, variables, bodies);
  BoxEvaluator evaluator(tape);
  evaluator.move_to(reply);
  for (Row& row : problem.rows) widen(row.lower, row.upper, evaluator.range(tape.slot_of(row.body)));
  for (std::size_t k = 0; k < reply.size(); ++k) {
    Unknown& unknown = problem.unknowns[k];
    if (!unknown.integer) widen(unknown.lower, unknown.upper, Interval::point(reply[k]));
  }
  return most;
}

}  // namespace

std::vector<double> rival_at_edge(const Problem& follower, std::span<const double> reply, double tolerance,
                                  Budget& budget) {
  if (follower.rows.empty()) return {};
  Problem widened = follower;
  const double widening = widen_to_hold(widened, reply);
  if (widening == 0) return {};
  std::vector<double> point(follower.graph->variable_count());
  for (std::size_t k = 0; k < reply.size(); ++k) point[follower.unknowns[k].index] = reply[k];
  const double value = value_at(*follower.graph, follower.objective, point);
  const double margin =
      tolerance + kGainPerRoot * std::sqrt(widening + kExactTolerance) * (1 + std::abs(value));
  const Query query{.abs_gap = 0.1 * tolerance,
                    .feas_tol = kExactTolerance,
                    .cutoff = value - margin,
                    .node_limit = kRivalNodes};
  return solve_globally(widened, query, budget).point;
}

}  // namespace stackel
