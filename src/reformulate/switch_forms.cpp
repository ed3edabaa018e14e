// Three exact steps. A variable that the leader's equality defines by switches has that value wherever it is
// used. A function of a few switches is linear in their products, or in one new switch if it takes only two
// values. And the row |a| <= b is the two rows a <= b and -a <= b.
#include "reformulate/switch_forms.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "analyse/linear_level.h"
#include "reformulate/dual_value.h"

namespace stackel {
namespace {

constexpr std::size_t kMostSwitchesOfAFunction = 3;

bool is_leaders_switch(const ModelData& model, int variable) {
  return model.variables[variable].block == ModelData::kLeader && is_switch(model.variables[variable]);
}

void substitute_switched_variables(ModelData& model) {
  const auto is_other = [&](int variable) { return !is_leaders_switch(model, variable); };
  std::unordered_map<NodeId, NodeId> values;
  std::vector<std::pair<int, NodeId>> definitions;
  for (const int index : model.leader().constraints) {
    const ConstraintData& row = model.constraints[index];
    if (row.lower != row.upper) continue;
    std::vector<Term> others = terms_of(model.graph, row.body);
    std::erase_if(others, [&](const Term& term) { return degree(model.graph, term.node, is_other) == 0; });
    if (others.size() != 1 || model.graph[others[0].node].op != Op::variable) continue;
    const auto [node, coefficient] = others[0];
    if (model.variables[model.graph[node].a].block != ModelData::kLeader || values.contains(node)) continue;
    const NodeId rest = model.graph.subtract(model.graph.affine(coefficient, node, row.lower), row.body);
    values[node] = model.graph.quotient(rest, model.graph.constant(coefficient));
    definitions.emplace_back(index, row.body);
  }
  if (values.empty()) return;
  model.substitute_everywhere(std::move(values));
  for (const auto& [index, body] : definitions) model.constraints[index].body = body;
}

class FunctionWriter {
 public:
  explicit FunctionWriter(ModelData& model)
      : model_(model), graph_(model.graph), point_(model.variables.size()) {}

  /// kNoNode if the function is undefined in some state. Bit k of a state is switch k.
  NodeId linear_form_of(NodeId function, const std::vector<int>& switches) {
    std::vector<double> values(std::size_t{1} << switches.size());
    for (unsigned state = 0; state < values.size(); ++state) {
      for (std::size_t k = 0; k < switches.size(); ++k)
        point_[switches[k]] = model_.variables[switches[k]].lower + (state >> k & 1);
      if (!std::isfinite(values[state] = value_at(graph_, function, point_))) return kNoNode;
    }
    const auto [least, most] = std::ranges::minmax(values);
    std::vector<char> holds(values.size());
    std::ranges::transform(values, holds.begin(), [most = most](double value) { return value == most; });
    if (switches.size() > 1 &&
        std::ranges::count(values, least) + std::ranges::count(holds, 1) == std::ssize(values))
      return graph_.affine(most - least, indicator(switches, holds), least);
    return in_products(switches, std::move(values));
  }

 private:
  NodeId is_on(int variable) {
    return graph_.affine(1, model_.node(variable), -model_.variables[variable].lower);
  }

  /// A new switch that is on in the marked states. Each state has a row that forbids the wrong value there.
  NodeId indicator(const std::vector<int>& switches, std::span<const char> holds) {
    const NodeId result = add_auxiliary(
        model_, model_.variables[switches[0]].name + ".joint" + std::to_string(model_.variables.size()),
        {0, 1}, true);
    for (unsigned state = 0; state < holds.size(); ++state) {
      std::vector<Term> distance = {{result, holds[state] != 0 ? 1.0 : -1.0}};
      for (std::size_t k = 0; k < switches.size(); ++k)
        distance.push_back({is_on(switches[k]), (state >> k & 1) != 0 ? -1.0 : 1.0});
      model_.add_constraint(ModelData::kLeader, "", graph_.sum(distance, std::popcount(state) - holds[state]),
                            0, kInfinity);
    }
    return result;
  }

