#include "model/fingerprint.h"

#include <algorithm>

#include "model/bytes.h"

namespace stackel {
namespace {

/// By node: a checksum of its formula, which does not depend on the nodes' numbers.
std::vector<std::uint64_t> formula_checksums(const Graph& graph) {
  std::vector<std::uint64_t> sums(graph.size());
  std::vector<std::pair<std::uint64_t, double>> operands;
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    operands.clear();
    if (node.op == Op::variable) {
      operands.emplace_back(node.a, 0);
    } else if (node.op == Op::sum) {
      for (const Term& term : graph.terms(id)) operands.emplace_back(sums[term.node], term.coefficient);
    } else {
      graph.for_each_operand(id, [&](NodeId operand) { operands.emplace_back(sums[operand], 1); });
    }
    if (node.op != Op::quotient) std::ranges::sort(operands);
    sums[id] = checksum(to_bytes(node.op, node.value, operands));
  }
  return sums;
}

}  // namespace

std::uint64_t fingerprint(const ModelData& model) {
  const std::vector<std::uint64_t> formulas = formula_checksums(model.graph);
  ByteWriter out;
  out(model.variables.size(), model.constraints.size(), model.blocks.size());
  for (const VariableData& v : model.variables)
    out(v.name, v.lower + 0.0, v.upper + 0.0, v.integer, v.block, v.dual_of, v.unit);
  for (const ConstraintData& row : model.constraints)
    out(formulas[row.body], row.lower + 0.0, row.upper + 0.0, row.block, row.scale);
  for (const BlockData& block : model.blocks) {
    out(block.kind, block.parent, block.variables, block.constraints, block.conditions, block.maximize,
        formulas[block.objective], formulas[block.offset], block.scale, block.pessimistic, block.equilibrium);
  }
  for (const PairData& pair : model.pairs) out(pair.bounded, pair.price);
  for (const OrderedSetData& set : model.ordered_sets) out(set.width, set.variables);
  return checksum(out.bytes);
}

}  // namespace stackel
