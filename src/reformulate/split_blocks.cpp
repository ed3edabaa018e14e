// Once the levels above have chosen, a block's variables fall into groups that share no row and no term of
// its objective. A reply is then optimal exactly if each group's share of it is, and recourse exists exactly
// if it does for each group. A row's multipliers are those that it has in its own group.
#include "reformulate/split_blocks.h"

#include <algorithm>
#include <map>

#include "analyse/coupling.h"

namespace stackel {
namespace {

/// The methods keep a little of the whole model for each block, so more pieces than this share blocks.
constexpr int kMostPieces = 64;

/// The piece of each group that has a row or a nonlinear term. The others are too simple to gain from a block
/// of their own, and stay in the first.
std::map<int, int> number_pieces(const ModelData& model, const BlockData& block,
                                 std::span<const Summand> summands, Coupling& coupling) {
  for (const int row : block.constraints) coupling.tie(model.constraints[row].body);
  std::map<int, int> pieces;
  for (const int row : block.constraints)
    pieces[coupling.group(coupling.variable_in(model.constraints[row].body))];
  for (const Summand& summand : summands) {
    if (model.graph[summand.node].op != Op::variable || summand.factor != kNoNode)
      pieces[coupling.group(summand.variable)];
  }
  pieces.erase(-1);
  int count = 0;
  for (auto& entry : pieces) entry.second = count++ % kMostPieces;
  return pieces;
}

void split_block(ModelData& model, int index, Coupling& coupling) {
  const BlockData whole = model.blocks[index];
  const std::vector<Summand> summands = coupling.summands(whole.objective);
  std::map<int, int> pieces = number_pieces(model, whole, summands, coupling);
  if (pieces.size() < 2) return;
  std::vector<int> blocks = {index};
  while (blocks.size() < std::min<std::size_t>(pieces.size(), kMostPieces))
    blocks.push_back(model.add_block(whole.kind, whole.parent, whole.name));
  BlockData empty = whole;
  empty.variables.clear();
  empty.constraints.clear();
  for (const int block : blocks) model.blocks[block] = empty;
  const auto block_of = [&](int variable) { return blocks[pieces[coupling.group(variable)]]; };
  for (const int variable : whole.variables) {
    model.variables[variable].block = block_of(variable);
    model.blocks[block_of(variable)].variables.push_back(variable);
  }
  for (const int number : whole.constraints) {
    ConstraintData& row = model.constraints[number];
    row.block = block_of(coupling.variable_in(row.body));
    model.blocks[row.block].constraints.push_back(number);
    if (row.dual >= 0) model.variables[row.dual].block = row.block;
  }
  std::map<int, std::vector<Summand>> objectives;
  for (const Summand& summand : summands) objectives[block_of(summand.variable)].push_back(summand);
  for (const int block : blocks) model.blocks[block].objective = sum_of(model.graph, objectives[block]);
}

}  // namespace

void split_blocks(ModelData& model) {
  for (const BlockKind kind : {BlockKind::follower, BlockKind::exists}) {
    std::vector<int> blocks = model.blocks_of(kind);
    std::erase_if(blocks, [&](int block) { return model.blocks[block].variables.size() < 2; });
    if (blocks.empty()) continue;
    Coupling coupling(model.graph, model.marks_of(kind));
    for (const int block : blocks) split_block(model, block, coupling);
  }
}

}  // namespace stackel
