#include "methods/branch_cut/bilevel_hooks.h"

#include <cmath>

#include "model/tolerances.h"

namespace stackel {
namespace {

constexpr int kRoundsAtIntegralPoints = 10;
// From this many rows times columns, the root alone can take seconds.
constexpr double kCellsOfASlowRoot = 4e5;
constexpr size_t kSettledBytes = size_t{64} << 20;

}  // namespace

BilevelHooks::BilevelHooks(Milp& relaxation, std::vector<FollowerShape> shapes, const Options& options,
                           Budget& budget)
    : options_(options), budget_(budget), untightened_(relaxation) {
  for (FollowerShape& shape : shapes) followers_.emplace_back(relaxation, std::move(shape));
  relaxation.priority.assign(relaxation.column_count(), 0);
  for (const Follower& follower : followers_) {
    follower.problem.fix_dominated(relaxation);
    for (const int column : follower.problem.linking()) relaxation.priority[column] = 1;
  }
  for (int j = 0; j < relaxation.column_count(); ++j) {
    if (relaxation.priority[j] == 0) continue;
    linking_.push_back(j);
    linking_is_binary_ = linking_is_binary_ && relaxation.lower[j] == 0 && relaxation.upper[j] == 1;
  }
  // With few choices for the leader, it is cheaper to go through them than to branch on anything else.
  double choices = 0;  // as a power of two
  for (const int j : linking_) choices += std::log2(1 + relaxation.upper[j] - relaxation.lower[j]);
  const auto integers = std::count(relaxation.integer.begin(), relaxation.integer.end(), 1);
  fixing_first_ = choices <= std::min(16.0, 0.25 * static_cast<double>(integers));
}

std::unique_ptr<TreeHooks> BilevelHooks::clone(const NodeSolver& /*node*/, Budget& budget) const {
  Milp relaxation = untightened_;
  std::vector<FollowerShape> shapes;
  for (const Follower& follower : followers_) shapes.push_back(follower.problem.shape());
  auto copy = std::make_unique<BilevelHooks>(relaxation, std::move(shapes), options_, budget);
  for (size_t k = 0; k < followers_.size(); ++k) {
    Follower& follower = copy->followers_[k];
    follower.replies.learn_from(followers_[k].replies);
    follower.directions.learn_from(followers_[k].directions);
    follower.bounding = followers_[k].bounding;
    follower.stepping = followers_[k].stepping;
  }
  copy->settled_ = settled_;
  return copy;
}

double BilevelHooks::work() const {
  double sum = (completion_ ? completion_->total_work() : 0) + (search_ ? search_->work() : 0);
  for (const Follower& follower : followers_) sum += follower.problem.work() + follower.directions.work();
  return sum;
}

void BilevelHooks::assist(const Milp& milp, Incumbent& incumbent, double bound, double work) {
  const double cells = static_cast<double>(milp.rows.size()) * milp.column_count();
  if (work == 0 && cells < budget_.threshold(Late::leader_search, kCellsOfASlowRoot)) return;
  if (!search_) {
    std::vector<LinearFollower*> problems;
    for (Follower& follower : followers_) problems.push_back(&follower.problem);
    search_.emplace(milp, std::move(problems), options_, budget_);
  }
  work == 0 ? search_->begin(incumbent) : search_->run(incumbent, bound, work);
}

bool BilevelHooks::is_interdiction() const {
  return options_.branch_cut.interdiction_cuts &&
         std::all_of(followers_.begin(), followers_.end(),
                     [](const Follower& follower) { return follower.interdiction.applies(); });
}

bool BilevelHooks::enter(NodeSolver& /*node*/) {
  integral_rounds_ = 0;
  return true;
}

bool BilevelHooks::linking_is_fixed(const NodeSolver& node) const {
  return std::all_of(linking_.begin(), linking_.end(), [&](int j) { return node.lower(j) == node.upper(j); });
}

// Returns false if a follower could not be solved.
bool BilevelHooks::ask_followers(std::span<const double> point) {
  for (Follower& follower : followers_) {
    follower.reply = follower.problem.best_reply(point, budget_);
    if (follower.reply->status == Status::limit) return false;
    follower.replies.remember(follower.reply);
  }
  return true;
}

// Follows `ask_followers`. Returns false if the budget ran out.
bool BilevelHooks::settle(NodeSolver& node, std::span<const double> point) {
  const auto has_reply = [](const Follower& follower) { return follower.reply->status == Status::optimal; };
  if (!std::all_of(followers_.begin(), followers_.end(), has_reply)) return true;
  std::string key = key_of(linking_, point);
  if (settled_.contains(key)) return true;
  if (!completion_) {
    Milp milp = node.milp();
    milp.exact.resize(milp.rows.size());
    for (const Follower& follower : followers_) {
      milp.rows.add(follower.problem.shape().columns, follower.problem.shape().costs, -kInfinity, kInfinity);
      milp.exact.push_back(1);
    }
    completion_.emplace(std::move(milp),
                        TreeSettings{.reliability = 1, .general_cuts = options_.branch_cut.general_cuts});
  }
  for (const int j : linking_) completion_->set_column_bounds(j, point[j], point[j]);
  int row = node.milp().rows.size();
  for (const Follower& follower : followers_) {
    completion_->set_row_bounds(row++, -kInfinity, follower.reply->value + follower.reply->rounding);
  }
  ++budget_.counts.subproblems;
  const Query query{.abs_gap = options_.abs_gap / 2,
                    .rel_gap = options_.rel_gap / 2,
                    .feas_tol = options_.feas_tol,
                    .cutoff = node.improvement_limit()};
  const Outcome& best = completion_->solve(query, budget_);
  if (best.has_point()) node.offer(best.point, best.objective);
  // A gap that rounding leaves concerns this choice alone, and the search goes on.
  if (best.status == Status::limit && budget_.exhausted()) return false;
  if (best.status == Status::unbounded) node.declare_unbounded(best.ray);
  node.concede(best.bound);
  if (budget_.is_due(Late::emptying_caches, settled_.size(), kSettledBytes / (key.size() + 100.0)))
    settled_.clear();
  settled_.insert(std::move(key));
  return true;
}

bool BilevelHooks::exclude_choice(NodeSolver& node, std::span<const double> point) {
  if (!linking_is_binary_ || !options_.branch_cut.no_good_cuts) return false;
  Cut cut{.lower = 1};
  for (const int j : linking_) {
    if (node.lower(j) == node.upper(j)) continue;
    cut.add(j, point[j] == 0 ? 1 : -1);
    cut.lower -= point[j];
  }
  return node.add_cut(std::move(cut), CutScope::local);
}

BilevelHooks::Progress BilevelHooks::cut_off_vertex(NodeSolver& node, Follower& follower, bool is_integral) {
  const BranchCutOptions& use = options_.branch_cut;
  Progress progress = Progress::none;
  const auto add = [&](std::optional<Cut> cut, CutScope scope) {
    if (!cut || progress == Progress::node_is_empty) return false;
    const bool is_empty = cut->columns.empty();
    if (is_empty ? cut->lower <= 0 : !node.add_cut(std::move(*cut), scope)) return false;
    progress = is_empty ? Progress::node_is_empty : Progress::cut;
    return true;
  };
  if (use.interdiction_cuts && follower.interdiction.applies()) {
    add(follower.interdiction.separate(node.lp().primal(), is_integral, budget_), CutScope::global);
    if (!is_integral || progress != Progress::none) return progress;
  }
  if (use.direction_cuts && (is_integral || follower.stepping.is_due())) {
    follower.stepping.record(add(follower.directions.separate(node), CutScope::local));
  }
  if (!use.solution_cuts) return progress;
  if (node.cut_round() == 0 && integral_rounds_ <= 1 && follower.bounding.is_due()) {
    const double value = follower.problem.value_at(node.lp().primal());
    const double below = node.depth() == 0 ? kInfinity : value - 1e-6 * (1 + std::abs(value));
    follower.bounding.record(add(follower.replies.value_bound(node, below, budget_), CutScope::local));
  }
  if (is_integral || node.depth() == 0) add(follower.replies.from_memory(node), CutScope::local);
  return progress;
}

bool BilevelHooks::separate(NodeSolver& node, std::span<const double> point) {
  const bool is_fixed = linking_is_fixed(node);
  if (is_fixed || (linking_is_binary_ && are_whole(linking_, point))) {
    choice_.assign(point.begin(), point.end());
    for (const int j : linking_) choice_[j] = std::rint(point[j]);
    if (ask_followers(choice_) && settle(node, choice_)) {
      if (is_fixed) return false;
      exclude_choice(node, choice_);
    }
  }
  for (Follower& follower : followers_) {
    if (cut_off_vertex(node, follower, false) == Progress::node_is_empty) return false;
  }
  return true;
}

Verdict BilevelHooks::check(NodeSolver& node, std::span<const double> point) {
  const auto is_content = [&](const Follower& follower) {
    const Reply& best = *follower.reply;
    return best.status == Status::optimal &&
           follower.problem.value_at(point) <= best.value + best.rounding + kExactTolerance;
  };
  const bool answered = ask_followers(point);
  if (answered && std::all_of(followers_.begin(), followers_.end(), is_content)) return Verdict::accept;
  if (!answered && !budget_.exhausted() && !linking_is_fixed(node)) return Verdict::reject;
  if (!answered || !settle(node, point)) {
    node.concede(node.bound());
    return Verdict::close;
  }
  // A follower's rays do not depend on the leader, so one that is unbounded here never has an optimal reply.
  const auto is_unbounded = [](const Follower& follower) {
    return follower.reply->status == Status::unbounded;
  };
  if (linking_is_fixed(node) || std::any_of(followers_.begin(), followers_.end(), is_unbounded))
    return Verdict::close;
  if (++integral_rounds_ > kRoundsAtIntegralPoints) return Verdict::reject;
  bool was_cut = false;
  for (Follower& follower : followers_) {
    if (is_content(follower)) continue;
    follower.directions.learn(point, *follower.reply);
    const Progress progress = cut_off_vertex(node, follower, true);
    if (progress == Progress::node_is_empty) return Verdict::close;
    was_cut = was_cut || progress == Progress::cut;
  }
  if (!was_cut || !is_interdiction()) exclude_choice(node, point);
  return Verdict::reject;
}

// The followers' optimality may bound what the relaxation does not: through a bound on their objectives, or
// at the latest when the linking variables are fixed.
Verdict BilevelHooks::check_unbounded(NodeSolver& node) {
  choice_.assign(node.lp().primal().begin(), node.lp().primal().end());
  for (const int j : linking_) choice_[j] = std::rint(choice_[j]);
  const bool settled = ask_followers(choice_) && settle(node, choice_);
  if (linking_is_fixed(node)) {
    if (!settled) node.concede(node.bound());
    return Verdict::close;
  }
  if (++integral_rounds_ > 1) return Verdict::reject;
  for (Follower& follower : followers_) {
    if (follower.reply && follower.reply->status == Status::unbounded) return Verdict::close;
    if (std::optional<Cut> bound = follower.replies.value_bound(node, kInfinity, budget_)) {
      if (bound->lower > 0) return Verdict::close;
      node.impose(std::move(*bound), CutScope::local);
    }
  }
  return Verdict::reject;
}

}  // namespace stackel
