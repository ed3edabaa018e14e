#include "methods/sandwich/response_cut.h"

#include "model/algebra.h"
#include "model/tolerances.h"
#include "stackel/error.h"

namespace stackel {
namespace {

constexpr double kFootOfARoot = 1e-8;

/// On the true path the held rows are at their targets, so the objective equals the Lagrangian. That is level
/// in the follower's variables, and so is hardly moved by the distance between the true path and the affine
/// one.
struct Lagrangian {
  Lagrangian(const LowerLevel& follower, const Response& response) {
    functions.push_back({&follower.compiled().objective, 1});
    terms.push_back({follower.problem().objective, 1});
    for (std::size_t i = 0; i < response.held_rows.size(); ++i) {
      const int row = response.held_rows[i];
      const double multiplier = response.multipliers[i];
      if (follower.compiled().rows[row].function.linear || !(std::abs(multiplier) < 1e8) || multiplier == 0)
        continue;
      functions.push_back({&follower.compiled().rows[row].function, multiplier});
      terms.push_back({follower.problem().rows[row].body, multiplier});
      constant = constant - Interval::point(multiplier) * datum(response.targets[i]);
    }
  }

  std::vector<Path::Weighted> functions;
  std::vector<Term> terms;
  Interval constant = {0, 0};
};

/// A reply that misses a row only by rounding counts as feasible, so an escape has to exceed that. Otherwise
/// a sliver beside each jump would keep the bound of a reply that no point may have.
void forgive_rounding(const Graph& graph, Row& escape) {
  const double constant = graph[escape.body].op == Op::sum ? graph[escape.body].value : 0;
  escape.lower += kExactTolerance + kSearchRounding * (std::abs(escape.lower) + std::abs(constant));
}

/// Does the path keep a root's operand just above zero? A rounding error there is worth far more than its
/// size: 1e-12 has a cube root of 1e-4.
bool is_at_foot_of_a_root(LowerLevel& follower) {
  const Tape& tape = follower.compiled().tape;
  for (int slot = tape.variable_count(); slot < tape.size(); ++slot) {
    const Node& node = tape[slot];
    if (!is_steep_root(node.op, node.value)) continue;
    const double operand = follower.intervals().range(node.a).hi;
    if (operand > 0 && operand < kFootOfARoot) return true;
  }
  return false;
}

}  // namespace

std::optional<Disjunction> response_cut(Graph& graph, LowerLevel& follower, const Response& response,
                                        std::span<const Interval> box, NodeId value) {
  const std::optional<Path> path = Path::prove(follower, response, box);
  if (!path) return std::nullopt;
  const Lagrangian lagrangian(follower, response);
  const std::optional<Path::Course> course = path->course(lagrangian.functions);
  const std::optional<std::vector<Escape>> escapes = find_escapes(follower, *path, box);
  if (!course || !escapes || !(course->deviation + course->rounding < 1e30)) return std::nullopt;

  std::vector<NodeId> formulas = {graph.sum(lagrangian.terms)};
  for (const Escape& escape : *escapes) formulas.push_back(escape.body);
  try {
    formulas = substitute(graph, formulas, path_formulas(graph, follower, response));
  } catch (const InputError&) {  // a constant overflows, or is within rounding of a pole
    return std::nullopt;
  }
  const double slack = course->deviation + course->rounding + lagrangian.constant.hi;
  Disjunction cut = {{{{graph.subtract(value, formulas[0]), -kInfinity, slack}}}};
  // The Taylor models' range can be far tighter than what a relaxation makes of the formula.
  if (!response.is_constant() && course->range.hi < kInfinity)
    cut[0].rows.push_back({value, -kInfinity, rounding::add_up(course->range.hi, slack)});
  const bool forgives = follower.has_integers() && !is_at_foot_of_a_root(follower);
  for (std::size_t k = 0; k < escapes->size(); ++k) {
    cut.push_back(escape_alternative(graph, follower, (*escapes)[k], formulas[k + 1]));
    if (cut.back().strict && forgives) forgive_rounding(graph, cut.back().rows[0]);
  }
  return cut;
}

double bound_along(LowerLevel& follower, const Response& response, std::span<const Interval> box) {
  const std::optional<Path> path = Path::prove(follower, response, box);
  if (!path) return kInfinity;
  const std::optional<Path::Course> course = path->course(follower.compiled().objective);
  const std::optional<std::vector<Escape>> escapes = find_escapes(follower, *path, box);
  if (!course || !escapes || !escapes->empty()) return kInfinity;
  // A point that is feasible only up to rounding may be as much better than the true optimum.
  return course->range.hi + (course->range.width() > 0 || !response.is_constant() ? course->rounding : 0);
}

}  // namespace stackel
