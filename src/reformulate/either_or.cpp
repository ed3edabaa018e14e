// Complementarity and special ordered sets, without a guessed bound.
//
// At each finite side of a pair, the slack or the price toward that side is zero, and a binary chooses which.
// Where propagation proves both bounded, that takes two linear rows. Otherwise the pair is the optimality
// condition of a follower who minimises price * s over the range, with s held equal to the bounded formula;
// `kkt` branches on that directly. Where no follower may be added, the binary multiplies the formulas
// instead.
//
// In an ordered set, binaries choose the neighbourhood that may be nonzero. If a member has no bounds, each
// member's size instead complements the sum of the sizes that come more than a neighbourhood before it.
#include "reformulate/either_or.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analyse/enclosures.h"
#include "analyse/typical_sizes.h"
#include "evaluate/propagator.h"
#include "model/problem.h"
#include "text/listing.h"

namespace stackel {
namespace {

/// Beyond this, a binary that is nearly whole could let too much through.
constexpr double kLargestSwitched = 1e6;
constexpr int kTop = ModelData::kLeader;

/// What holds at every feasible point.
std::vector<Enclosure> proved_enclosures(const ModelData& model) {
  const std::optional<std::vector<Interval>> box = propagated_box(high_point_problem(model));
  return box ? enclose_nodes(model.graph, *box) : enclose_nodes(model);
}

NodeId add_binary(Lowering& lowering, const std::string& name) {
  return lowering.model.node(lowering.add_variable(kTop, name, {0, 1}, true));
}

/// formula <= 0 unless `is_open`, which is 0 or 1.
void add_switched_row(ModelData& model, const std::string& name, NodeId formula, double most,
                      NodeId is_open) {
  Graph& graph = model.graph;
  if (most <= 0) return;
  const NodeId body = most <= kLargestSwitched ? graph.subtract(formula, graph.affine(most, is_open))
                                               : graph.product(formula, graph.affine(-1, is_open, 1));
  model.add_constraint(kTop, name, body, -kInfinity, 0);
}

void switch_members(Lowering& lowering, const OrderedSetData& set, std::span<const Enclosure> enclosures) {
  ModelData& model = lowering.model;
  std::vector<Term> choices;
  for (std::size_t k = 0; k + set.width <= set.variables.size(); ++k)
    choices.push_back({add_binary(lowering, fmt::format("{}.from[{}]", set.name, k + 1)), 1});
  model.add_constraint(kTop, set.name, model.graph.sum(choices), 1, 1);
  for (int k = 0; k < std::ssize(set.variables); ++k) {
    const int first = std::max(0, k + 1 - set.width);
    const int last = std::min(k, static_cast<int>(choices.size()) - 1);
    const NodeId is_open = model.graph.sum(std::span(choices).subspan(first, last + 1 - first));
    const NodeId member = model.node(set.variables[k]);
    add_switched_row(model, set.name, member, enclosures[member].range.hi, is_open);
    add_switched_row(model, set.name, model.graph.affine(-1, member), -enclosures[member].range.lo, is_open);
  }
}

/// At least the absolute value, and free to equal it. It is in the member's own unit, so that a large member
/// hides no small one in a sum.
NodeId size_of(Lowering& lowering, int variable, double typical) {
  ModelData& model = lowering.model;
  const NodeId member = model.graph.affine(std::ldexp(1.0, -std::ilogb(typical)), model.node(variable));
  if (model.variables[variable].lower >= 0) return member;
  const std::string name = model.variables[variable].name + ".size";
  const NodeId size = model.node(lowering.add_variable(kTop, name, {0, kInfinity}));
  for (const double sign : {1.0, -1.0})
    model.add_constraint(kTop, name, model.graph.add(size, model.graph.affine(sign, member)), 0, kInfinity);
  return size;
}

void pair_members(Lowering& lowering, const OrderedSetData& set, std::span<const double> typical) {
  ModelData& model = lowering.model;
  std::vector<NodeId> sizes;
  sizes.reserve(set.variables.size());
  for (const int variable : set.variables) sizes.push_back(size_of(lowering, variable, typical[variable]));
  NodeId earlier = Graph::kZero;
  for (std::size_t k = set.width; k < sizes.size(); ++k) {
    const std::string name = fmt::format("{}.before[{}]", set.name, k + 1);
    const NodeId sum = model.node(lowering.add_variable(kTop, name, {0, kInfinity}));
    model.add_constraint(kTop, name,
                         model.graph.subtract(sum, model.graph.add(earlier, sizes[k - set.width])), 0, 0);
    model.add_pair(set.name, {.body = sizes[k], .lower = 0}, {.body = earlier = sum, .lower = 0});
  }
}

void lower_ordered_sets(Lowering& lowering) {
  const std::vector<Enclosure> enclosures = proved_enclosures(lowering.model);
  const std::vector<double> typical = typical_sizes(lowering.model);
  const auto is_bounded = [&](int variable) {
    return enclosures[lowering.model.node(variable)].range.magnitude() <= kLargestSwitched;
  };
  for (const OrderedSetData& set : std::exchange(lowering.model.ordered_sets, {})) {
    if (std::ssize(set.variables) <= set.width) continue;
    std::ranges::all_of(set.variables, is_bounded) ? switch_members(lowering, set, enclosures)
                                                   : pair_members(lowering, set, typical);
  }
}

void switch_pair(Lowering& lowering, PairData pair, Interval values, Interval prices) {
  ModelData& model = lowering.model;
  const ConstraintData bounded = model.constraints[pair.bounded];
  const NodeId price = model.constraints[pair.price].body;
  for (const double sign : {1.0, -1.0}) {
    const double side = sign > 0 ? bounded.lower : bounded.upper;
    if (std::isinf(side)) continue;
    const Interval toward = Interval::point(sign);
    const NodeId rests = add_binary(lowering, bounded.name + (sign > 0 ? ".at_lower" : ".at_upper"));
    add_switched_row(model, bounded.name, model.graph.affine(sign, price), (toward * prices).hi, rests);
    add_switched_row(model, bounded.name, model.graph.affine(sign, bounded.body, -sign * side),
                     (toward * (values - Interval::point(side))).hi, model.graph.affine(-1, rests, 1));
  }
}

void nest_pair(Lowering& lowering, PairData pair) {
  ModelData& model = lowering.model;
  const std::string name = model.constraints[pair.bounded].name;
  const int block = model.add_block(BlockKind::follower, kTop, name);
  const auto named = [&](int index, int owner, const char* suffix) {
    ConstraintData& row = model.constraints[index];
    const NodeId variable = model.node(lowering.add_variable(owner, name + suffix, {row.lower, row.upper}));
    row.body = model.graph.subtract(row.body, variable);
    row.lower = row.upper = 0;
    return variable;
  };
  const NodeId value = named(pair.bounded, block, ".body");
  model.set_objective(block, model.graph.product(named(pair.price, kTop, ".price"), value), false, name);
}

}  // namespace

void lower_pairs(Lowering& lowering, bool may_nest) {
  ModelData& model = lowering.model;
  Names names;
  for (const PairData& pair : model.pairs) names.push_back(model.constraints[pair.bounded].name);
  for (const OrderedSetData& set : model.ordered_sets) names.push_back(set.name);
  if (names.empty()) return;
  lowering.steps.push_back(fmt::format("Turned into choices of what is zero: {}.", listed(names)));
  if (!model.ordered_sets.empty()) lower_ordered_sets(lowering);
  const std::vector<Enclosure> enclosures = proved_enclosures(model);
  for (const PairData pair : std::exchange(model.pairs, {})) {
    const ConstraintData& bounded = model.constraints[pair.bounded];
    if (bounded.lower >= bounded.upper || (std::isinf(bounded.lower) && std::isinf(bounded.upper))) continue;
    const auto range_of = [&](const ConstraintData& row) {
      const Interval range = intersect(enclosures[row.body].range, {row.lower, row.upper});
      return range.empty() ? Interval{row.lower, row.upper} : range;
    };
    const Interval values = range_of(bounded);
    const Interval prices = range_of(model.constraints[pair.price]);
    const bool is_bounded = std::max(values.magnitude(), prices.magnitude()) <= kLargestSwitched / 2;
    is_bounded || !may_nest ? switch_pair(lowering, pair, values, prices) : nest_pair(lowering, pair);
  }
}

}  // namespace stackel
