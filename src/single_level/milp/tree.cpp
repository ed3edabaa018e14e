#include "single_level/milp/tree.h"

#include <cmath>

#include "search/driver.h"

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
  if (!start_.empty()) incumbent_.offer(start_, milp().objective_at(start_) + milp().constant);
  start_.clear();
}

void Tree::explore_root() {
  open_.clear();
  solver_.solve_root();
  after_node();
}

void Tree::step() {
  const bool is_child = open_.pop(promising_bound(), node_);
  if (node_.bound < incumbent_.prune_above()) {
    solver_.solve(node_, is_child, open_.diving());
    after_node();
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

std::unique_ptr<Tree> Tree::make_lane(Budget& budget) const {
  auto lane = std::make_unique<Tree>(milp(), settings_);
  lane->lane_hooks_ = hooks_->clone(solver_, budget);
  lane->start(incumbent_.query(), budget, lane->lane_hooks_.get());
  lane->relaxation_.copy(relaxation_);
  lane->solver_.join(solver_);
  lane->next_dive_ = next_dive_;
  lane->reader_ = exchange_.new_reader();
  return lane;
}

void Tree::brief(Tree& lane, const Frontier& elsewhere) {
  lane.elsewhere_ = elsewhere;
  lane.incumbent_.learn_from(incumbent_);
  lane.solver_.brancher().learn_from(solver_.brancher());
  if (lane.lane_hooks_) hooks_->brief(*lane.lane_hooks_, lane.solver_);
  exchange_.deliver(lane.reader_, lane.relaxation_.cuts());
}

void Tree::debrief(Tree& lane, LaneEffort done) {
  solver_.add_nodes(done.nodes);
  other_work_ += done.work;
  incumbent_.learn_from(lane.incumbent_);
  lane.solver_.brancher().teach(solver_.brancher());
  if (lane.lane_hooks_) hooks_->debrief(*lane.lane_hooks_, solver_);
  const std::vector<SharedCut> news = lane.relaxation_.cuts().take_news();
  for (const SharedCut& cut : news) relaxation_.cuts().adopt(cut);
  exchange_.post(news, lane.reader_);
}

}  // namespace stackel
