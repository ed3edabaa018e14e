#pragma once

#include <tuple>

#include "methods/sandwich/node.h"
#include "stackel/options.h"

// The rules for choosing a node and dividing it: Algorithms 2 and 3 of the 2020 paper.

namespace stackel {

/// Orders open nodes for choosing an independent list: the one that holds the first node is taken.
using ListKey = std::tuple<double, double, int>;
ListKey list_key(const TreeNode& node, SandwichOptions::ListSelection rule);

/// Among some nodes of that list, the one to branch on; null if there are none.
TreeNode* select_node(std::span<TreeNode* const> nodes, SandwichOptions::NodeSelection rule);

struct Bisection {
  int variable;
  Interval below;
  Interval above;
};

/// Halves the range that is widest relative to the root's, among `candidates`; the earliest wins a tie.
/// Nothing if no range can be divided.
std::optional<Bisection> bisect(const Box& box, const Box& root, std::span<const Unknown> candidates);

}  // namespace stackel
