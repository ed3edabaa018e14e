#include "methods/sandwich/sandwich_tree.h"

#include <fmt/core.h>

#include <utility>

#include "search/known_optimum.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

constexpr std::size_t kMostRecordedBoxes = 5000;

std::vector<Unknown> branching_candidates(const Bilevel& bilevel) {
  std::vector<Unknown> candidates;
  const Parts::Branching rule = bilevel.settings.branching;
  for (const int variable :
       rule == Parts::Branching::x_only ? bilevel.linking : bilevel.model.leader().variables) {
    candidates.push_back(bilevel.high_point.unknowns[variable]);
  }
  for (int variable = 0; variable < bilevel.size() && rule != Parts::Branching::x_only; ++variable) {
    if (!bilevel.is_leaders(variable)) candidates.push_back(bilevel.high_point.unknowns[variable]);
  }
  if (rule == Parts::Branching::yx) std::reverse(candidates.begin(), candidates.end());
  return candidates;
}

SandwichNode describe(const TreeNode& node, const char* fate) {
  const double inner_upper =
      node.inner_upper.own_part < kInfinity ? node.inner_upper.own_part : node.inner_upper.everywhere;
  SandwichNode record{.number = node.number,
                      .parent = node.parent,
                      .level = node.level,
                      .inner_lower = node.inner_lower,
                      .inner_upper = inner_upper,
                      .best_inner_upper = node.best_inner_upper,
                      .outer_lower = node.outer_lower,
                      .point = node.point,
                      .outer_fathomed = node.state == TreeNode::State::inner_open,
                      .fate = fate};
  for (const Interval range : node.box) {
    record.lower.push_back(range.lo);
    record.upper.push_back(range.hi);
  }
  return record;
}

}  // namespace

SandwichTree::SandwichTree(Bilevel& bilevel, const Box& root)
    : bilevel_(bilevel), root_(root), candidates_(branching_candidates(bilevel)), nodes_(2), lists_(1, root) {
  nodes_[1] = std::make_unique<TreeNode>(TreeNode{.box = root, .outer_box = root});
  resume(*nodes_[1]);
  ++bilevel.budget.counts.nodes;
}

double SandwichTree::lowest_outer_bound() const {
  return by_bound_.empty() ? closed_bound_ : std::min(closed_bound_, by_bound_.begin()->first);
}

void SandwichTree::suspend(const TreeNode& node) {
  open_.erase(list_key(node, bilevel_.settings.list_selection));
  by_bound_.erase({node.outer_lower, node.number});
}

void SandwichTree::resume(const TreeNode& node) {
  if (node.state != TreeNode::State::open) return;
  if (!node.busy) open_.insert(list_key(node, bilevel_.settings.list_selection));
  by_bound_.emplace(node.outer_lower, node.number);
}

std::optional<Bisection> SandwichTree::bisection_of(const TreeNode& node) const {
  // A node that is a list by itself serves no other, so only its outer box matters.
  return bisect(bilevel_.settings.branching == Parts::Branching::x_only ? node.outer_box : node.box, root_,
                candidates_);
}

SandwichTree::Selection SandwichTree::select() {
  const int first = std::get<2>(*open_.begin());
  std::vector<TreeNode*> open;
  std::vector<TreeNode*> inner_open;
  for (const int number : lists_.nodes_of(lists_.independent_list({&first, 1}))) {
    TreeNode* node = find(number);
    if (node->busy) continue;
    if (node->state == TreeNode::State::open) {
      open.push_back(node);
    } else if (bisection_of(*node)) {
      inner_open.push_back(node);
    }
  }
  const Parts::NodeSelection rule = bilevel_.settings.node_selection;
  return {select_node(open, rule), select_node(inner_open, rule)};
}

TreeNode& SandwichTree::add_child(const TreeNode& parent, int variable, Interval range) {
  TreeNode& child = *nodes_.emplace_back(std::make_unique<TreeNode>(parent));
  child.number = static_cast<int>(nodes_.size()) - 1;
  child.parent = parent.number;
  child.level = parent.level + 1;
  child.revisits = 0;
  child.point.clear();
  if (bilevel_.settings.branching == Parts::Branching::x_only) {
    for (const int leaders : bilevel_.model.leader().variables)
      child.box[leaders] = parent.outer_box[leaders];
  }
  child.box[variable] = range;
  child.outer_box[variable] = intersect(child.outer_box[variable], range);
  // Over less of the follower's space the optimum can be worse, so the parent's own part bounds nothing
  // there.
  if (!bilevel_.is_leaders(variable)) child.inner_upper = {kInfinity, parent.best_inner_upper};
  resume(child);
  ++bilevel_.budget.counts.nodes;
  return child;
}

