// A ray proves a model unbounded if its start is feasible, no bound or row ever ends it, the objective falls
// along it without end, and the followers stay optimal on it. Integers take whole values again and again,
// since the direction is rational.
#include "solve/verify_ray.h"

#include <fmt/core.h>

#include <cmath>

#include "model/algebra.h"
#include "model/problem.h"
#include "solve/verify.h"
#include "solve/verify_reply.h"

namespace stackel {
namespace {

/// A rate that is this share of its terms is their rounding.
constexpr double kLevel = 1e-11;

/// A formula along the ray, as value + rate * t + bend * t^2. NaN if it is no such polynomial.
struct Course {
  double value = 0;
  double rate = 0;
  double bend = 0;

  bool moves() const { return rate != 0 || bend != 0; }
  bool never_rises() const { return rate <= 0 && bend <= 0; }
  bool never_falls() const { return rate >= 0 && bend >= 0; }
};

Course unknown_course() { return {std::nan(""), std::nan(""), std::nan("")}; }

double levelled(double sum, double magnitude) { return std::abs(sum) <= kLevel * magnitude ? 0 : sum; }

Course product(const Course& a, const Course& b) {
  if ((a.bend != 0 && b.moves()) || (b.bend != 0 && a.moves())) return unknown_course();
  return {a.value * b.value, a.rate * b.value + a.value * b.rate,
          a.rate * b.rate + a.bend * b.value + a.value * b.bend};
}

Course sum(const Graph& graph, NodeId id, std::span<const Course> courses) {
  Course total{graph[id].value};
  Course size;
  for (const Term& term : graph.terms(id)) {
    const Course part = product({term.coefficient}, courses[term.node]);
    total = {total.value + part.value, total.rate + part.rate, total.bend + part.bend};
    size = {0, size.rate + std::abs(part.rate), size.bend + std::abs(part.bend)};
  }
  return {total.value, levelled(total.rate, size.rate), levelled(total.bend, size.bend)};
}

Course course_of(const Graph& graph, NodeId id, const Ray& ray, std::span<const Course> courses) {
  const Node& node = graph[id];
  if (node.op == Op::constant) return {node.value};
  if (node.op == Op::variable) return {ray.from[node.a], ray.direction[node.a]};
  if (node.op == Op::sum) return sum(graph, id, courses);
  const Course& a = courses[node.a];
  const Course b = is_binary(node.op) ? courses[node.b] : Course{node.value};
  if (!a.moves() && !b.moves()) return {apply_op(node.op, a.value, b.value)};
  if (node.op == Op::product) return product(a, b);
  if (node.op == Op::quotient && !b.moves()) return product(a, {1 / b.value});
  return node.op == Op::power && node.value == 2 ? product(a, a) : unknown_course();
}

std::optional<std::string> formula_fault(const ModelData& model, const Ray& ray) {
  std::vector<Course> courses(model.graph.size());
  for (NodeId id = 0; id < model.graph.size(); ++id) courses[id] = course_of(model.graph, id, ray, courses);
  for (const int index : point_constraints(model)) {
    const ConstraintData& row = model.constraints[index];
    const Course& course = courses[row.body];
    if ((row.upper < kInfinity && !course.never_rises()) || (row.lower > -kInfinity && !course.never_falls()))
      return fmt::format("The constraint '{}' may end the direction.", row.name);
  }
  const Course& objective = courses[model.leader().objective];
  if (objective.bend < 0 || (objective.bend == 0 && objective.rate < 0)) return std::nullopt;
  return "The objective does not improve without end along the direction.";
}

// A linear follower's optimal value is convex along the ray, so two points on it decide. For a quadratic one
// they are samples.
std::optional<std::string> follower_fault(const PreparedModel& model, const Ray& ray, const Options& options,
                                          Budget& budget) {
  double step = kInfinity;  // moves no variable by more than its size
  for (std::size_t k = 0; k < ray.from.size(); ++k) {
    const double size = model.scaled().variables[k].unit + std::abs(ray.from[k]);
    step = std::min(step, size / std::abs(ray.direction[k]));
  }
  for (const double steps : {0x1p10, 0x1p20}) {
    std::vector<double> far = ray.from;
    for (std::size_t k = 0; k < far.size(); ++k) far[k] += steps * step * ray.direction[k];
    for (const int block : model.written().blocks_of(BlockKind::follower)) {
      const ReplyCheck check = check_reply(model, block, far, options, budget);
      if (check.verdict != Verification::Verdict::feasible) return "Far along the direction: " + check.fault;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> ray_fault(const PreparedModel& model, Ray ray, const Options& options,
                                     Budget& budget) {
  const ModelData& written = model.written();
  if (ray.from.size() != written.variables.size() || ray.direction.size() != ray.from.size())
    return "No direction was found.";
  for (std::size_t k = 0; k < ray.from.size();
       ++k) {  // what heads for a bound is noise, or the rows will tell
    const VariableData& variable = written.variables[k];
    if (std::isfinite(ray.direction[k] > 0 ? variable.upper : variable.lower)) ray.direction[k] = 0;
  }
  const Verification start = verify_point(model, ray.from, options, budget);
  if (start.verdict != Verification::Verdict::feasible) return start.faults.front();
  if (std::optional<std::string> fault = formula_fault(written, ray)) return fault;
  return follower_fault(model, ray, options, budget);
}

}  // namespace stackel
