// The work of the tree in one node: propagate, solve, cut, and close or branch.

#include <cmath>
#include <utility>

#include "model/tolerances.h"
#include "search/known_optimum.h"
#include "single_level/milp/sharp_solve.h"
#include "single_level/milp/tree.h"
#include "subsolvers/lp/lp_implied.h"

namespace stackel {
namespace {

constexpr double kIntegerTolerance = 1e-6;
constexpr int kScansOfThePool = 1;
constexpr int kMostSolvesOfOneNode = 5000;
constexpr int kDeepestBlindSplit = 2000;

// Looks for a direction of descent that no row or bound ends, and that leaves the quadratic terms alone.
// Empty if there is none.
std::vector<double> find_endless_ray(LpData data, Budget& budget) {
  for (int j = 0; j < data.column_count(); ++j) {
    data.lower[j] = std::isinf(data.lower[j]) ? data.lower[j] : 0;
    data.upper[j] = std::isinf(data.upper[j]) ? data.upper[j] : 0;
  }
  for (int row = 0; row < data.rows.size(); ++row) {
    if (std::isfinite(data.rows.lower[row])) data.rows.lower[row] = 0;
    if (std::isfinite(data.rows.upper[row])) data.rows.upper[row] = 0;
  }
  for (const QuadraticCost& term : std::exchange(data.quadratic, {}))
    data.lower[term.first] = data.upper[term.first] = data.lower[term.second] = data.upper[term.second] = 0;
  Lp lp;
  lp.load(data);
  lp.set_budget(budget);
  for (int j = 0; j < data.column_count(); ++j)
    lp.set_column_bounds(j, std::max(data.lower[j], -1.0), std::min(data.upper[j], 1.0));
  if (lp.solve() != LpStatus::optimal) return {};
  double size = 0;
  for (int j = 0; j < data.column_count(); ++j) size += std::abs(data.cost[j] * lp.primal()[j]);
  if (!(lp.objective() < -1e-9 * size) || !is_endless(data, lp.primal())) return {};
  return {lp.primal().begin(), lp.primal().end()};
}

}  // namespace

void Tree::process_node(const Node* origin) {
  ++nodes_;
  if (query_.top_level) ++budget_->counts.nodes;
  work_ += 1000 + 20.0 * milp_.column_count();
  cut_round_ = 0;
  point_.clear();
  if (domain_.propagate() && hooks_->enter(*this)) solve_node(origin);
  if (holds_known_ && known_is_at_stake()) KnownOptimum::lost("when its node of the linear tree was closed");
}

void Tree::solve_node(const Node* origin) {
  for (int solves = 0; domain_.propagate(); ++solves) {
    if (holds_known_) check_known("by propagation");
    if (solves == kMostSolvesOfOneNode || (solves > 0 && budget_->exhausted())) {
      close(node_bound_);
      return;
    }
    for (int j = 0; j < milp_.column_count(); ++j) {
      if (lp_.data().lower[j] == domain_[j].lower && lp_.data().upper[j] == domain_[j].upper) continue;
      lp_.set_column_bounds(j, domain_[j].lower, domain_[j].upper);
    }

    const double cutoff = prune_above_ - milp_.constant;
    const LpStatus status = lp_.solve(cutoff + 4 * kEpsilon * std::abs(milp_.constant));
    const double bound = lp_.safe_bound();
    node_bound_ = std::max(node_bound_, bound + milp_.constant);
    if (holds_known_) check_known("by the bound of a node's relaxation");
    if (origin != nullptr && solves == 0 && !diving_ && std::isfinite(origin->bound) &&
        std::min(bound, cutoff) < kInfinity) {
      const double reached = status == LpStatus::optimal ? lp_.objective() : std::min(bound, cutoff);
      brancher_.observe(origin->object, origin->side, origin->distance, reached - origin->parent_objective);
    }
    if (status == LpStatus::infeasible) return;
    if (node_bound_ >= prune_above_) {
      close(node_bound_);
      return;
    }
    point_.assign(lp_.primal().begin(), lp_.primal().end());
    point_removed_ = false;
    if (status != LpStatus::optimal && status != LpStatus::unbounded) {
      split_or_concede();
      return;
    }
    if (cuts_.enforce(point_, solves >= kScansOfThePool && depth_ > 0)) continue;
    if ((status == LpStatus::optimal ? on_optimal() : on_unbounded()) == Step::done) return;
  }
}

Tree::Step Tree::on_optimal() {
  hooks_->refine(*this, point_);
  if (!brancher_.find_violations(point_, kIntegerTolerance)) {
    // Rounding can break a row with a large coefficient; then even a tiny fraction is branched on.
    const double rounding = round_point();
    const bool breaks_row = rounding > 1e-13 && !meets_rows(milp_, rounded_, 0.1 * query_.feas_tol);
    const bool harmless = !breaks_row && rounding < 0.1 * query_.gap_at(node_bound_) + 1e-9;
    if (harmless || !brancher_.find_violations(point_, breaks_row ? 0 : 1e-12)) return on_integral();
  } else if (cut_round_ < (depth_ == 0 ? settings_.root_cut_rounds : settings_.node_cut_rounds)) {
    if (!hooks_->separate(*this, point_)) return Step::done;
    ++cut_round_;
    if (point_removed_ || node_bound_ >= prune_above_) return Step::solve_again;
  }
  const double safe_bound = lp_.safe_bound() + milp_.constant;
  if (depth_ == 0) {
    root_.reduced_costs.assign(lp_.reduced_costs().begin(), lp_.reduced_costs().end());
    root_.lower = lp_.data().lower;
    root_.upper = lp_.data().upper;
    root_.safe_bound = safe_bound;
    root_.fixed_above = fix_above_;
  }
  if (hooks_->prefers_fixing(*this)) brancher_.prefer_unfixed(point_);
  const Branching branching =
      diving_ ? brancher_.choose_for_dive()
              : brancher_.choose(lp_, prune_above_ - milp_.constant, settings_.reliability);
  fix_by_reduced_costs(lp_.reduced_costs(), safe_bound, lp_.data().lower, lp_.data().upper);
  if (domain_.propagate()) branch(branching);
  return Step::done;
}

// Makes the integers whole and the pairs complementary. Returns how much that moved, weighed by the costs.
double Tree::round_point() {
  rounded_ = point_;
  for (int j = 0; j < milp_.column_count(); ++j) {
    if (milp_.integer[j]) rounded_[j] = std::rint(point_[j]) + 0.0;
  }
  for (const Complementarity& pair : milp_.pairs) {
    const auto distance = [&](int side) {
      return std::abs(rounded_[pair.columns[side]] - pair.values[side]);
    };
    const int side = distance(1) < distance(0) ? 1 : 0;
    rounded_[pair.columns[side]] = pair.values[side];
  }
  double moved = 0;
  for (int j = 0; j < milp_.column_count(); ++j)
    moved += std::abs(rounded_[j] - point_[j]) * (1 + std::abs(milp_.cost[j]));
  return moved;
}

Tree::Step Tree::on_integral() {
  const Verdict verdict = hooks_->check(*this, rounded_);
  if (verdict != Verdict::accept) return follow(verdict);
  const bool is_clean =
      meets_rows(milp_, rounded_, query_.feas_tol) &&
      gain_from_violations(lp_, rounded_) <= std::max(query_.gap_at(node_bound_), kExactTolerance);
  return is_clean ? accept_point() : on_inexact();
}

// The point owes something to the LP's tolerance, so a sharper solve of the node takes its place.
Tree::Step Tree::on_inexact() {
  SharpSolution sharp = solve_sharply(lp_.data(), rounded_, *budget_);
  if (sharp.status == LpStatus::infeasible) return Step::done;
  if (sharp.status != LpStatus::optimal) return follow(Verdict::reject);
  node_bound_ = std::max(node_bound_, sharp.bound + milp_.constant);
  if (node_bound_ >= prune_above_) return Step::solve_again;
  point_ = std::move(sharp.point);
  if (round_point() < kIntegerTolerance && meets_rows(milp_, rounded_, query_.feas_tol)) {
    const Verdict verdict = hooks_->check(*this, rounded_);
    return verdict == Verdict::accept ? accept_point() : follow(verdict);
  }
  if (!brancher_.find_violations(point_, 0)) return follow(Verdict::reject);
  branch(brancher_.choose(lp_, prune_above_ - milp_.constant, 0));
  return Step::done;
}

Tree::Step Tree::accept_point() {
  const double objective = milp_.objective_at(rounded_) + milp_.constant;
  offer(rounded_, objective);
  // A point just above the query's cutoff answers it, although the certified bound is a little lower.
  const bool answers =
      objective >= query_.cutoff && objective - node_bound_ <= 1e-8 * (1 + std::abs(objective));
  close(answers ? query_.cutoff : node_bound_);
  return Step::done;
}

Tree::Step Tree::on_unbounded() {
  if (const auto branching = brancher_.split_against_ray(point_, lp_.ray())) {
    branch(*branching);
    return Step::done;
  }
  const Verdict verdict = hooks_->check_unbounded(*this);
  if (verdict != Verdict::accept) return follow(verdict);
  // The simplex method overlooks faint rates and curvatures. Clp may give no ray at all.
  std::vector<double> direction(lp_.ray().begin(), lp_.ray().end());
  if (!is_endless(lp_.data(), direction)) direction = find_endless_ray(lp_.data(), *budget_);
  if (direction.empty()) {
    split_or_concede();
    return Step::done;
  }
  // With rational data, a MILP whose relaxation is unbounded is itself unbounded or infeasible.
  Milp feasibility = milp_;
  feasibility.lower = lp_.data().lower;
  feasibility.upper = lp_.data().upper;
  feasibility.cost.assign(milp_.cost.size(), 0);
  feasibility.quadratic.clear();
  Tree search(std::move(feasibility), settings_);
  const Outcome& found =
      search.solve({.feas_tol = query_.feas_tol, .node_limit = query_.node_limit}, *budget_);
  for (int j = 0; j < milp_.column_count(); ++j) {
    if (std::isfinite(direction[j] > 0 ? lp_.data().upper[j] : lp_.data().lower[j])) direction[j] = 0;
  }
  if (found.has_point()) declare_unbounded({found.point, std::move(direction)});
  if (found.status == Status::limit) close(-kInfinity);
  return Step::done;
}

Tree::Step Tree::follow(Verdict verdict) {
  if (verdict == Verdict::close) return Step::done;
  if (point_removed_ || node_bound_ >= prune_above_) return Step::solve_again;
  split_or_concede();
  return Step::done;
}

void Tree::split_or_concede() {
  if (!domain_.propagate()) return;
  for (int j = 0; j < milp_.column_count(); ++j) {
    point_[j] = std::clamp(std::isfinite(point_[j]) ? point_[j] : 0, domain_[j].lower, domain_[j].upper);
  }
  std::optional<Branching> branching = brancher_.split_unfixed(point_);
  if (!branching) branching = brancher_.split_against_ray(point_, std::vector<double>(point_.size(), 0));
  if (branching && depth_ < kDeepestBlindSplit + milp_.column_count()) {
    branch(*branching);
    return;
  }
  if (!diving_ && !budget_->exhausted()) {
    outcome_.message = node_bound_ == -kInfinity
                           ? "the linear relaxation gives no bound; bounds on the variables may help"
                           : "a node of the search could not be resolved in double precision";
  }
  close(node_bound_);
}

void Tree::close(double bound) {
  if (!diving_) concede(bound);
}

void Tree::fix_by_reduced_costs(std::span<const double> costs, double bound, const std::vector<double>& lower,
                                const std::vector<double>& upper) {
  const double room = std::max(fix_above_ - bound, 0.0) + 1e-9 * (1 + std::abs(fix_above_));
  if (!(room < kInfinity)) return;
  for (int j = 0; j < milp_.column_count(); ++j) {
    if (!milp_.integer[j] || costs[j] == 0 || std::abs(costs[j]) * (upper[j] - lower[j]) <= room) continue;
    const double reach = room / costs[j];
    if (std::abs(reach) > 1e9) continue;
    domain_.tighten(j, reach > 0 ? -kInfinity : upper[j] + reach, reach > 0 ? lower[j] + reach : kInfinity);
  }
}

void Tree::tighten(int column, double lower, double upper) {
  domain_.tighten(column, lower, upper);
  if (holds_known_) check_known("by a method's change of a bound");
  if (!point_.empty() && (point_[column] < lower - 1e-9 || point_[column] > upper + 1e-9))
    point_removed_ = true;
}

void Tree::impose(Cut cut, CutScope scope) {
  if (known_ != nullptr) check_cut(cut, scope);
  cuts_.add(std::move(cut), scope, {});
  point_removed_ = true;
}

bool Tree::add_cut(Cut cut, CutScope scope) {
  if (scope == CutScope::local && depth_ == 0) scope = CutScope::global;
  if (known_ != nullptr) check_cut(cut, scope);
  const bool violated = cuts_.add(std::move(cut), scope, point_.empty() ? point_ : lp_.primal());
  point_removed_ = point_removed_ || violated;
  return violated;
}

}  // namespace stackel