std::optional<SandwichTree::Children> SandwichTree::branch(TreeNode& node) {
  const std::optional<Bisection> cut = bisection_of(node);
  if (!cut) return std::nullopt;
  const int first = add_child(node, cut->variable, cut->below).number;
  const int second = add_child(node, cut->variable, cut->above).number;
  const bool of_leader = bilevel_.is_leaders(cut->variable);
  if (of_leader) {
    lists_.split_leader(node.number, cut->variable, first, cut->below, second, cut->above);
  } else {
    lists_.split_follower(node.number, first, second);
  }
  touch(first);
  touch(second);
  discard(node.number, "branched");
  return Children{first, second, of_leader};
}

void SandwichTree::touch(int number) {
  touched_.insert(lists_.sublists_of(number).begin(), lists_.sublists_of(number).end());
}

// Once a sublist is deleted, the replies to the choices in its cell no longer matter.
bool SandwichTree::holds_known_reply(const TreeNode& node) const {
  const KnownOptimum* known = bilevel_.budget.known_optimum();
  if (known == nullptr || !known->lies_in(node.box)) return false;
  const std::vector<int>& sublists = lists_.sublists_of(node.number);
  return std::any_of(sublists.begin(), sublists.end(),
                     [&](int sublist) { return known->lies_in(lists_[sublist].cell); });
}

void SandwichTree::discard(int number, const char* fate) {
  const TreeNode& node = *nodes_[number];
  if (std::string_view(fate).starts_with("inner-") && holds_known_reply(node))
    KnownOptimum::lost(fmt::format("when node {} was removed as {}", number, fate));
  const auto& trace = bilevel_.options.sandwich.trace;
  if (trace) trace(describe(node, fate));
  std::vector<TreeBox>& boxes = bilevel_.budget.record.boxes;
  if (bilevel_.budget.recording() && fate != std::string_view("branched") &&
      boxes.size() < kMostRecordedBoxes) {
    SandwichNode leaf = describe(node, fate);
    boxes.push_back({std::move(leaf.lower), std::move(leaf.upper),
                     leaf.fate == "list-deleted" ? "outer-fathomed" : fate});
  }
  suspend(node);
  touch(number);
  lists_.remove(number);
  nodes_[number].reset();
}

void SandwichTree::fathom_inner(std::span<const int> sublists) {
  const auto bounds_of = [this](int number) { return nodes_[number]->inner_upper; };
  for (const int number : lists_.nodes_of(sublists)) {
    if (find(number)->inner_lower == kInfinity) discard(number, "inner-infeasible");
  }
  if (bilevel_.settings.inner_upper == Parts::InnerUpper::none) return;
  std::set<int> done;
  for (const int seed : lists_.nodes_of(sublists)) {
    if (done.contains(seed)) continue;
    const std::vector<int> list = lists_.independent_list({&seed, 1});
    const bool per_list = bilevel_.settings.best_inner_upper == Parts::BestInnerUpper::list;
    const double of_list = per_list ? lists_.best_inner_upper(list, bounds_of) : kInfinity;
    for (const int number : lists_.nodes_of(list)) {
      const double best = per_list ? of_list : lists_.best_inner_upper(lists_.sublists_of(number), bounds_of);
      find(number)->best_inner_upper = std::min(find(number)->best_inner_upper, best);
      done.insert(number);
    }
  }
  for (const int number : done) {
    if (find(number)->inner_lower > find(number)->best_inner_upper) discard(number, "inner-dominated");
  }
}

void SandwichTree::fathom_outer(TreeNode& node) {
  suspend(node);
  closed_bound_ = std::min(closed_bound_, node.outer_lower);
  node.state = TreeNode::State::inner_open;
  node.lessons.clear();
  touch(node.number);
}

void SandwichTree::fathom_outer(double cutoff) {
  while (!by_bound_.empty() && by_bound_.rbegin()->first >= cutoff)
    fathom_outer(*find(by_bound_.rbegin()->second));
}

void SandwichTree::delete_lists() {
  const auto is_open = [this](int number) { return find(number)->state == TreeNode::State::open; };
  for (const int sublist : std::exchange(touched_, {})) {
    const std::vector<int>& nodes = lists_[sublist].nodes;
    if (std::any_of(nodes.begin(), nodes.end(), is_open)) continue;
    for (const int number : lists_.remove_sublist(sublist)) discard(number, "list-deleted");
  }
}

void SandwichTree::close() {
  if (!bilevel_.options.sandwich.trace && !bilevel_.budget.recording()) return;
  for (int number = 1; number < static_cast<int>(nodes_.size()); ++number) {
    if (find(number) != nullptr) discard(number, "open");
  }
}

std::vector<Cover> SandwichTree::covers(const TreeNode& node) const {
  std::vector<Cover> covers;
  if (bilevel_.settings.follower_solve == Parts::FollowerSolve::once) return covers;
  for (const int sublist : lists_.sublists_of(node.number)) {
    covers.push_back({lists_[sublist].cell});
    for (const int number : lists_[sublist].nodes) covers.back().parts.push_back(nodes_[number]->box);
  }
  return covers;
}

}  // namespace stackel
