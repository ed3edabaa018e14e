#include "lower_level/convex/kkt_system.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "lower_level/convex/smooth_followers.h"
#include "model/algebra.h"
#include "model/tolerances.h"

namespace stackel {

// Adds one follower's conditions to the system.
struct KktSystem::Builder {
  Builder(KktSystem& system, const ModelData& model, int block, Budget& budget,
          std::span<const double> largest_multipliers)
      : system(system),
        budget(budget),
        largest_multipliers(largest_multipliers),
        graph(system.graph),
        model(model),
        block(model.blocks[block]),
        position(model.variables.size(), -1) {
    for (const int variable : this->block.variables) {
      if (model.variables[variable].lower == model.variables[variable].upper) continue;
      position[variable] = static_cast<int>(follower.variables.size());
      follower.variables.push_back(variable);
    }
    stationarity.resize(follower.variables.size());
  }

  KktFollower build() {
    add_norms();
    add_objective();
    // The derivatives lose the terms without a follower's variable, and with them their domains.
    std::vector<Term> curved = terms_of(graph, block.objective);
    std::erase_if(curved, [&](const Term& term) { return degree(graph, term.node) < kNotPolynomial; });
    if (!curved.empty())
      add_row(block.objective_name + ".defined", {graph.sum(curved), -kInfinity, kInfinity});
    for (const int constraint : block.constraints)
      add_constraint(model.constraints[constraint],
                     largest_multipliers.empty() ? kInfinity : largest_multipliers[constraint]);
    for (size_t k = 0; k < follower.variables.size() && !must_stop(); ++k) {
      const int variable = follower.variables[k];
      const VariableData& data = model.variables[variable];
      const double lower = poles.contains({variable, data.lower}) ? -kInfinity : data.lower;
      const double upper = poles.contains({variable, data.upper}) ? kInfinity : data.upper;
      for (const Term& multiplier : add_sides(data.name, variable, -1, lower, upper)) {
        stationarity[k].push_back({multiplier.node, -multiplier.coefficient});
      }
      follower.stationarity.push_back(
          add_row(data.name + ".stationary", {graph.sum(stationarity[k]), 0, 0, true}));
    }
    return std::move(follower);
  }

  // Dense conditions can take longer to write down than the time allows.
  bool must_stop() {
    system.is_cut_short = system.is_cut_short || budget.exhausted();
    return system.is_cut_short;
  }

  // The subgradients of the length of a vector u are the z of length at most one with u = z |u|. With z held
  // fixed, z'u has the same slopes as the norm.
  void add_norm(NodeId norm) {
    std::vector<Term> along;
    std::vector<Term> squares;
    for (const Term& square : terms_of(graph, graph[norm].a)) {
      const NodeId component = graph.affine(std::sqrt(square.coefficient), graph[square.node].a);
      const std::string name = "direction." + std::to_string(system.names.size());
      const NodeId direction = graph.variable(add_unknown(name, -1, 1));
      add_row(name + ".along", {graph.subtract(component, graph.product(direction, norm)), 0, 0, true});
      along.push_back({graph.product(direction, component), 1});
      squares.push_back({graph.power(direction, 2), 1});
    }
    add_row(system.names.back() + ".length", {graph.sum(squares), -kInfinity, 1, true});
    subgradients[norm] = graph.sum(along);
  }

  void add_norms() {
    std::vector<NodeId> formulas = {block.objective};
    for (const int constraint : block.constraints) formulas.push_back(model.constraints[constraint].body);
    const auto is_own = [&](int variable) { return position[variable] >= 0; };
    for (const NodeId id : reachable(graph, formulas)) {
      if (is_norm(graph, id) && degree(graph, graph[id].a, is_own) == 2) add_norm(id);
    }
  }

  NodeId smoothed(NodeId formula) {
    return subgradients.empty() ? formula : substitute(graph, {&formula, 1}, subgradients).front();
  }

