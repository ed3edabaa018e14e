#include "reformulate/offsets.h"

#include <algorithm>

#include "analyse/coupling.h"
#include "analyse/enclosures.h"
#include "model/algebra.h"

namespace stackel {

std::vector<ObjectiveSplit> split_objectives(ModelData& model) {
  const std::vector<int> followers = model.blocks_of(BlockKind::follower);
  if (followers.empty()) return {};
  Coupling coupling(model.graph, model.marks_of(BlockKind::follower));
  std::vector<ObjectiveSplit> splits;
  for (const int block : followers) {
    const NodeId objective = model.blocks[block].objective;
    std::vector<Summand> summands = coupling.summands(objective);
    const auto rest = std::stable_partition(summands.begin(), summands.end(),
                                            [](const Summand& summand) { return summand.variable >= 0; });
    const NodeId own = rest == summands.end() ? objective : sum_of(model.graph, {summands.begin(), rest});
    splits.push_back({block, own, sum_of(model.graph, {rest, summands.end()})});
  }
  const auto is_polynomial = [&](const ObjectiveSplit& split) {
    return degree(model.graph, split.rest) < kNotPolynomial;
  };
  if (std::ranges::all_of(splits, is_polynomial)) return splits;
  const std::vector<Enclosure> enclosures = enclose_nodes(model);
  for (ObjectiveSplit& split : splits) split.is_defined = enclosures[split.rest].defined;
  return splits;
}

void level_factors(ModelData& model, std::vector<ObjectiveSplit>& splits) {
  constexpr double kWideRange = 1e3;
  Graph& graph = model.graph;
  const auto is_product = [&](const ObjectiveSplit& split) {
    const std::vector<Term> terms = terms_of(graph, split.own);
    return terms.size() == 1 &&
           (graph[terms[0].node].op == Op::product || graph[terms[0].node].op == Op::quotient);
  };
  if (std::ranges::none_of(splits, is_product)) return;
  const Coupling followers(graph, model.marks_of(BlockKind::follower));
  const std::vector<Enclosure> enclosures = enclose_nodes(model);
  for (ObjectiveSplit& split : splits) {
    if (!is_product(split)) continue;
    const Term term = terms_of(graph, split.own)[0];
    Node node = graph[term.node];
    if (node.op == Op::product && followers.variable_in(node.a) < 0) std::swap(node.a, node.b);
    const Enclosure& factor = enclosures[node.b];
    const double least = std::abs(factor.range.clamp(0));
    const double most = factor.range.magnitude();
    if (followers.variable_in(node.b) >= 0 || !factor.defined ||
        !(least > 1e-200 && most < 1e200 && most > kWideRange * least))
      continue;
    const double largest = std::copysign(node.op == Op::product ? most : 1 / least, factor.range.lo);
    split.own = graph.affine(term.coefficient * largest, node.a);
    model.blocks[split.block].objective = graph.add(split.own, split.rest);
  }
}

void drop_offset(ModelData& model, const ObjectiveSplit& split) {
  BlockData& block = model.blocks[split.block];
  block.objective = split.own;
  block.offset = model.graph.add(block.offset, split.rest);
  if (!split.is_defined)
    model.add_constraint(ModelData::kLeader, block.objective_name, split.rest, -kInfinity, kInfinity);
}

}  // namespace stackel
