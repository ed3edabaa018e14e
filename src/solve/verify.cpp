#include "solve/verify.h"

#include <fmt/core.h>

#include <numeric>

#include "evaluate/box_evaluator.h"
#include "methods/hybrid/hybrid.h"
#include "model/algebra.h"
#include "single_level/solve_globally.h"
#include "solve/plan.h"
#include "stackel/error.h"

namespace stackel {
namespace {

using Verdict = Verification::Verdict;

constexpr std::size_t kMostListedFaults = 20;

/// The tolerance and the nodes of a second look at a reply that seems better.
constexpr double kExact = 1e-14;
constexpr std::int64_t kExactNodes = 20000;

class Verifier {
 public:
  Verifier(const ModelData& model, std::span<const double> point, const Options& options, Budget& budget)
      : model_(model), point_(point), options_(options), budget_(budget) {}

  Verification run() {
    check_variables();
    check_constraints();
    const double objective = value_at(model_.graph, model_.leader().objective, point_);
    if (std::isfinite(objective)) {
      result_.objective = model_.leader().sign() * objective + 0.0;
    } else {
      fail(fmt::format("The objective '{}' is undefined at the point.", model_.leader().objective_name));
    }
    for (const int block : model_.blocks_of(BlockKind::follower)) check_follower(block);
    if (model_.problem_class() == ProblemClass::semi_infinite) check_scenarios();
    return std::move(result_);
  }

 private:
  void fail(std::string fault, Verdict verdict = Verdict::infeasible) {
    if (result_.verdict != Verdict::infeasible) result_.verdict = verdict;
    if (result_.faults.size() < kMostListedFaults) result_.faults.push_back(std::move(fault));
  }

  void check_variables() {
    for (int index = 0; index < static_cast<int>(model_.variables.size()); ++index) {
      if (!is_reported(model_, index)) continue;
      const VariableData& variable = model_.variables[index];
      const double value = point_[index];
      const double excess = Interval{variable.lower, variable.upper}.distance(value);
      result_.violation = std::max(result_.violation, excess);
      if (excess > options_.feas_tol) {
        fail(fmt::format("{} = {} lies outside its bounds [{}, {}].", variable.name, value, variable.lower,
                         variable.upper));
      } else if (variable.integer && std::abs(value - std::round(value)) > options_.feas_tol) {
        fail(fmt::format("{} = {} is not a whole number.", variable.name, value));
      }
    }
  }

  void check_constraints() {
    const std::vector<int> constraints = point_constraints(model_);
    const std::vector<double> violations = row_violations(model_, constraints, point_);
    for (std::size_t k = 0; k < constraints.size(); ++k) {
      const std::string& name = model_.constraints[constraints[k]].name;
      result_.violation = std::max(result_.violation, violations[k]);
      if (std::isinf(violations[k])) {
        fail(fmt::format("The constraint '{}' is undefined at the point.", name));
      } else if (violations[k] > options_.feas_tol) {
        fail(fmt::format("The constraint '{}' is violated by {:.3g}.", name, violations[k]));
      }
    }
  }

  std::vector<double> with_reply(const BlockData& block, const Outcome& reply) const {
    std::vector<double> point(point_.begin(), point_.end());
    for (std::size_t k = 0; k < block.variables.size(); ++k) point[block.variables[k]] = reply.point[k];
    return point;
  }

  // A reply that is feasible only within a tolerance can undercut the true optimum, so it refutes nothing.
  Outcome best_reply(int index, Query query) {
    const BlockData& block = model_.blocks[index];
    const Problem problem = follower_problem(model_, index, point_);
    Outcome best = solve_globally(problem, query, budget_);
    if (!best.has_point() || best.status == Status::unbounded) return best;
    const std::vector<double> violations = row_violations(model_, block.constraints, with_reply(block, best));
    if (std::all_of(violations.begin(), violations.end(), [](double excess) { return excess <= kExact; }))
      return best;
    query.feas_tol = kExact;
    query.node_limit = kExactNodes;
    Outcome exact = Spatial(problem).solve(query, budget_);
    return exact.status == Status::limit ? std::move(best) : std::move(exact);
  }

