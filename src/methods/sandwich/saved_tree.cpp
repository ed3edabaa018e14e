// What a checkpoint holds of the Branch-and-Sandwich tree.
#include "methods/sandwich/sandwich_tree.h"
#include "model/bytes.h"

namespace stackel {
namespace {

bool is_box_in(const Box& box, const Box& root) {
  return std::ranges::equal(box, root, [](Interval range, Interval whole) {
    return range.within(whole) && range.lo < kInfinity && range.hi > -kInfinity;
  });
}

bool is_lesson_of(const Bilevel& bilevel, const Lesson* lesson) {
  if (lesson == nullptr || lesson->follower < 0 || lesson->follower >= std::ssize(bilevel.followers))
    return false;
  const LowerLevel& follower = *bilevel.followers[lesson->follower];
  return lesson->cautious.fits(follower) && (!lesson->tracking || lesson->tracking->fits(follower));
}

bool is_node_in(const Box& root, const TreeNode& node) {
  const auto is_count = [](int count) { return count >= 0 && count < 1 << 20; };
  const auto is_ordered = [](Interval range) { return !std::isnan(range.lo) && !std::isnan(range.hi); };
  return (node.state == TreeNode::State::open || node.state == TreeNode::State::inner_open) && !node.busy &&
         is_box_in(node.box, root) && node.outer_box.size() == root.size() &&
         std::ranges::all_of(node.outer_box, is_ordered) && !std::isnan(node.outer_lower) &&
         !std::isnan(node.inner_lower) && node.point.empty() && is_count(node.level) &&
         is_count(node.precision) && is_count(node.effort) && is_count(node.revisits);
}

}  // namespace

SandwichTree::Saved SandwichTree::save() const {
  Saved saved{.closed_bound = closed_bound_};
  std::vector<int> numbers(nodes_.size());
  for (const std::unique_ptr<TreeNode>& node : nodes_) {
    if (!node) continue;
    TreeNode& copy = saved.nodes.emplace_back(*node);
    copy.number = numbers[node->number] = static_cast<int>(saved.nodes.size());
    copy.parent = 0;
    copy.busy = false;
    copy.point.clear();
  }
  for (NodeLists::Sublist sublist : lists_.sublists()) {
    for (int& node : sublist.nodes) node = numbers[node];
    if (!sublist.nodes.empty()) saved.sublists.push_back(std::move(sublist));
  }
  return saved;
}

void SandwichTree::load(Saved saved) {
  std::vector<std::size_t> last_sublist(saved.nodes.size() + 1);
  for (std::size_t k = 0; k < saved.sublists.size(); ++k) {
    require_sound(saved.sublists[k].cell.size() == root_.size() && !saved.sublists[k].nodes.empty(),
                  "a list");
    for (const int node : saved.sublists[k].nodes) {
      require_sound(node >= 1 && node < std::ssize(last_sublist) && last_sublist[node] <= k, "a list");
      last_sublist[node] = k + 1;
    }
  }
  suspend(*nodes_[1]);
  nodes_.resize(1);
  --bilevel_.budget.counts.nodes;
  lists_ = NodeLists(saved.sublists);
  closed_bound_ = saved.closed_bound;
  for (TreeNode& node : saved.nodes) {
    require_sound(node.number == std::ssize(nodes_) && is_node_in(root_, node), "a node");
    // Half of an inner-open node can lie wholly over deleted sublists. It serves no other node.
    if (last_sublist[node.number] == 0) {
      require_sound(node.state == TreeNode::State::inner_open, "a list");
      nodes_.emplace_back();
      continue;
    }

    // Lessons only give cuts, so one that is of no use can go.
    std::erase_if(node.lessons, [&](const auto& lesson) { return !is_lesson_of(bilevel_, lesson.get()); });
    resume(*nodes_.emplace_back(std::make_unique<TreeNode>(std::move(node))));
  }
}

}  // namespace stackel
