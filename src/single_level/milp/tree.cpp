#include "single_level/milp/tree.h"

#include <cmath>

#include "single_level/milp/cuts/general_cuts.h"

namespace stackel {
namespace {

// Beyond this the search goes depth first, so the queue stops growing.
constexpr size_t kQueueBytes = size_t{64} << 20;
constexpr std::int64_t kFirstDive = 60;

Lp loaded(const LpData& data) {
  Lp lp;
  lp.load(data);
  return lp;
}

double objective_step(const Milp& milp) {
  for (int j = 0; j < milp.column_count(); ++j) {
    if (milp.cost[j] != 0 && !milp.integer[j]) return 0;
  }
  return milp.quadratic.empty() ? common_divisor(milp.cost) : 0;
}

}  // namespace

Tree::Tree(Milp milp, TreeSettings settings)
    : milp_(std::move(milp)),
      settings_(settings),
      lp_(loaded(milp_)),
      domain_(milp_),
      brancher_(milp_, domain_),
      cuts_(lp_) {}

void Tree::set_column_bounds(int column, double lower, double upper) {
  milp_.lower[column] = lower;
  milp_.upper[column] = upper;
}

void Tree::set_row_bounds(int row, double lower, double upper) {
  milp_.rows.lower[row] = lower;
  milp_.rows.upper[row] = upper;
  lp_.set_row_bounds(row, lower, upper);
}

void Tree::set_cost(int column, double cost) {
  if (milp_.cost[column] == cost) return;
  milp_.cost[column] = cost;
  lp_.set_cost(column, cost);
  objective_step_ = -1;
}

const Outcome& Tree::solve(const Query& query, Budget& budget, TreeHooks* hooks) {
  start(query, budget, hooks);
  // The rounds of general cuts cost about as much as this many nodes.
  const auto restart_at =
      static_cast<std::int64_t>(budget.threshold(Late::restart, milp_.rows.entries() < 1000 ? 500 : 250));
  bool restart_pending = settings_.general_cuts && milp_.quadratic.empty();
  explore_root();
  while (has_open_nodes() && !must_stop()) {
    if (restart_pending && nodes_ >= restart_at && !diving_) {
      restart_pending = false;
      restart_with_general_cuts();
    } else if (wants_lanes()) {
      search_in_lanes(restart_pending ? std::min(restart_at, query_.node_limit) : query_.node_limit);
    } else {
      explore_next();
      if (query_.top_level) budget.report(outcome_.objective, least_open_bound(), queue_.size());
    }
  }
  finish();
  return outcome_;
}

void Tree::explore_next() {
  const double promising = promising_bound();
  if (next_node_ >= 0 && !diving_ && store_[next_node_].bound > promising) {
    queue_.push(next_node_, store_[next_node_].bound);
    next_node_ = -1;
  }
  diving_ = diving_ && next_node_ >= 0;
  explore(next_node_ >= 0 ? next_node_ : queue_.pop(promising));
}

void Tree::start(const Query& query, Budget& budget, TreeHooks* hooks) {
  query_ = query;
  budget_ = &budget;
  lp_.set_budget(budget);
  hooks_ = hooks != nullptr ? hooks : &no_hooks_;
  outcome_.objective = closed_bound_ = kInfinity;
  outcome_.point.clear();
  outcome_.message.clear();
  nodes_ = 0;
  work_at_start_ = total_work();
  next_dive_ = static_cast<std::int64_t>(budget.threshold(Late::dive, kFirstDive));
  unbounded_ = false;
  root_.bound = -kInfinity;
  if (objective_step_ < 0) objective_step_ = settings_.exact_objective ? objective_step(milp_) : 0;
  update_cutoffs();
  cuts_.start(budget);
  domain_.start();
}

void Tree::explore_root() {
  queue_.clear();
  free_nodes_.clear();
  for (int index = static_cast<int>(store_.size()) - 1; index >= 0; --index) free_nodes_.push_back(index);
  queue_bytes_ = 0;
  next_node_ = -1;
  depth_ = 0;
  diving_ = false;
  node_bound_ = root_.bound;
  root_.reduced_costs.clear();
  holds_known_ = known_ != nullptr;
  process_node(nullptr);
}

void Tree::explore(int index) {
  const bool is_child = index == next_node_;  // The domain is still its parent's.
  next_node_ = -1;
  std::swap(current_, store_[index]);
  store_[index].cuts.clear();
  free_nodes_.push_back(index);
  queue_bytes_ -= current_.bytes;
  if (current_.bound >= prune_above_) {
    close(current_.bound);
    return;
  }
  if (!is_child) {
    domain_.restore(root_.bounds);
    if (fix_above_ < root_.fixed_above && !root_.reduced_costs.empty()) {
      root_.fixed_above = fix_above_;
      fix_by_reduced_costs(root_.reduced_costs, root_.safe_bound, root_.lower, root_.upper);
      if (domain_.propagate()) root_.bounds = domain_.bounds();
    }
    for (size_t k = 0; k + 1 < current_.changes.size(); ++k) {
      domain_.assume(current_.changes[k].column, current_.changes[k].lower, current_.changes[k].upper);
    }
  }
  const BoundChange& last = current_.changes.back();
  domain_.tighten(last.column, last.lower, last.upper);
  cuts_.enter_node(current_.cuts);
  depth_ = current_.depth;
  node_bound_ = current_.bound;
  holds_known_ = known_ != nullptr && current_.holds_known;
  process_node(&current_);
}

bool Tree::must_stop() {
  if (unbounded_ || outcome_.objective <= query_.good_enough || nodes_ >= query_.node_limit) return true;
  return query_.top_level ? budget_->finished() : budget_->exhausted();
}

double Tree::promising_bound() {
  if (budget_->is_due(Late::linear_depth_first, queue_bytes_ + other_bytes_, kQueueBytes)) return kInfinity;
  if (nodes_ % 512 == 511)
    return -kInfinity;  // Depth first alone can sink into an endless or barren subtree.
  const double least = std::min(queue_.least_bound(), other_bound_);
  if (prune_above_ == kInfinity || !std::isfinite(least)) return kInfinity;
  return least + 0.5 * (prune_above_ - least);
}

double Tree::least_open_bound() const {
  const double next = next_node_ >= 0 && !diving_ ? store_[next_node_].bound : kInfinity;
  return std::min({round_up(std::min(next, queue_.least_bound())), closed_bound_, improvement_limit()});
}

// Cuts that close too little of the gap would only slow every node down.
void Tree::restart_with_general_cuts() {
  Milp relaxation = milp_;
  for (int j = 0; j < milp_.column_count(); ++j) {
    const NodeDomain::Bounds& bounds = root_.bounds[j];
    relaxation.lower[j] = std::isfinite(bounds.lower) ? bounds.lower : bounds.implied_lower;
    relaxation.upper[j] = std::isfinite(bounds.upper) ? bounds.upper : bounds.implied_upper;
  }
  cuts_.append_global(relaxation.rows);
  GeneralCuts found = find_general_cuts(relaxation, milp_.rows.size(), *budget_);
  const double gap = std::min(prune_above_ - root_.bound, 1 + std::abs(root_.bound));
  const double rise = found.objective + milp_.constant - root_.bound;
  const bool pays = rise > (prune_above_ < kInfinity ? 0.15 : 0.01) * gap;
  if (found.cuts.empty() || !(pays || budget_->eager())) return;
  budget_->reach(Late::restart);
  domain_.restore(root_.bounds);
  cuts_.enter_node({});
  for (Cut& cut : found.cuts) impose(std::move(cut), CutScope::global);
  explore_root();
}

void Tree::finish() {
  outcome_.bound = unbounded_ ? -kInfinity : least_open_bound();
  const double rounding = 1e-8 * (1 + std::abs(outcome_.objective - milp_.constant));
  if (unbounded_) {
    outcome_.status = Status::unbounded;
    outcome_.objective = kInfinity;
    outcome_.point.clear();
  } else if (outcome_.has_point()) {
    const bool proved =
        outcome_.objective - outcome_.bound <= std::max(query_.gap_at(outcome_.objective), rounding);
    outcome_.status = proved ? Status::optimal : Status::limit;
  } else {
    outcome_.status = outcome_.bound >= query_.cutoff ? Status::infeasible : Status::limit;
  }
  if (outcome_.status != Status::limit) outcome_.message.clear();
}

void Tree::declare_unbounded(const Ray& ray) {
  if (!unbounded_) outcome_.ray = ray;
  unbounded_ = true;
}

bool Tree::offer(std::span<const double> point, double objective) {
  if (!(objective < improvement_limit())) return false;
  outcome_.point.assign(point.begin(), point.end());
  outcome_.objective = objective;
  update_cutoffs();
  return true;
}

void Tree::update_cutoffs() {
  // The least bound that rounds up to `value` or more.
  const auto threshold = [&](double value) {
    if (objective_step_ <= 0 || !std::isfinite(value)) return value;
    return std::min(value, round_up(value) - objective_step_ * (1 - 1e-4));
  };
  const double objective = outcome_.objective;
  const double close_enough = outcome_.has_point() ? objective - 0.9 * query_.gap_at(objective) : kInfinity;
  prune_above_ = threshold(std::min(query_.cutoff, close_enough));
  fix_above_ = threshold(improvement_limit());
}

double Tree::round_up(double bound) const {
  if (objective_step_ <= 0 || !std::isfinite(bound)) return bound;
  const double rounding = 4 * kEpsilon * (std::abs(bound) + std::abs(milp_.constant));
  const double steps = std::ceil((bound - milp_.constant - rounding) / objective_step_ - 1e-5);
  return std::max(bound, milp_.constant + steps * objective_step_);
}

int Tree::new_node() {
  if (free_nodes_.empty()) {
    free_nodes_.push_back(static_cast<int>(store_.size()));
    store_.emplace_back();
  }
  const int index = free_nodes_.back();
  free_nodes_.pop_back();
  return index;
}

int Tree::make_child(const Branching& branching, int side) {
  const int index = new_node();
  Node& node = store_[index];
  node.changes.reserve(changes_.size() + 1);
  node.changes = changes_;
  node.changes.push_back(branching.sides[side]);
  node.cuts = inherited_;
  node.bound = node_bound_;
  node.parent_objective = lp_.objective();
  node.distance = branching.distances[side];
  node.object = branching.object;
  node.side = side;
  node.depth = depth_ + 1;
  node.holds_known = holds_known_ && !diving_ && side == side_with_known(branching);
  node.bytes = sizeof(Node) + node.changes.capacity() * sizeof(BoundChange);
  for (const CutPool::Handle& entry : node.cuts) node.bytes += 64 + 4 * entry->cut.columns.size();
  queue_bytes_ += node.bytes;
  return index;
}

// A dive is a chain of extra nodes with one child each, which proves nothing and is never returned to.
void Tree::branch(const Branching& branching) {
  if (holds_known_) check_known("by reduced costs or the propagation after them");
  if (depth_ == 0) {
    root_.bounds = domain_.bounds();
    root_.bound = node_bound_;
  }
  changes_.clear();
  for (int j = 0; j < milp_.column_count(); ++j) {
    if (domain_[j].lower > root_.bounds[j].lower || domain_[j].upper < root_.bounds[j].upper) {
      changes_.push_back({j, domain_[j].lower, domain_[j].upper});
    }
  }
  cuts_.leave_node(inherited_);
  if (!diving_) queue_.push(make_child(branching, 1 - branching.first_side), node_bound_);
  if (!diving_ && settings_.diving && nodes_ >= next_dive_ && node_bound_ <= queue_.least_bound()) {
    queue_.push(make_child(branching, branching.first_side), node_bound_);
    next_dive_ = nodes_ + std::min<std::int64_t>(nodes_, 2000);
    diving_ = true;
    budget_->reach(Late::dive);
  }
  if (!diving_ || depth_ < 2 * milp_.column_count()) next_node_ = make_child(branching, branching.first_side);
  holds_known_ = false;
}

}  // namespace stackel
