// What outer approximation does inside a master's tree, and in its lanes.

#include <utility>

#include "single_level/outer_approx/search.h"

namespace stackel {
namespace {

constexpr Slack kAtRoot{1e-6, 1e-3};
constexpr Slack kAtFractions{1e-6, 0.05};

// Deeper down, cuts at every node cost more in the LP than they save in nodes.
constexpr int kDepthOfEagerCuts = 3;
constexpr int kNodesBetweenCuts = 10;

}  // namespace

bool OuterApproxSearch::enter(NodeSolver& node) {
  if (tree_leads()) return true;
  if (must_stop()) {
    node.concede(node.bound());
    return false;
  }
  ++nodes_;
  if (query_.top_level) ++budget_.counts.nodes;
  report();
  return true;
}

bool OuterApproxSearch::separate(NodeSolver& node, std::span<const double> point) {
  found_.clear();
  if (node.depth() > kDepthOfEagerCuts && node.nodes() % kNodesBetweenCuts != 0) return true;
  generator_.separate(point, node.depth() == 0 ? kAtRoot : kAtFractions, found_);
  for (Linearisation& next : found_) node.add_cut(std::move(next.cut), CutScope::global);
  return true;
}

Verdict OuterApproxSearch::check(NodeSolver& node, std::span<const double> point) {
  if (!variant_.single_tree) {
    met_.emplace_back(point.begin(), point.end());
    return Verdict::accept;
  }
  const double before = best_.objective;
  const double bound = visit(point);
  if (best_.objective < before) announce(node);
  if (give_fresh_cuts(node)) return Verdict::reject;
  if (bound < kInfinity) separate_into_fresh(point, kAtIntegers);
  if (variant_.quadratic && lifted_.milp.objective_at(point) + master_.constant > cutoff())
    fresh_.push_back(objective_cut());
  if (give_fresh_cuts(node)) return Verdict::reject;
  for (std::size_t k = 0; k < lifted_.box.size(); ++k) {
    if (master_.integer[k] != 0 && node.lower(k) < node.upper(k)) return Verdict::reject;
  }
  if (tree_leads()) node.concede(std::max(bound, node.bound()));
  conceded_ = std::min(conceded_, bound);
  if (!known_is_at_stake()) node.watch(nullptr);
  return Verdict::close;
}

Cut OuterApproxSearch::objective_cut() const {
  const auto columns = master_.rows.columns(objective_row_);
  const auto values = master_.rows.values(objective_row_);
  return {{columns.begin(), columns.end()},
          {values.begin(), values.end()},
          -kInfinity,
          cutoff() - master_.constant};
}

void OuterApproxSearch::announce(NodeSolver& node) {
  if (!known_is_at_stake()) node.watch(nullptr);
  if (tree_leads()) {
    node.offer(best_.point, best_.objective);
    return;
  }
  fresh_.push_back(objective_cut());
  node.relaxation().set_row_bounds(objective_row_, -kInfinity, fresh_.back().upper);
  node.lp().set_quadratic(master_.quadratic);
  for (int column = 0; column < master_.column_count(); ++column)
    node.relaxation().set_cost(column, master_.cost[column]);
}

// The relaxation has a bound, so the cuts that showed it are missing here.
Verdict OuterApproxSearch::check_unbounded(NodeSolver& node) {
  node.concede(-kInfinity);
  return Verdict::close;
}

std::unique_ptr<TreeHooks> OuterApproxSearch::clone(const NodeSolver& /*node*/, Budget& budget) const {
  auto copy = std::make_unique<OuterApproxSearch>(problem_, lifted_, query_, budget, variant_, options_);
  copy->subproblem_.learn_from(subproblem_);
  copy->master_ = master_;
  copy->objective_row_ = objective_row_;
  copy->best_ = best_;
  copy->conceded_ = conceded_;
  copy->visited_ = visited_;
  copy->known_ = known_;
  return copy;
}

void OuterApproxSearch::brief(TreeHooks& clone, NodeSolver& node) {
  auto& lane = static_cast<OuterApproxSearch&>(clone);
  lane.learn_from(*this, node);
  lane.stopped_ = must_stop();
}

void OuterApproxSearch::debrief(TreeHooks& clone, NodeSolver& node) {
  auto& lane = static_cast<OuterApproxSearch&>(clone);
  learn_from(lane, node);
  nodes_ += std::exchange(lane.nodes_, 0);
  for (std::vector<double>& point : std::exchange(lane.met_, {})) met_.push_back(std::move(point));
  if (!tree_leads()) report();
}

void OuterApproxSearch::learn_from(const OuterApproxSearch& other, NodeSolver& node) {
  conceded_ = std::min(conceded_, other.conceded_);
  if (!known_is_at_stake()) node.watch(nullptr);
  if (!(other.best_.objective < best_.objective)) return;
  best_.objective = other.best_.objective;
  best_.point = other.best_.point;
  master_.cost = other.master_.cost;
  master_.quadratic = other.master_.quadratic;
  announce(node);
}

}  // namespace stackel
