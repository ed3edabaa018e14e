// Take a follower whose objective is a convex parabola in each of its variables, with nothing but bounds on
// them, which may be written as rows. A variable y is optimal exactly if the slope is zero, or points out of
// the range at an end. Where the slope is a y + w with a constant a > 0, that says y = clamp(-w / a), so the
// formula replaces the follower. In a market whose total S stands for the rivals by S - y, that share of y is
// part of a, and the row that defines S becomes the one equation of the equilibrium.
#include "reformulate/explicit_replies.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "model/algebra.h"
#include "text/listing.h"

namespace stackel {
namespace {

/// Branching on the conditions of fewer followers is quick, and so is a spatial search in no more variables.
constexpr std::size_t kSmallestCrowd = 16;
constexpr std::size_t kMostSignals = 3;

class ReplyWriter {
 public:
  explicit ReplyWriter(Lowering& lowering)
      : lowering_(lowering), model_(lowering.model), graph_(model_.graph) {
    for (const Lowering::Equal& equal : lowering.stand_ins) {
      const std::vector<int> used = variables_of(graph_, equal.formula);
      const auto is_total = [&](int variable) {
        return model_.variables[variable].block == ModelData::kLeader;
      };
      if (std::ranges::any_of(used, is_total)) rivals_[equal.variable] = equal.formula;
    }
  }

  bool add_follower(int block) {
    const BlockData& follower = model_.blocks[block];
    const NodeId objective = lowering_.with_parameters(follower.objective);
    if (degree(graph_, objective) >= kNotPolynomial) return false;
    const std::vector<NodeId> slopes = gradient(graph_, objective, follower.variables);
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      if (!add_variable(follower.variables[k], slopes[k])) return false;
    }
    return std::ranges::all_of(follower.constraints,
                               [&](int row) { return add_row(model_.constraints[row]); });
  }

  /// Returns false if the replies depend on too many variables.
  bool apply() {
    std::set<int> signals;
    std::unordered_map<NodeId, NodeId> images;
    for (auto& [variable, reply] : replies_) {
      reply = clamped(reply, ranges_[variable]);
      for (const int signal : variables_of(graph_, reply)) signals.insert(signal);
      if (signals.size() > kMostSignals) return false;
      images[model_.node(variable)] = reply;
    }
    for (const int variable : model_.leader().variables) {
      if (!rivals_.contains(variable) && model_.variables[variable].lower < model_.variables[variable].upper)
        signals.insert(variable);
    }
    if (signals.size() > kMostSignals) return false;
    for (ConstraintData& row : model_.constraints) {
      if (row.block != ModelData::kLeader) row = {row.name, Graph::kZero, 0, 0, row.block};
    }
    std::unordered_map<NodeId, NodeId> rivals;
    for (const auto& [variable, formula] : rivals_) rivals[model_.node(variable)] = formula;
    model_.substitute_everywhere(std::move(rivals));
    model_.substitute_everywhere(std::move(images));
    for (const auto& [variable, reply] : replies_) lowering_.eliminated.push_back({variable, reply});
    for (const std::map<int, NodeId>* unused : {&replies_, &rivals_}) {
      for (const auto& [variable, formula] : *unused) model_.set_bounds(variable, 0, 0);
    }
    return true;
  }

 private:
  struct Line {
    int variable;
    double rate;
    NodeId rest;
  };

  /// The formula as rate * variable + rest, if it has no other variable of a follower and the rate is
  /// constant.
  std::optional<Line> line_of(NodeId formula) {
    std::vector<int> own = variables_of(graph_, formula);
    std::erase_if(own, [&](int variable) { return model_.variables[variable].block == ModelData::kLeader; });
    if (own.size() != 1 || degree(graph_, formula, [&](int k) { return k == own[0]; }) != 1)
      return std::nullopt;
    const NodeId rate = gradient(graph_, formula, own).front();
    if (!graph_.is_constant(rate) || graph_[rate].value == 0) return std::nullopt;
    const NodeId rest = substitute(graph_, {&formula, 1}, {{model_.node(own[0]), Graph::kZero}}).front();
    return Line{own[0], graph_[rate].value, rest};
  }

  NodeId with_rivals(NodeId formula) {
    std::unordered_map<NodeId, NodeId> images;
    for (const int variable : variables_of(graph_, formula)) {
      if (rivals_.contains(variable)) images[model_.node(variable)] = rivals_[variable];
    }
    return substitute(graph_, {&formula, 1}, std::move(images)).front();
  }

  bool add_variable(int index, NodeId slope) {
    const VariableData& variable = model_.variables[index];
    const auto rises = [&](const std::optional<Line>& line) {
      return line && line->variable == index && line->rate > 0;
    };
    const std::optional<Line> line = line_of(with_rivals(slope));
    if (variable.integer || variable.lower > variable.upper || !rises(line_of(slope)) || !rises(line))
      return false;
    replies_[index] = graph_.affine(-1 / line->rate, line->rest);
    ranges_[index] = {variable.lower, variable.upper};
    return true;
  }

  // Only a row with constant ends is taken, and only where it leaves a reply.
  bool add_row(const ConstraintData& row) {
    const std::optional<Line> line = line_of(lowering_.with_parameters(row.body));
    if (!line || !graph_.is_constant(line->rest)) return false;
    const double rest = graph_[line->rest].value;
    Interval ends{(row.lower - rest) / line->rate, (row.upper - rest) / line->rate};
    if (line->rate < 0) std::swap(ends.lo, ends.hi);
    Interval& range = ranges_[line->variable];
    range = intersect(range, ends);
    return !range.empty();
  }

  NodeId clamped(NodeId formula, Interval range) {
    if (std::isfinite(range.lo)) formula = graph_.binary(Op::max, formula, graph_.constant(range.lo));
    return std::isfinite(range.hi) ? graph_.binary(Op::min, formula, graph_.constant(range.hi)) : formula;
  }

  Lowering& lowering_;
  ModelData& model_;
  Graph& graph_;
  std::map<int, NodeId> rivals_;  // the stand-ins that are a total less one follower's share
  std::map<int, NodeId> replies_;
  std::map<int, Interval> ranges_;
};

}  // namespace

bool has_crowd(const ModelData& model) {
  return model.blocks.size() > kSmallestCrowd && model.problem_class() == ProblemClass::bilevel &&
         !model.uses_duals();
}

bool make_replies_explicit(Lowering& lowering) {
  if (!has_crowd(lowering.model)) return false;
  ReplyWriter writer(lowering);
  Names names;
  for (const int block : lowering.model.blocks_of(BlockKind::follower)) {
    if (!writer.add_follower(block)) return false;
    names.push_back(lowering.model.blocks[block].name);
  }
  if (!writer.apply()) return false;
  std::vector<char> followers(lowering.model.blocks.size(), 1);
  followers[ModelData::kLeader] = 0;
  lowering.dissolve(followers);
  lowering.steps.push_back(fmt::format("Replaced by the formulas of their replies: {}.", listed(names)));
  return true;
}

}  // namespace stackel
