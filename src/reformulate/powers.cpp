// A graph holds b^e as exp(e * log(b)), which leaves out b = 0, and b < 0 where e is whole.
//
// For b >= 0 it becomes exp(k * e * log(max(b^(1/k), t))), with t^k below the least double. That is the same
// function of every positive double b, and the root keeps negative ones out. At b = 0 it is t^(k * e): one
// for e = 0, and by underflow and overflow zero or undefined as soon as k * |e| exceeds 17.
#include "reformulate/powers.h"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "evaluate/box_evaluator.h"
#include "evaluate/propagator.h"
#include "model/algebra.h"
#include "single_level/solve_globally.h"
#include "stackel/error.h"

namespace stackel {
namespace {

/// A much smaller t would give the relaxations slopes that they cannot use.
constexpr double kLeastRoot = 1e-20;
constexpr double kShallowestRoot = 32;
/// Each doubling of k costs a binary digit.
constexpr double kDeepestRoot = 16384;
/// A base above this is zero but for rounding.
constexpr double kNegative = -1e-9;
constexpr std::int64_t kProofNodes = 500;

std::vector<VaryingPower> powers_in(const Graph& graph, std::span<const NodeId> formulas) {
  std::vector<VaryingPower> powers;
  for (const NodeId id : reachable(graph, formulas)) {
    if (const VaryingPower* power = graph.varying_power(id)) powers.push_back(*power);
  }
  return powers;
}

/// The constraints that hold wherever a block's formulas matter. Those of a forall block are only demands.
std::vector<int> constraints_around(const ModelData& model, int index) {
  if (index == ModelData::kLeader) return point_constraints(model);
  const BlockData& block = model.blocks[index];
  std::vector<int> constraints = block.kind == BlockKind::forall ? block.conditions : block.constraints;
  const std::vector<int>& conditions = model.blocks[block.parent].conditions;
  constraints.insert(constraints.end(), conditions.begin(), conditions.end());
  const auto is_lower = [&](int variable) { return model.variables[variable].block != ModelData::kLeader; };
  for (const int constraint : model.leader().constraints) {
    if (degree(model.graph, model.constraints[constraint].body, is_lower) == 0)
      constraints.push_back(constraint);
  }
  return constraints;
}

/// Rows with such powers are left out, since they would hide the very points in question.
Problem region_of(const ModelData& model, int block) {
  Problem region{.graph = &model.graph, .unknowns = high_point_problem(model).unknowns};
  for (const int constraint : constraints_around(model, block)) {
    const Row row = row_of(model, constraint);
    if (powers_in(model.graph, {&row.body, 1}).empty()) region.rows.push_back(row);
  }
  return region;
}

void refuse_negative_base(const ModelData& model, Problem region, const VaryingPower& power, Budget& budget) {
  region.rows.push_back({power.base, -kInfinity, kNegative});
  const Outcome found = solve_globally(region, {.feas_tol = 1e-12, .node_limit = kProofNodes}, budget);
  if (found.status == Status::infeasible || budget.exhausted()) return;
  throw InputError(
      fmt::format("the base of '{}' may be negative, and stackel cannot solve that with a varying exponent; "
                  "add the constraint {} >= 0, or write the power out for each exponent",
                  model.format(power.node), model.format(power.base)));
}

/// Notes the k that each of a block's powers needs, if its base can be zero.
void find_roots(const ModelData& model, int index, Budget& budget, std::map<NodeId, double>& roots) {
  const BlockData& block = model.blocks[index];
  std::vector<NodeId> formulas = {block.objective};
  for (const std::vector<int>* list : {&block.constraints, &block.conditions}) {
    for (const int constraint : *list) formulas.push_back(model.constraints[constraint].body);
  }
  const std::vector<VaryingPower> powers = powers_in(model.graph, formulas);
  if (powers.empty()) return;
  const Problem region = region_of(model, index);
  const std::optional<std::vector<Interval>> box = propagated_box(region);
  if (!box) return;
  for (const VaryingPower& power : powers) formulas.insert(formulas.end(), {power.base, power.exponent});
  const Tape tape(model.graph, region.positions(), formulas);
  BoxEvaluator evaluator(tape);
  evaluator.move_to(*box);
  for (const VaryingPower& power : powers) {
    const Interval base = evaluator.range(tape.slot_of(power.base));
    const Interval exponent = evaluator.range(tape.slot_of(power.exponent));
    if (base.lo < kNegative && std::ceil(exponent.lo) <= exponent.hi)
      refuse_negative_base(model, region, power, budget);
    if (base.lo > 0 || exponent.hi < 0) continue;
    double& root = roots.try_emplace(power.node, kShallowestRoot).first->second;
    while (root < kDeepestRoot && root * exponent.lo < 17) root *= 2;
  }
}

}  // namespace

void complete_powers(ModelData& model, Budget& budget) {
  std::map<NodeId, double> roots;
  for (int block = 0; block < static_cast<int>(model.blocks.size()); ++block)
    find_roots(model, block, budget, roots);
  Graph& graph = model.graph;
  std::unordered_map<NodeId, NodeId> completed;
  for (const auto& [node, root] : roots) {
    const VaryingPower power = *graph.varying_power(node);
    const NodeId floored =
        graph.binary(Op::max, graph.power(power.base, 1 / root), graph.constant(kLeastRoot));
    const NodeId logarithm = graph.affine(root, graph.unary(Op::log, floored));
    completed[node] = graph.unary(Op::exp, graph.product(power.exponent, logarithm));
  }
  while (model.substitute_everywhere(completed)) {  // once more for a power inside another
  }
}

}  // namespace stackel
