#include "reformulate/reformulation.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "analyse/enclosures.h"
#include "model/algebra.h"
#include "reformulate/offsets.h"
#include "reformulate/presolve.h"
#include "reformulate/split_blocks.h"
#include "reformulate/zero_sum.h"

namespace stackel {
namespace {

void drop_offsets(ModelData& model) {
  for (const ObjectiveSplit& split : split_objectives(model)) {
    if (split.rest != Graph::kZero) drop_offset(model, split);
  }
}

/// Marks the followers in whose objectives terms of both signs may cancel.
std::vector<char> may_cancel(const ModelData& model) {
  std::vector<char> marks(model.blocks.size());
  const std::vector<int> followers = model.blocks_of(BlockKind::follower);
  const std::vector<Enclosure> enclosures =
      followers.empty() ? std::vector<Enclosure>() : enclose_nodes(model);
  for (const int index : followers) {
    const BlockData& block = model.blocks[index];
    Interval terms =
        hull(enclosures[block.offset].range, Interval::point(constant_of(model.graph, block.objective)));
    for (const Term& term : terms_of(model.graph, block.objective))
      terms = hull(terms, Interval::point(term.coefficient) * enclosures[term.node].range);
    marks[index] = static_cast<char>(terms.lo < 0 && terms.hi > 0);
  }
  return marks;
}

Part as_one_part(ModelData model) {
  std::vector<int> variables(model.variables.size());
  std::iota(variables.begin(), variables.end(), 0);
  return {std::move(model), std::move(variables)};
}

}  // namespace

Reformulation::Reformulation(const ModelData& model, Extent extent, Budget& budget) {
  if (extent == Extent::none) {
    parts_.push_back(as_one_part(model));
    return;
  }
  draft_.model = model;
  drop_offsets(draft_.model);
  steps_ = presolve(draft_);
  if (!draft_.removals.empty()) drop_offsets(draft_.model);
  parts_ = independent_parts(draft_.model, constant_, budget);
  for (Part& part : parts_) split_blocks(part.model);
  describe_parts();
  describe_pieces();
  keep_tolerances();
  for (Part& part : parts_) restate(part, extent, budget);
}

// The model without kinks begins with the part's own variables, so one way back serves both steps.
void Reformulation::restate(Part& part, Extent extent, Budget& budget) {
  const auto dualised = [&](const ModelData& model) {
    return extent == Extent::any ? restate_zero_sum(model, budget) : nullptr;
  };
  part.restatement = dualised(part.model);
  if (!part.restatement && (part.restatement = restate_rough_followers(part.model))) {
    add_missing(steps_, part.restatement->steps);
    std::unique_ptr<Restatement> dual =
        part.restatement->edges.empty() ? dualised(part.restatement->model) : nullptr;
    if (dual) part.restatement = std::move(dual);
  }
  if (part.restatement) add_missing(steps_, part.restatement->steps);
}

void Reformulation::describe_parts() {
  if (parts_.size() == 1) return;
  Names firsts;
  for (const Part& part : parts_) {
    const std::vector<VariableData>& variables = part.model.variables;
    const auto is_decision = [&](const VariableData& v) {
      return part.model.blocks[v.block].kind != BlockKind::forall;
    };
    if (const auto first = std::ranges::find_if(variables, is_decision); first != variables.end())
      firsts.push_back(first->name);
  }
  steps_.push_back(fmt::format("Split into {} independent parts, which are solved alone: those of {}.",
                               parts_.size(), listed(firsts)));
}

int Reformulation::source_of(const Part& part, const BlockData& block) const {
  return draft_.model.variables[part.variables[block.variables[0]]].block;
}

// A follower's tolerance follows its whole value. A piece knows neither that nor an offset that varies, so
// where they could make the value small, its offset is one that leaves the tolerance absolute.
void Reformulation::keep_tolerances() {
  const std::vector<char> cancels = may_cancel(draft_.model);
  for (Part& part : parts_) {
    for (BlockData& block : part.model.blocks) {
      if (block.kind != BlockKind::follower || block.variables.empty()) continue;
      const int source = source_of(part, block);
      const BlockData& whole = draft_.model.blocks[source];
      const bool knows_value =
          block.variables.size() == whole.variables.size() && draft_.model.graph.is_constant(whole.offset);
      if (!knows_value && cancels[source] != 0) block.offset = part.model.graph.affine(-1, block.objective);
    }
  }
}

void Reformulation::describe_pieces() {
  std::map<int, int> pieces;  // by the model's block
  for (const Part& part : parts_) {
    for (const BlockData& block : part.model.blocks) {
      if (!block.variables.empty() && (block.kind == BlockKind::follower || block.kind == BlockKind::exists))
        ++pieces[source_of(part, block)];
    }
  }
  for (const auto& [index, count] : pieces) {
    const BlockData& block = draft_.model.blocks[index];
    if (count > 1) steps_.push_back(fmt::format("Split '{}' into {} independent pieces.", block.name, count));
    if (block.kind == BlockKind::follower) pieces_of_a_follower_ = std::max(pieces_of_a_follower_, count);
  }
}

void Reformulation::scatter(std::size_t part, std::span<const double> values,
                            std::vector<double>& whole) const {
  const std::vector<int>& variables = parts_[part].variables;
  for (std::size_t k = 0; k < std::min(variables.size(), values.size()); ++k) whole[variables[k]] = values[k];
}

}  // namespace stackel
