// A follower that sees other followers sees new variables of the leader instead, and rows of the leader make
// each equal to what it stands for. A point is then feasible exactly if every follower's reply is optimal
// given the others' values, which is the definition of a Nash equilibrium. That needs no convexity and no
// common multiplier for a shared row, and the leader chooses among equilibria because it chooses the
// stand-ins.
#include "reformulate/stand_ins.h"

#include <algorithm>

#include "model/algebra.h"

namespace stackel {
namespace {

/// A follower is verified against the others' true values, so a stand-in gets only this part of a tolerance.
constexpr double kStandInWeight = 64;
constexpr std::size_t kFewestRivalsInATotal = 3;

class StandInMaker {
 public:
  StandInMaker(Lowering& lowering, StandIns kind)
      : lowering_(lowering), model_(lowering.model), graph_(model_.graph), kind_(kind) {}

  void rewrite(int block) {
    block_ = block;
    std::vector<NodeId> formulas = model_.formulas_of(block);
    if (kind_ == StandIns::totals) replace(formulas, Op::sum, &StandInMaker::with_total);
    replace(formulas, Op::variable, &StandInMaker::copy_of);
    model_.set_formulas_of(block, formulas);
  }

  bool has_totals() const { return has_totals_; }

 private:
  void replace(std::vector<NodeId>& formulas, Op op, NodeId (StandInMaker::*image_of)(NodeId)) {
    std::unordered_map<NodeId, NodeId> images;
    for (const NodeId id : reachable(graph_, formulas)) {
      if (graph_[id].op != op) continue;
      if (const NodeId image = (this->*image_of)(id); image != id) images[id] = image;
    }
    if (!images.empty()) formulas = substitute(graph_, formulas, std::move(images));
  }

  int owner_of(NodeId id) const {
    return graph_[id].op == Op::variable ? model_.variables[graph_[id].a].block : ModelData::kLeader;
  }

  NodeId stand_in(NodeId formula, const std::string& name, Interval range, bool integer = false) {
    const auto [entry, is_new] = made_.try_emplace(formula);
    if (!is_new) return entry->second;
    const int variable = lowering_.add_variable(ModelData::kLeader, name, range, integer);
    const NodeId difference = graph_.subtract(model_.node(variable), formula);
    model_.add_constraint(ModelData::kLeader, name, graph_.affine(kStandInWeight, difference), 0, 0);
    lowering_.stand_ins.push_back({variable, formula});
    return entry->second = model_.node(variable);
  }

  NodeId copy_of(NodeId id) {
    if (owner_of(id) == ModelData::kLeader || owner_of(id) == block_) return id;
    const VariableData variable = model_.variables[graph_[id].a];
    return stand_in(id, variable.name + ".seen", {variable.lower, variable.upper}, variable.integer);
  }

  /// The rivals' part of a sum is a total that all followers share, less the follower's own share of it.
  NodeId with_total(NodeId sum) {
    std::vector<Term> rivals;
    std::vector<Term> own;
    std::vector<Term> rest;
    for (const Term& term : graph_.terms(sum)) {
      const int owner = owner_of(term.node);
      if (owner == block_) own.push_back(term);
      (owner == ModelData::kLeader || owner == block_ ? rest : rivals).push_back(term);
    }
    if (rivals.size() < kFewestRivalsInATotal) return sum;
    has_totals_ = true;
    const double factor = rivals[0].coefficient;
    const bool is_even = std::ranges::all_of(rivals, [&](Term term) { return term.coefficient == factor; });
    if (is_even) {  // the same total then serves for any factor, and for a sum over the others only
      for (Term& term : rivals) term.coefficient = 1;
      if (own.empty() && model_.blocks[block_].variables.size() == 1)
        own.push_back({model_.node(model_.blocks[block_].variables[0]), 1});
      for (Term& term : own) term.coefficient = 1;
    }
    rest.push_back({rivals_of(graph_.sum(rivals), graph_.sum(own)), is_even ? factor : 1});
    return graph_.sum(rest, graph_[sum].value);
  }

  NodeId rivals_of(NodeId rivals, NodeId own) {
    const NodeId whole = graph_.add(rivals, own);
    const std::string& name = model_.blocks[block_].name;
    const NodeId total = stand_in(whole, name + ".total", range_over_bounds(model_, whole));
    if (own == Graph::kZero) return total;
    return stand_in(graph_.subtract(total, own), name + ".rivals", range_over_bounds(model_, rivals));
  }

  Lowering& lowering_;
  ModelData& model_;
  Graph& graph_;
  StandIns kind_;
  int block_ = 0;
  bool has_totals_ = false;
  std::unordered_map<NodeId, NodeId> made_;  // by what they stand for
};

}  // namespace

void add_stand_ins(Lowering& lowering, StandIns kind) {
  StandInMaker maker(lowering, kind);
  for (const int block : lowering.model.blocks_of(BlockKind::follower)) maker.rewrite(block);
  if (maker.has_totals()) lowering.compact();
}

}  // namespace stackel
