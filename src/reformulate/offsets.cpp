#include "reformulate/offsets.h"

#include <algorithm>

#include "analyse/coupling.h"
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
  return splits;
}

void drop_offset(ModelData& model, const ObjectiveSplit& split) {
  BlockData& block = model.blocks[split.block];
  block.objective = split.own;
  block.offset = model.graph.add(block.offset, split.rest);
  if (degree(model.graph, split.rest) == kNotPolynomial)
    model.add_constraint(ModelData::kLeader, block.objective_name, split.rest, -kInfinity, kInfinity);
}

}  // namespace stackel
