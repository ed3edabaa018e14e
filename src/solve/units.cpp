#include "solve/units.h"

#include <algorithm>

#include "reformulate/scaling.h"

namespace stackel {
namespace {

// The inner bounds of several followers are those of a sum, which has no one factor.
SandwichNode written_node(const ModelData& scaled, SandwichNode node) {
  for (std::vector<double>* values : {&node.lower, &node.upper, &node.point})
    *values = to_written(scaled, std::move(*values));
  node.outer_lower /= scaled.leader().scale;
  if (scaled.blocks.size() != 2) return node;
  const BlockData& follower = scaled.blocks[1];
  const double offset = scaled.graph.is_constant(follower.offset) ? scaled.graph[follower.offset].value : 0;
  for (double* bound : {&node.inner_lower, &node.inner_upper, &node.best_inner_upper})
    *bound = (*bound + offset) / follower.scale;
  return node;
}

}  // namespace

void scale_options(const ModelData& scaled, Options& options) {
  // A gap that was set to suit the small objective is not tightened twice.
  options.abs_gap =
      std::min(options.abs_gap * scaled.leader().scale, std::max(options.abs_gap, Options().abs_gap));
  if (!options.sandwich.trace) return;
  options.sandwich.trace = [&scaled, trace = options.sandwich.trace](const SandwichNode& node) {
    trace(written_node(scaled, node));
  };
}

Record written_record(const ModelData& scaled, Record record) {
  for (TreeBox& box : record.boxes) {
    box.lower = to_written(scaled, std::move(box.lower));
    box.upper = to_written(scaled, std::move(box.upper));
  }
  for (std::vector<double>& reply : record.replies) reply = to_written(scaled, std::move(reply));
  return record;
}

}  // namespace stackel
