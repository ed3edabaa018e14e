#include "solve/steady_point.h"

#include <algorithm>
#include <cmath>

#include "analyse/enclosures.h"
#include "model/algebra.h"

namespace stackel {
namespace {

/// Rounding may move a root by so much, and a variable may be moved by this share of itself to achieve that.
constexpr double kSteadyWidth = 1e-8;
constexpr double kLongestNudge = 1e-10;
/// Each trial evaluates the whole model.
constexpr int kMostNudges = 200;

std::vector<Enclosure> enclosures_at(const ModelData& model, std::span<const double> point) {
  std::vector<Interval> box(model.graph.variable_count());
  std::ranges::transform(point, box.begin(), Interval::point);
  return enclose_nodes(model.graph, box);
}

bool is_steady(Interval root) { return !root.empty() && root.width() <= kSteadyWidth * (1 + root.lo); }

bool nudge(const ModelData& model, NodeId root, std::vector<double>& point, int& trials) {
  const NodeId operand = model.graph[root].a;
  for (const int index : variables_of(model.graph, operand)) {
    const VariableData& variable = model.variables[index];
    if (variable.integer || variable.block != ModelData::kLeader) continue;
    const double from = point[index];
    const double before = value_at(model.graph, operand, point);
    point[index] = from * (1 + kLongestNudge);
    const double rise = value_at(model.graph, operand, point) - before;
    for (double share = 0x1p-16; share <= 1 && rise != 0 && ++trials <= kMostNudges; share *= 2) {
      point[index] = from * (1 + std::copysign(share * kLongestNudge, rise));
      if (point[index] < variable.lower || point[index] > variable.upper) break;
      if (is_steady(enclosures_at(model, point)[root].range)) return true;
    }
    point[index] = from;
  }
  return false;
}

}  // namespace

std::vector<double> steadied(const ModelData& model, std::vector<double> point) {
  std::vector<NodeId> roots = reachable(model.graph, {&model.leader().objective, 1});
  std::erase_if(roots, [&](NodeId id) {
    const Node& node = model.graph[id];
    return !is_steep_root(node.op, node.value);
  });
  if (roots.empty() || point.size() != model.variables.size()) return {};
  const std::vector<Enclosure> enclosures = enclosures_at(model, point);
  bool moved = false;
  int trials = 0;
  for (const NodeId root : roots)
    moved = (!is_steady(enclosures[root].range) && nudge(model, root, point, trials)) || moved;
  return moved ? point : std::vector<double>();
}

}  // namespace stackel
