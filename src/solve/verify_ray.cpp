// A ray proves a model unbounded if its start is feasible, no bound or row ever ends it, the objective falls
// along it without end, and the followers stay optimal on it. Integers take whole values again and again,
// since the direction is rational.
#include "solve/verify_ray.h"

#include <fmt/core.h>

#include <cmath>

#include "evaluate/compiled_problem.h"
#include "evaluate/ray_evaluator.h"
#include "model/problem.h"
#include "solve/verify.h"
#include "solve/verify_reply.h"

namespace stackel {
namespace {

std::optional<std::string> formula_fault(const ModelData& model, const Ray& ray) {
  const CompiledProblem problem(high_point_problem(model));
  const std::vector<RayCourse> courses = follow_ray(problem.tape, ray.from, ray.direction);
  for (const int index : point_constraints(model)) {
    const ConstraintData& row = model.constraints[index];
    if (!courses[problem.tape.slot_of(row.body)].stays_in({row.lower, row.upper}))
      return fmt::format("The constraint '{}' may end the direction.", row.name);
  }
  if (courses[problem.objective.slot].escape < 0) return std::nullopt;
  return "The objective does not improve without end along the direction.";
}

// A linear follower's optimal value is convex along the ray, so two points on it decide. For any other they
// are samples, and the proof is that of the method, whose ray keeps the KKT conditions.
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