  NodeId in_products(const std::vector<int>& switches, std::vector<double> values) {
    for (unsigned bit = 1; bit < values.size(); bit *= 2) {  // from values to the products' coefficients
      for (unsigned state = 0; state < values.size(); ++state)
        values[state] -= (state & bit) != 0 ? values[state ^ bit] : 0;
    }
    std::vector<Term> terms;
    for (unsigned state = 1; state < values.size(); ++state) {
      std::vector<int> factors;
      for (std::size_t k = 0; k < switches.size(); ++k) {
        if ((state >> k & 1) != 0) factors.push_back(switches[k]);
      }
      std::vector<char> all_on(std::size_t{1} << factors.size());
      all_on.back() = 1;
      if (values[state] != 0)
        terms.push_back(
            {factors.size() == 1 ? is_on(factors[0]) : indicator(factors, all_on), values[state]});
    }
    return graph_.sum(terms, values[0]);
  }

  ModelData& model_;
  Graph& graph_;
  std::vector<double> point_;
};

/// The largest nonlinear terms of the followers' formulas that hold nothing but a few switches.
std::vector<NodeId> functions_of_switches(const ModelData& model) {
  std::vector<NodeId> roots;
  for (const int block : model.blocks_of(BlockKind::follower)) {
    roots.push_back(model.blocks[block].objective);
    for (const int row : model.blocks[block].constraints) roots.push_back(model.constraints[row].body);
  }
  const Graph& graph = model.graph;
  const std::vector<NodeId> order = reachable(graph, roots);
  std::vector<char> is_pure(graph.size(), 1);
  for (const NodeId id : order) {
    if (graph[id].op == Op::variable) is_pure[id] = static_cast<char>(is_leaders_switch(model, graph[id].a));
    graph.for_each_operand(id,
                           [&](NodeId operand) { is_pure[id] = std::min(is_pure[id], is_pure[operand]); });
  }
  std::vector<char> is_outermost(graph.size());
  for (const NodeId root : roots) is_outermost[root] = 1;
  std::vector<NodeId> functions;
  for (auto id = order.rbegin(); id != order.rend(); ++id) {
    if (is_outermost[*id] == 0) continue;
    if (is_pure[*id] != 0 && graph[*id].op > Op::sum) {
      functions.push_back(*id);
    } else {
      graph.for_each_operand(*id, [&](NodeId operand) { is_outermost[operand] = 1; });
    }
  }
  return functions;
}

void linearise_functions(ModelData& model) {
  FunctionWriter writer(model);
  std::unordered_map<NodeId, NodeId> forms;
  for (const NodeId function : functions_of_switches(model)) {
    const std::vector<int> switches = variables_of(model.graph, function);
    const NodeId form =
        switches.size() <= kMostSwitchesOfAFunction ? writer.linear_form_of(function, switches) : kNoNode;
    if (form != kNoNode) forms[function] = form;
  }
  if (!forms.empty()) model.substitute_everywhere(std::move(forms));
}

void open_absolute_value(ModelData& model, int index) {
  const ConstraintData row = model.constraints[index];
  const double sign = (std::isinf(row.lower) ? 1 : 0) - (std::isinf(row.upper) ? 1 : 0);
  for (const auto& [node, coefficient] : terms_of(model.graph, row.body)) {
    if (model.graph[node].op != Op::abs || sign * coefficient <= 0) continue;
    const NodeId operand = model.graph.affine(coefficient, model.graph[node].a);
    const NodeId rest = model.graph.subtract(row.body, model.graph.affine(coefficient, node));
    model.constraints[index].body = model.graph.add(rest, operand);
    model.add_constraint(row.block, row.name, model.graph.subtract(rest, operand), row.lower, row.upper);
    return;
  }
}

}  // namespace

void write_switches_linearly(ModelData& model) {
  substitute_switched_variables(model);
  linearise_functions(model);
  for (const int block : model.blocks_of(BlockKind::follower)) {
    for (const int row : std::vector(model.blocks[block].constraints)) open_absolute_value(model, row);
  }
}

}  // namespace stackel