  // The reply is held against the proven bound on the follower's optimum, never against the best value found.
  void check_follower(int index) {
    const BlockData& block = model_.blocks[index];
    const double claimed = value_at(model_.graph, block.objective, point_);
    FollowerResult& follower = result_.followers.emplace_back(FollowerResult{block.name});
    if (!std::isfinite(claimed))
      return fail(fmt::format("The objective of '{}' is undefined at the point.", block.name));
    follower.objective = block.sign() * claimed + 0.0;

    const double tolerance = options_.follower_tol * std::max(1.0, std::abs(claimed));
    const Query query{.abs_gap = 0.02 * tolerance, .feas_tol = 1e-9, .cutoff = claimed - 0.95 * tolerance};
    const Outcome best = best_reply(index, query);
    if (best.status == Status::unbounded)
      return fail(fmt::format("The problem of '{}' is unbounded.", block.name));
    if (std::isfinite(std::min(best.bound, claimed)))
      follower.bound = block.sign() * std::min(best.bound, claimed) + 0.0;
    if (best.bound >= claimed - tolerance) return;
    if (!best.has_point()) {
      return fail(fmt::format("The reply of '{}' could not be proved optimal.", block.name),
                  Verdict::undecided);
    }
    fail(fmt::format("'{}' would not answer so: with {} its objective is {:.8g} instead of {:.8g}.",
                     block.name, model_.format_values(block.variables, with_reply(block, best)),
                     block.sign() * best.objective + 0.0, block.sign() * claimed + 0.0));
  }

  void check_scenarios() {
    for (const ScenarioFault& fault :
         find_scenario_faults(model_, {point_.begin(), point_.end()}, options_.feas_tol, budget_)) {
      if (fault.point.empty()) {
        fail(fmt::format("'{}' could not be proved to hold in every scenario.", fault.requirement),
             Verdict::undecided);
        continue;
      }
      const std::string amount =
          std::isfinite(fault.violation) ? fmt::format(" by {:.3g}", fault.violation) : "";
      fail(fmt::format("'{}' fails{} in the scenario {}.", fault.requirement, amount,
                       model_.format_values(model_.blocks[fault.forall].variables, fault.point)));
    }
  }

  const ModelData& model_;
  std::span<const double> point_;
  const Options& options_;
  Budget& budget_;
  Verification result_{.verdict = Verdict::feasible};
};

}  // namespace

bool is_reported(const ModelData& model, int variable) {
  return model.blocks[model.variables[variable].block].kind <= BlockKind::follower;
}

std::vector<double> row_violations(const ModelData& model, std::span<const int> constraints,
                                   std::span<const double> point) {
  std::vector<int> variables(model.variables.size());
  std::iota(variables.begin(), variables.end(), 0);
  std::vector<NodeId> bodies;
  bodies.reserve(constraints.size());
  for (const int constraint : constraints) bodies.push_back(model.constraints[constraint].body);
  const Tape tape(model.graph, variables, bodies);
  BoxEvaluator evaluator(tape);
  evaluator.move_to(point);
  std::vector<double> violations;
  violations.reserve(constraints.size());
  for (const int index : constraints) {
    const ConstraintData& constraint = model.constraints[index];
    const Interval value = evaluator.range(tape.slot_of(constraint.body));
    violations.push_back(value.empty()
                             ? kInfinity
                             : std::max({constraint.lower - value.hi, value.lo - constraint.upper, 0.0}));
  }
  return violations;
}

std::vector<double> point_from(const ModelData& model, const std::vector<NamedValue>& values) {
  std::vector<double> point(model.variables.size(), std::nan(""));
  for (const NamedValue& given : values) {
    const auto found = model.variable_by_name.find(given.name);
    if (found == model.variable_by_name.end()) {
      throw InputError(fmt::format("the point has a value for '{}', which is not in the model", given.name));
    }
    point[found->second] = given.value;
  }
  for (int variable = 0; variable < static_cast<int>(point.size()); ++variable) {
    if (!is_reported(model, variable)) {
      point[variable] = std::nan("");
    } else if (!std::isfinite(point[variable])) {
      throw InputError(fmt::format("the point has no finite value for '{}'", model.variables[variable].name));
    }
  }
  return point;
}

Verification verify_point(const ModelData& model, std::span<const double> point, const Options& options,
                          Budget& budget) {
  return Verifier(model, point, options, budget).run();
}

Verification verify(const Model& model, const std::vector<NamedValue>& values, const Options& options) {
  const PreparedModel prepared(model.data(), options);
  const ModelData& data = prepared.get();
  std::vector<double> point = point_from(data, values);
  std::replace_if(
      point.begin(), point.end(), [](double value) { return std::isnan(value); }, 0.0);
  Budget budget(options);
  return verify_point(data, point, options, budget);
}

}  // namespace stackel