  // Multipliers grow with the objective, so a large one is scaled down.
  void add_objective() {
    const std::vector<NodeId> slopes =
        gradient(graph, smoothed(block.objective), follower.variables, [this] { return must_stop(); });
    double largest = 0;
    for (const NodeId slope : slopes) {
      const std::optional<Polynomial> linear = as_polynomial(graph, slope, 1);
      largest = std::max(largest, linear ? std::abs(linear->constant) : 1);
      if (!linear) continue;
      for (const LinearEntry& entry : linear->linear)
        largest = std::max(largest, std::abs(entry.coefficient));
    }
    if (largest > 1e6) scale = std::ldexp(1, 16 - std::ilogb(largest));
    for (size_t k = 0; k < slopes.size(); ++k) stationarity[k].push_back({slopes[k], scale});
    note_poles(slopes);
  }

  // A bound at which a slope is undefined never binds. With a multiplier, a reply that is merely close to it
  // would pass for optimal.
  void note_poles(std::span<const NodeId> slopes) {
    for (const NodeId id : reachable(graph, slopes)) {
      const Node node = graph[id];
      if (node.op != Op::log && node.op != Op::quotient && (node.op != Op::power || node.value > 0)) continue;
      const std::optional<Polynomial> line =
          as_polynomial(graph, node.op == Op::quotient ? node.b : node.a, 1);
      if (line && line->linear.size() == 1)
        poles.insert({line->linear[0].variable, -line->constant / line->linear[0].coefficient});
    }
  }

  // For each of the follower's variables in the formula, its position and the formula's slope in it.
  std::vector<std::pair<int, Term>> slopes_of(NodeId body) {
    std::vector<std::pair<int, Term>> slopes;
    if (const std::optional<Polynomial> linear = as_polynomial(graph, body, 1)) {
      for (const auto& [variable, coefficient] : linear->linear) {
        if (position[variable] >= 0) slopes.push_back({position[variable], {Graph::kOne, coefficient}});
      }
      return slopes;
    }
    const std::vector<NodeId> all = gradient(graph, smoothed(body), follower.variables);
    for (size_t k = 0; k < all.size(); ++k) {
      if (all[k] != Graph::kZero) slopes.push_back({static_cast<int>(k), {all[k], 1}});
    }
    return slopes;
  }

  // Likewise for a row, whose multiplier shrinks as it grows. A large one keeps enough of its size for the
  // LP's tolerance to stay as tight.
  double scale_of(NodeId body) const {
    const std::optional<Polynomial> linear = as_polynomial(graph, body, 1);
    if (!linear) return 1;
    double own = 0;
    for (const auto& [variable, coefficient] : linear->linear) {
      if (position[variable] >= 0) own = std::max(own, std::abs(coefficient));
    }
    return own > 1e5 ? std::ldexp(1, 13 - std::ilogb(own)) : 1;
  }

  void add_constraint(ConstraintData constraint, double largest_multiplier) {
    const double row_scale = scale_of(constraint.body);
    if (row_scale != 1) constraint.body = graph.affine(row_scale, constraint.body);
    system.least_row_scale_ = std::min(system.least_row_scale_, row_scale);
    constraint.lower *= row_scale;
    constraint.upper *= row_scale;
    const auto slopes = slopes_of(constraint.body);
    const int row = add_row(constraint.name, {constraint.body, constraint.lower, constraint.upper, true});
    // A row that the follower cannot move has multipliers too, which only its dual can tell.
    const bool has_multipliers = !slopes.empty() || constraint.dual >= 0;
    std::vector<Term> multipliers;
    if (has_multipliers && constraint.lower == constraint.upper) {
      const int multiplier = add_unknown(constraint.name + ".multiplier", -kInfinity, kInfinity);
      follower.conditions.push_back({multiplier, -1, row, 0, 1});
      multipliers.push_back({graph.variable(multiplier), 1});
    } else if (has_multipliers && (constraint.lower > -kInfinity || constraint.upper < kInfinity)) {
      const int activity = add_unknown(constraint.name + ".body", constraint.lower, constraint.upper);
      system.problem.rows[row] = {graph.subtract(constraint.body, graph.variable(activity)), 0, 0, true};
      multipliers = add_sides(constraint.name, activity, row, constraint.lower, constraint.upper);
      system.problem.unknowns.back().upper =
          largest_multiplier * scale;  // finite only for a curved row, of one side
    }
    for (const Term& multiplier : multipliers) {
      for (const auto& [k, slope] : slopes) {
        const NodeId product =
            slope.node == Graph::kOne ? multiplier.node : graph.product(slope.node, multiplier.node);
        stationarity[k].push_back({product, -multiplier.coefficient * slope.coefficient});
      }
    }
    if (constraint.dual < 0) return;
    multipliers.push_back(
        {graph.variable(constraint.dual), -model.multiplier_per_dual(constraint) * scale / row_scale});
    const int definition = add_row(constraint.name + ".dual_value", {graph.sum(multipliers), 0, 0, true});
    system.dual_rows.emplace_back(constraint.dual, definition);
  }

