// An optimal reply is also optimal among those with the same integers. So it meets the KKT conditions of a
// model in which the leader owns those, wherever these are proved. The followers without a proof go to the
// leader whole.
#include "methods/sandwich/convex_parts.h"

#include <algorithm>

#include "lower_level/convex/price_products.h"
#include "lower_level/convex/smooth_followers.h"
#include "model/algebra.h"

namespace stackel {
namespace {

/// Response cuts settle fewer continuous variables sooner.
constexpr int kFewestConvexVariables = 3;

/// Returns whether there were any.
bool hand_to_leader(ModelData& model, int index, bool integers_only) {
  BlockData& block = model.blocks[index];
  BlockData& leader = model.blocks[ModelData::kLeader];
  const auto moves = [&](int variable) { return !integers_only || model.variables[variable].integer; };
  bool any = false;
  for (const int variable : block.variables) {
    if (!moves(variable)) continue;
    model.variables[variable].block = ModelData::kLeader;
    leader.variables.push_back(variable);
    any = true;
  }
  std::erase_if(block.variables, moves);
  if (integers_only) return any;
  leader.constraints.insert(leader.constraints.end(), block.constraints.begin(), block.constraints.end());
  block.constraints.clear();
  return any;
}

}  // namespace

std::unique_ptr<ConvexParts> ConvexParts::of(const ModelData& model, Budget& budget) {
  const auto is_continuous_reply = [](const VariableData& v) {
    return !v.integer && v.block != ModelData::kLeader;
  };
  const int fewest = budget.eager() ? 1 : kFewestConvexVariables;
  if (std::ranges::count_if(model.variables, is_continuous_reply) < fewest) return nullptr;
  auto parts = std::make_unique<ConvexParts>();
  parts->has_conditions = parts->is_exact = std::vector<char>(model.blocks.size());
  const std::vector<int> blocks = model.blocks_of(BlockKind::follower);
  ModelData view = model;
  for (const int block : blocks)
    parts->is_exact[block] = static_cast<char>(!hand_to_leader(view, block, true));
  const KktProof proof = prove_kkt(view, budget);
  for (const int block : blocks) {
    parts->has_conditions[block] = static_cast<char>(!proof.refusals[block]);
    parts->is_exact[block] &= parts->has_conditions[block];
    if (proof.refusals[block]) hand_to_leader(view, block, false);
  }
  if (std::ranges::count_if(view.variables, is_continuous_reply) < fewest ||
      std::ranges::count(parts->is_exact, 1) == std::ssize(blocks))
    return nullptr;
  KktSystem& system = *(parts->system = std::make_unique<KktSystem>(view, budget, proof.largest_multipliers));
  if (system.is_cut_short) return nullptr;
  cancel_price_products(system, budget);
  std::vector<NodeId> searched;  // the cuts hold these formulas
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    if (parts->is_exact[blocks[k]] != 0) continue;
    searched.push_back(model.blocks[blocks[k]].objective);
    const NodeId gap = duality_gap(system, system.followers[k]);
    if (gap != kNoNode) system.problem.rows.push_back({gap, -kDualityAllowance, kDualityAllowance});
  }
  parts->prices = std::make_unique<PrivatePrices>(model, system, searched);
  return parts;
}

}  // namespace stackel
