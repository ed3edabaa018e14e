#include "methods/kkt/kkt_hooks.h"

#include <cmath>

namespace stackel {
namespace {

using Activity = ConvexFollower::Activity;

constexpr int kNodesForOnePattern = 30;
// So many solves of a follower cost less than the subtree that they replace.
constexpr double kChoicesTriedDirectly = 256;

}  // namespace

KktHooks::KktHooks(const KktSystem& system, Milp& milp, const Query& query, Budget& budget)
    : system_(system),
      query_(query),
      budget_(budget),

      point_(milp.column_count(), 0) {
  for (const KktFollower& follower : system.followers) followers_.emplace_back(milp, follower, budget);
  std::vector<char> is_linking(milp.column_count(), 0);
  for (const int j : linking_columns(followers_)) {
    is_linking[j] = 1;
    if (milp.lower[j] < milp.upper[j]) linking_.push_back(j);
  }
  fixing_first_ = few_choices(milp, linking_);
  if (!fixing_first_) return;
  milp.priority.assign(is_linking.begin(), is_linking.end());
  for (int row = 0; row < milp.rows.size(); ++row) {
    const auto columns = milp.rows.columns(row);
    if (std::all_of(columns.begin(), columns.end(), [&](int j) { return is_linking[j]; }))
      linking_rows_.push_back(row);
  }
  std::vector<char> is_known = is_linking;
  for (const ConvexFollower& follower : followers_) {
    if (!follower.has_unique_reply()) return;
    for (const int j : follower.conditions().variables) is_known[j] = 1;
  }
  replies_decide_objective_ =
      std::all_of(milp.quadratic.begin(), milp.quadratic.end(),
                  [&](const QuadraticCost& term) { return is_known[term.first] && is_known[term.second]; });
  for (int j = 0; j < milp.column_count(); ++j) replies_decide_objective_ &= is_known[j] || milp.cost[j] == 0;
}

void KktHooks::use_reply_cuts(const Milp& high_point, std::vector<FollowerShape> shapes) {
  high_point_ = &high_point;
  for (FollowerShape& shape : shapes)
    reply_cuts_.emplace_back(linear_followers_.emplace_back(high_point, std::move(shape)));
}

std::unique_ptr<TreeHooks> KktHooks::clone(const NodeSolver& node, Budget& budget) const {
  Milp milp = node.milp();
  auto copy = std::make_unique<KktHooks>(system_, milp, query_, budget);
  std::vector<FollowerShape> shapes;
  for (const LinearFollower& follower : linear_followers_) shapes.push_back(follower.shape());
  if (high_point_ != nullptr) copy->use_reply_cuts(*high_point_, std::move(shapes));
  for (size_t k = 0; k < reply_cuts_.size(); ++k) copy->reply_cuts_[k].learn_from(reply_cuts_[k]);
  for (size_t k = 0; k < followers_.size(); ++k) copy->followers_[k].learn_from(followers_[k]);
  if (piece_) copy->fresh_piece(milp).lp().load(piece_->lp());
  copy->tried_ = tried_;
  copy->asking_ = asking_;
  copy->asking_at_choices_ = asking_at_choices_;
  return copy;
}

double KktHooks::work() const {
  double sum = piece_ ? piece_->total_work() : 0;
  for (const ConvexFollower& follower : followers_) sum += follower.work();
  for (const LinearFollower& follower : linear_followers_) sum += follower.work();
  return sum;
}

// Once the leader's part in a follower is fixed, one solve of that follower decides most of its pairs.
bool KktHooks::enter(NodeSolver& node) {
  for (ConvexFollower& follower : followers_) {
    const auto is_fixed = [&](int column) { return node.lower(column) == node.upper(column); };
    if (!std::all_of(follower.linking().begin(), follower.linking().end(), is_fixed)) continue;
    for (const int column : follower.linking()) point_[column] = node.lower(column);
    ++budget_.counts.subproblems;
    if (follower.reply(point_) != LpStatus::optimal) continue;
    follower.decide_pairs([&](int column, double value) { node.tighten(column, value, value); });
  }
  return true;
}

// The LP is indifferent among the multipliers, so its own choice would suggest needless branchings.
void KktHooks::refine(NodeSolver& node, std::span<double> point) {
  if (system_.leader_sees_multipliers) return;
  for (ConvexFollower& follower : followers_) follower.choose_multipliers(node, point);
}

bool KktHooks::separate(NodeSolver& node, std::span<const double> point) {
  const auto is_integer = [&](int j) { return node.milp().integer[j] != 0; };
  const bool choice_is_whole =
      std::all_of(linking_.begin(), linking_.end(), is_integer) && are_whole(linking_, point);
  if (Backoff& asking = choice_is_whole ? asking_at_choices_ : asking_; asking.is_due())
    asking.record(ask_followers(node, point));
  if (choice_is_whole && !cut_with_replies(node, point)) return false;
  if (node.cut_round() > (node.depth() == 0 ? 2 : 0)) return true;
  if (replies_decide_objective_ && try_every_choice(node)) return false;
  // Reply cuts do as much, and do not couple the LP's multipliers to its other columns.
  if (!reply_cuts_.empty() && node.depth() > 0) return true;
  for (const ConvexFollower& follower : followers_) {
    if (std::optional<Cut> cut = follower.duality_cut(node, node.lp().primal()))
      node.add_cut(std::move(*cut), CutScope::local);
  }
  return true;
}

// Returns false if the node is empty.
bool KktHooks::cut_with_replies(NodeSolver& node, std::span<const double> point) {
  point_.assign(point.begin(), point.end());
  for (const int j : linking_) point_[j] = std::rint(point[j]);
  for (size_t k = 0; k < reply_cuts_.size(); ++k) {
    reply_cuts_[k].remember(linear_followers_[k].best_reply(point_, budget_));
    std::optional<Cut> cut = reply_cuts_[k].from_memory(node);
    if (cut && cut->columns.empty()) return false;
    if (cut) node.add_cut(std::move(*cut), CutScope::local);
  }
  return true;
}

Tree& KktHooks::fresh_piece(const Milp& milp) {
  if (!piece_)
    piece_ =
        std::make_unique<Tree>(milp, TreeSettings{.reliability = 0, .general_cuts = false, .diving = false});
  for (int j = 0; j < milp.column_count(); ++j) piece_->set_column_bounds(j, milp.lower[j], milp.upper[j]);
  return *piece_;
}

const Outcome& KktHooks::solve_piece(NodeSolver& node, std::int64_t node_limit) {
  Query query = query_;
  query.top_level = false;
  query.cutoff = node.improvement_limit();
  query.node_limit = node_limit;
  const Outcome& found = piece_->solve(query, budget_);
  if (found.status == Status::unbounded) node.declare_unbounded(found.ray);
  if (found.has_point()) node.offer(found.point, found.objective);
  return found;
}

// Takes the pattern of binding conditions from the followers' replies to the rounded point, and looks for the
// leader's best choice that keeps it. Returns whether that improved the incumbent.
bool KktHooks::ask_followers(NodeSolver& node, std::span<const double> point) {
  const Milp& milp = node.milp();
  for (int j = 0; j < milp.column_count(); ++j) point_[j] = milp.integer[j] ? std::rint(point[j]) : point[j];
  std::vector<bool> pattern;
  for (ConvexFollower& follower : followers_) {
    ++budget_.counts.subproblems;
    if (follower.reply(point_) != LpStatus::optimal && follower.reply(point) != LpStatus::optimal)
      return false;
    for (const KktCondition& condition : follower.conditions().conditions) {
      if (condition.column >= 0) pattern.push_back(follower.activity(condition) == Activity::binding);
    }
  }
  if (!tried_.insert(pattern).second) return false;
  Tree& piece = fresh_piece(milp);
  for (size_t k = 0; k < pattern.size(); ++k) {
    const int side = pattern[k] ? 1 : 0;
    piece.set_column_bounds(milp.pairs[k].columns[side], milp.pairs[k].values[side],
                            milp.pairs[k].values[side]);
  }
  return solve_piece(node, kNodesForOnePattern).has_point();
}

// Returns whether the node is dealt with. The choices come in the order of a reflected Gray code, so each
// solve of a follower starts from a neighbour's.
bool KktHooks::try_every_choice(NodeSolver& node) {
  double choices = 1;
  for (const int j : linking_) choices *= 1 + node.upper(j) - node.lower(j);
  if (budget_.is_due(Late::branching_on_links, choices, kChoicesTriedDirectly + 1)) return false;
  for (int j = 0; j < node.milp().column_count(); ++j)
    point_[j] = node.milp().priority[j] > 0 ? node.lower(j) : 0;
  std::vector<double> steps(linking_.size(), 1);
  size_t digit = 0;
  do {
    if (!try_choice(node)) return false;
    for (digit = 0; digit < linking_.size(); ++digit) {
      const int j = linking_[digit];
      if (point_[j] + steps[digit] >= node.lower(j) && point_[j] + steps[digit] <= node.upper(j)) {
        point_[j] += steps[digit];
        break;
      }
      steps[digit] = -steps[digit];
    }
  } while (digit < linking_.size());
  return true;
}

// The replies only rule a choice out; one that may improve on the incumbent is solved like any node.
bool KktHooks::try_choice(NodeSolver& node) {
  const Milp& milp = node.milp();
  for (const int row : linking_rows_) {
    const double activity = milp.rows.activity(row, point_);
    if (activity < milp.rows.lower[row] - query_.feas_tol ||
        activity > milp.rows.upper[row] + query_.feas_tol)
      return true;
  }
  for (ConvexFollower& follower : followers_) {
    ++budget_.counts.subproblems;
    const LpStatus status = follower.reply(point_);
    if (status != LpStatus::optimal) return status == LpStatus::infeasible;
    follower.read_reply(point_);
  }
  const double objective = milp.objective_at(point_);
  double size = 1 + std::abs(objective);
  for (int j = 0; j < milp.column_count(); ++j) size += std::abs(milp.cost[j]) * (1 + std::abs(point_[j]));
  if (objective + milp.constant - 1e-5 * size > node.improvement_limit()) return true;
  Tree& piece = fresh_piece(milp);
  for (const int j : linking_) piece.set_column_bounds(j, point_[j], point_[j]);
  for (const ConvexFollower& follower : followers_) {
    follower.decide_pairs([&](int column, double value) { piece.set_column_bounds(column, value, value); });
  }
  const Outcome& found = solve_piece(node, std::numeric_limits<std::int64_t>::max());
  if (found.status == Status::limit) return false;
  node.concede(found.bound);
  return true;
}

}  // namespace stackel
