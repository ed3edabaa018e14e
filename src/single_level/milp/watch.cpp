#include "single_level/milp/watch.h"

#include <cmath>
#include <utility>

#include "single_level/milp/tree.h"

namespace stackel {
namespace {

constexpr int kNodesForAnExtension = 10000;

// How far a value lies outside a range, as a share of what is tolerated.
double miss(double value, double lower, double upper) {
  return std::max({0.0, lower - value, value - upper}) / (1e-6 * (1 + std::abs(value)));
}

}  // namespace

std::unique_ptr<KnownOptimum> extend_to_columns(const KnownOptimum* known, const Milp& milp) {
  if (known == nullptr || std::ssize(known->point) > milp.column_count()) return nullptr;
  if (std::ssize(known->point) == milp.column_count()) return std::make_unique<KnownOptimum>(*known);
  Tree tree(milp);
  Budget budget;
  for (const double slack : {0.0, 1e-7}) {
    for (int j = 0; j < std::ssize(known->point); ++j) {
      const double value = known->point[j];
      const double margin = slack * (1 + std::abs(value));
      if (std::isnan(value)) continue;
      tree.set_column_bounds(j, std::max(value - margin, milp.lower[j]),
                             std::min(value + margin, milp.upper[j]));
    }
    const Outcome& found = tree.solve({.node_limit = kNodesForAnExtension}, budget);
    if (found.has_point())
      return std::make_unique<KnownOptimum>(
          KnownOptimum{found.point, std::max(found.objective, known->objective)});
  }
  return nullptr;
}

void TreeWatch::check_node(double bound, const char* step) const {
  if (!is_at_stake()) return;
  bool is_lost = known_->is_below(bound);
  for (int j = 0; j < std::ssize(domain_.bounds()); ++j)
    is_lost |= miss(known_->point[j], domain_[j].implied_lower, domain_[j].implied_upper) > 1;
  if (is_lost) KnownOptimum::lost(step);
}

void TreeWatch::check_cut(const Cut& cut, CutScope scope) const {
  if (known_ == nullptr || (!in_node_ && scope == CutScope::local)) return;
  if (is_at_stake() && cuts_off(cut, known_->point)) KnownOptimum::lost("by a cut in the linear tree");
}

int TreeWatch::branch(const Branching& branching) {
  if (!std::exchange(in_node_, false)) return -1;
  const auto distance = [&](int side) {
    const BoundChange& change = branching.sides[side];
    return miss(known_->point[change.column], change.lower, change.upper);
  };
  if (std::min(distance(0), distance(1)) > 1 && is_at_stake())
    KnownOptimum::lost("by a branching in the linear tree");
  return distance(1) < distance(0) ? 1 : 0;
}

void TreeWatch::close() const {
  if (in_node_ && is_at_stake()) KnownOptimum::lost("when its node of the linear tree was closed");
}

}  // namespace stackel
