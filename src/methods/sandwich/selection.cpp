#include "methods/sandwich/selection.h"

#include "single_level/spatial/brancher.h"

namespace stackel {

ListKey list_key(const TreeNode& node, SandwichOptions::ListSelection rule) {
  if (rule == SandwichOptions::ListSelection::bound) return {node.outer_lower, node.level, node.number};
  return {node.level, node.outer_lower, node.number};
}

TreeNode* select_node(std::span<TreeNode* const> nodes, SandwichOptions::NodeSelection rule) {
  const auto key = [rule](const TreeNode* node) {
    const double upper = std::min(node->inner_upper.own_part, node->inner_upper.everywhere);
    return ListKey{node->level,
                   rule == SandwichOptions::NodeSelection::inner_lower ? node->inner_lower : upper,
                   node->number};
  };
  const auto before = [&](const TreeNode* a, const TreeNode* b) { return key(a) < key(b); };
  return nodes.empty() ? nullptr : *std::min_element(nodes.begin(), nodes.end(), before);
}

std::optional<Bisection> bisect(const Box& box, const Box& root, std::span<const Unknown> candidates) {
  std::optional<Bisection> best;
  double widest = 0;
  for (const Unknown& candidate : candidates) {
    const Interval range = box[candidate.index];
    const double middle = range.bounded() ? range.centre() : cutting_point(range, range.centre());
    if (std::isnan(cutting_point(range, middle)) || (candidate.integer && std::abs(middle) > 1e15)) continue;
    const double scale =
        root[candidate.index].bounded() ? root[candidate.index].width() : 1 + range.magnitude();
    const double width =
        range.bounded() ? range.width() / scale : 1 / (1 + std::log1p(std::abs(range.centre())));
    if (width <= widest * (1 + 1e-9)) continue;
    widest = width;
    const double start = candidate.integer ? std::ceil(middle) : middle;
    best = {candidate.index, {range.lo, candidate.integer ? start - 1 : start}, {start, range.hi}};
  }
  return best;
}

}  // namespace stackel