  // Returns the multipliers of the finite sides, with their signs.
  std::vector<Term> add_sides(const std::string& name, int column, int row, double lower, double upper) {
    std::vector<Term> multipliers;
    for (const double sign : {1.0, -1.0}) {
      const double side = sign > 0 ? lower : upper;
      if (std::isinf(side)) continue;
      const int multiplier =
          add_unknown(name + (sign > 0 ? ".lower_multiplier" : ".upper_multiplier"), 0, kInfinity);
      follower.conditions.push_back({multiplier, column, row, side, sign});
      const Row vanishes{graph.variable(multiplier), -kInfinity, 0};
      const Row binds{graph.variable(column), sign > 0 ? -kInfinity : side, sign > 0 ? side : kInfinity};
      system.problem.disjunctions.push_back({Alternative{{vanishes}}, Alternative{{binds}}});
      multipliers.push_back({graph.variable(multiplier), sign});
    }
    return multipliers;
  }

  int add_unknown(std::string name, double lower, double upper) {
    const int index = graph.variable_count();
    graph.new_variable();
    system.problem.unknowns.push_back({index, lower, upper});
    system.names.push_back(std::move(name));
    return index;
  }

  int add_row(std::string name, Row row) {
    system.problem.rows.push_back(row);
    system.row_names.push_back(std::move(name));
    return static_cast<int>(system.row_names.size()) - 1;
  }

  KktSystem& system;
  Budget& budget;
  std::span<const double> largest_multipliers;
  Graph& graph;
  const ModelData& model;
  const BlockData& block;
  std::vector<int> position;  // among the follower's variables
  std::vector<std::vector<Term>> stationarity;
  KktFollower follower;
  std::unordered_map<NodeId, NodeId> subgradients;  // what stands for each norm in a derivative
  std::set<std::pair<int, double>> poles;           // variables, with values at which a slope is undefined
  double scale = 1;
};

KktSystem::KktSystem(const ModelData& model, Budget& budget, std::span<const double> largest_multipliers)
    : graph(model.graph) {
  problem.graph = &graph;
  problem.objective = model.leader().objective;
  for (int variable = 0; variable < static_cast<int>(model.variables.size()); ++variable) {
    problem.unknowns.push_back(unknown_of(model, variable));
    names.push_back(model.variables[variable].name);
  }
  for (const int constraint : model.leader().constraints) {
    problem.rows.push_back(row_of(model, constraint));
    row_names.push_back(model.constraints[constraint].name);
  }
  objective_name = model.leader().objective_name;
  leader_rows = static_cast<int>(problem.rows.size());
  leader_sees_multipliers = model.uses_duals();
  for (const int block : model.blocks_of(BlockKind::follower))
    followers.push_back(Builder(*this, model, block, budget, largest_multipliers).build());
}

// A row that was scaled down must still meet its tolerance as it was written.
Query KktSystem::query_for(const Options& options) const {
  Query query = top_level_query(options);
  query.feas_tol = std::max(query.feas_tol * least_row_scale_, kExactTolerance);
  return query;
}

void KktSystem::drop_absorbed_point(Outcome& outcome) const {
  constexpr double kAbsorbing = 1e12;
  const auto absorbs = [&](const KktCondition& condition) {
    return std::abs(outcome.point[condition.multiplier]) > kAbsorbing;
  };
  const auto has_such = [&](const KktFollower& follower) {
    return std::ranges::any_of(follower.conditions, absorbs);
  };
  if (outcome.has_point() && std::ranges::any_of(followers, has_such)) outcome = {.bound = outcome.bound};
}

}  // namespace stackel
