#include "single_level/milp/tree.h"

#include <cmath>

namespace stackel {
namespace {

// Beyond this the search goes depth first, so the queue stops growing.
constexpr size_t kQueueBytes = size_t{64} << 20;
constexpr std::int64_t kFirstDive = 60;
constexpr double kWorkPerCellOfAClone = 10;

}  // namespace

Tree::Tree(Milp milp, TreeSettings settings)
    : settings_(settings), relaxation_(std::move(milp)), solver_(relaxation_, incumbent_, settings_) {}

void Tree::start(const Query& query, Budget& budget, TreeHooks* hooks) {
  budget_ = &budget;
  hooks_ = hooks != nullptr ? hooks : &no_hooks_;
  work_at_start_ = total_work() + hooks_->work();
  next_dive_ = std::llround(budget.threshold(Late::dive, kFirstDive));
  incumbent_.start(query, milp().constant, settings_.exact_objective ? relaxation_.objective_step() : 0);
  relaxation_.start(budget);
  solver_.start(budget, *hooks_);
  exchange_.clear();
  has_root_ = has_restarted_ = false;
  if (!start_.empty()) incumbent_.offer(start_, milp().objective_at(start_) + milp().constant);
  start_.clear();
}

void Tree::explore_root() {
  open_.clear();
  const double closed = incumbent_.closed_bound();
  solver_.solve_root();
  has_root_ = !was_cut_short(closed);
  after_node();
}

// A limit makes a node concede its bound, and a search that is resumed could then never close its gap.
bool Tree::was_cut_short(double closed_before) {
  return incumbent_.closed_bound() < std::min(closed_before, incumbent_.prune_above()) &&
         incumbent_.query().is_lasting() && budget_->exhausted();
}

void Tree::step() {
  const bool is_child = open_.pop(promising_bound(), node_);
  if (node_.bound < incumbent_.prune_above()) {
    const double closed = incumbent_.closed_bound();
    solver_.solve(node_, is_child, open_.diving());
    if (!was_cut_short(closed)) return after_node();
    incumbent_.reopen(closed);
    if (!open_.diving()) open_.take(std::move(node_));
  } else if (!open_.diving()) {
    incumbent_.concede(node_.bound);
  }
}

double Tree::promising_bound() {
  if (budget_->is_due(Late::linear_depth_first, frontier().bytes + elsewhere_.bytes, kQueueBytes))
    return kInfinity;
  // Depth first alone can sink into an endless or barren subtree.
  if (nodes() % 512 == 511) return -kInfinity;
  const double least = std::min(open_.queue().least_bound(), elsewhere_.bound);
  if (incumbent_.prune_above() == kInfinity || !std::isfinite(least)) return kInfinity;
  return least + 0.5 * (incumbent_.prune_above() - least);
}

// Now and then a dive starts from a node with the least bound. Both of its children wait meanwhile.
void Tree::after_node() {
  using Place = OpenNodes::Place;
  other_work_ += 1000 + 20.0 * milp().column_count();
  if (!solver_.branched()) return;
  if (!open_.diving()) {
    add_child(false, Place::queue);
    if (!settings_.diving || nodes() < next_dive_ || solver_.bound() > open_.queue().least_bound())
      return add_child(true, Place::plunge);
    add_child(true, Place::queue);
    next_dive_ = nodes() + std::min<std::int64_t>(nodes(), 2000);
    budget_->reach(Late::dive);
  }
  if (solver_.depth() < 2 * milp().column_count()) add_child(true, Place::dive);
}

void Tree::add_child(bool first, OpenNodes::Place place) {
  solver_.make_child(first, node_);
  if (place == OpenNodes::Place::dive) node_.holds_known = false;
  open_.push(node_, place);
}

std::optional<double> Tree::work_before_lanes() const {
  if (open_.diving() || open_.queue().empty() || (!is_alone() && !hooks_->can_clone())) return std::nullopt;
  const double cells = static_cast<double>(relaxation_.lp().row_count()) * milp().column_count();
  // While the tree is tiny, or has no point to prune by, most of what other lanes do would be wasted.
  const double useful_share = (nodes() < 20 ? 0.1 : 1) * (incumbent_.prune_above() < kInfinity ? 1 : 0.25);
  return (kWorkBeforeWarmLanes + kWorkPerCellOfAClone * cells) / useful_share;
}

}  // namespace stackel
